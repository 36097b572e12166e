//! Holds each client to so many requests a minute, and to fewer searches.
//!
//! Instances are short-lived and a write is dear, so one request in many is counted, at random, for all of them.

use std::{cell::RefCell, net::IpAddr};

use model::{Error, Result};
use platform::variables;
use store::operations::rates;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Context, clients::Networks};

/// A client reaches its limit after about this many writes.
const SAMPLES: u64 = 100;
const SEARCHES: [&str; 6] = ["/api/discover/", "/oai/", "/search", "/browse/", "/opensearch/", "/sitemap"];

thread_local! {
    /// The second in which this instance last asked who is over their limit, and the answer.
    static OVER: RefCell<(i64, Vec<String>)> = RefCell::default();
}

pub struct Limits {
    requests: u64,
    searches: u64,
    exempt: Networks,
}

impl Limits {
    pub fn from_variables() -> anyhow::Result<Self> {
        Ok(Self {
            requests: variables::required("requests_per_minute")?,
            searches: variables::required("searches_per_minute")?,
            exempt: Networks::from_variable("rate_limit_exempt")?,
        })
    }
}

pub fn admit(cx: &Context) -> Result<()> {
    let limits = &cx.settings.rate_limits;
    let is_search = SEARCHES.iter().any(|start| cx.path().starts_with(start));
    let (limit, what) = if is_search { (limits.searches, "searches") } else { (limits.requests, "requests") };
    let address = cx.settings.proxies.client(cx.head).filter(|address| !limits.exempt.contain(*address));
    let Some(address) = address.filter(|_| limit > 0 && !cx.actor.is_site_admin()) else { return Ok(()) };
    // One address can stand for a whole campus, and one machine can have a whole IPv6 network.
    let who = match (cx.actor.uuid(), address) {
        (Some(person), _) => person.to_owned(),
        (None, IpAddr::V6(address)) => format!("{:x}", address.to_bits() >> 64),
        (None, address) => address.to_string(),
    };
    let now = chrono::Utc::now().timestamp();
    let (minute, client) = (now / 60, format!("{:x}", xxh3_64(format!("{what} {who}").as_bytes())));
    if OVER.with_borrow(|(asked, _)| *asked != now) {
        OVER.set((now, rates::over_their_limit(&cx.db, minute)?));
    }
    if OVER.with_borrow(|(_, clients)| clients.contains(&client)) {
        let retry_after = 60 - now.unsigned_abs() % 60;
        let message = format!("A client may make about {limit} {what} a minute. Try again in {retry_after} seconds.");
        return Err(Error::TooManyRequests { message, retry_after });
    }
    let stands_for = limit.div_ceil(SAMPLES);
    if u64::from_le_bytes(platform::random_bytes()?) % stands_for == 0
        && rates::add(&cx.db, minute, &client, stands_for, limit)
    {
        OVER.with_borrow_mut(|(_, clients)| clients.push(client));
    }
    Ok(())
}
