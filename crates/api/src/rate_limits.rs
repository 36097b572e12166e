//! Limits the requests and the searches that each client may make in a minute.
//!
//! Instances are short-lived, so the counts are kept in the database. A write is slow, so only a random sample of
//! requests is counted, and each of those stands for many.

use std::{cell::RefCell, collections::BTreeSet, net::IpAddr};

use model::{Error, Result};
use platform::variables;
use store::operations::rates;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Context, clients::Networks};

/// A client reaches its limit after about this many writes.
const SAMPLES: u64 = 100;
const SEARCHES: [&str; 6] = ["/api/discover/", "/oai/", "/search", "/browse/", "/opensearch/", "/sitemap"];

thread_local! {
    static OVER_LIMIT: RefCell<OverLimit> = RefCell::default();
}

/// The clients that are over their limit. An instance asks the database once a second at most.
#[derive(Default)]
struct OverLimit {
    /// The Unix time, in seconds, at which it last asked.
    asked_at: i64,
    clients: BTreeSet<String>,
}

impl OverLimit {
    /// Those that are known stay until the minute ends, since the database lacks the counts that were set aside.
    fn update(&mut self, now: i64, listed: Vec<String>) {
        if self.asked_at / 60 != now / 60 {
            self.clients.clear();
        }
        self.asked_at = now;
        self.clients.extend(listed);
    }
}

/// How many requests and searches a client may make in a minute. With 0 there is no limit.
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

/// Counts the request, and fails with 429 if its client is over the limit.
pub fn admit(cx: &Context) -> Result<()> {
    let limits = &cx.settings.rate_limits;
    let is_search = SEARCHES.iter().any(|start| cx.path().starts_with(start));
    let (limit, what) = if is_search { (limits.searches, "searches") } else { (limits.requests, "requests") };
    if limit == 0 || cx.actor.is_site_admin() {
        return Ok(());
    }
    let Some(address) = cx.settings.client(cx.head) else { return Ok(()) };
    if limits.exempt.contain(address) {
        return Ok(());
    }
    // One address can stand for a whole campus, and one machine can have a whole IPv6 network.
    let who = match (cx.actor.uuid(), address) {
        (Some(person), _) => person.to_owned(),
        (None, IpAddr::V6(address)) => format!("{:x}", address.to_bits() >> 64),
        (None, address) => address.to_string(),
    };
    let now = chrono::Utc::now().timestamp();
    let minute = now / 60;
    let client = format!("{:x}", xxh3_64(format!("{what} {who}").as_bytes()));
    if OVER_LIMIT.with_borrow(|over| over.asked_at != now) {
        let listed = rates::over_their_limit(&cx.db, minute)?;
        OVER_LIMIT.with_borrow_mut(|over| over.update(now, listed));
    }
    if OVER_LIMIT.with_borrow(|over| over.clients.contains(&client)) {
        let retry_after = 60 - now.unsigned_abs() % 60;
        let message = format!("A client may make about {limit} {what} a minute. Try again in {retry_after} seconds.");
        return Err(Error::TooManyRequests { message, retry_after });
    }
    let stands_for = limit.div_ceil(SAMPLES);
    let is_sampled = u64::from_le_bytes(platform::random_bytes()?) % stands_for == 0;
    if is_sampled && rates::add(&cx.db, minute, &client, stands_for, limit) {
        OVER_LIMIT.with_borrow_mut(|over| over.clients.insert(client));
    }
    Ok(())
}
