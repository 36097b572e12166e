//! Where a request comes from, as far as the proxies in front can be believed.

use std::net::{IpAddr, SocketAddr};

use anyhow::Context;
use http::request::Parts;
use ipnet::IpNet;
use platform::variables;

pub struct Networks(Vec<IpNet>);

impl Networks {
    pub fn from_variable(name: &'static str) -> anyhow::Result<Self> {
        let parse = |entry: &String| {
            let network = entry.parse().or_else(|_| entry.parse::<IpAddr>().map(IpNet::from));
            network.with_context(|| {
                format!("in the variable `{name}`, `{entry}` is not an address or a network such as 10.0.0.0/8")
            })
        };
        variables::list(name)?.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    pub fn contain(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address))
    }
}

pub enum Proxies {
    /// So many stand in front of every request.
    Counted(usize),
    ObjectAtCommit(Networks),
}

/// Some proxies add the port.
fn parse(text: &str) -> Option<IpAddr> {
    let address = text.trim().parse().or_else(|_| text.trim().parse().map(|socket: SocketAddr| socket.ip()));
    address.ok().map(|address: IpAddr| address.to_canonical())
}

/// The last first.
fn values<'a>(head: &'a Parts, name: &str) -> impl Iterator<Item = &'a str> {
    head.headers.get_all(name).into_iter().rev().filter_map(|value| value.to_str().ok())
}

/// The host appends its own value after any that the client sent.
fn peer(head: &Parts) -> Option<IpAddr> {
    values(head, "spin-client-addr").next().and_then(parse)
}

impl Proxies {
    pub fn from_variable() -> anyhow::Result<Self> {
        let count = variables::required("trusted_proxies").map(Self::Counted);
        count.or_else(|_| Networks::from_variable("trusted_proxies").map(Self::ObjectAtCommit))
    }

    pub fn have_sent(&self, head: &Parts) -> bool {
        match self {
            Self::Counted(count) => *count > 0,
            Self::ObjectAtCommit(proxies) => peer(head).is_some_and(|peer| proxies.contain(peer)),
        }
    }

    /// The nearest address that is no trusted proxy's.
    pub fn client(&self, head: &Parts) -> Option<IpAddr> {
        let mut forwarded = values(head, "x-forwarded-for").flat_map(|list| list.rsplit(',')).map(parse);
        match self {
            Self::Counted(count) => count.checked_sub(1).and_then(|hops| forwarded.nth(hops)?).or_else(|| peer(head)),
            Self::ObjectAtCommit(proxies) => {
                let mut nearest = peer(head)?;
                while proxies.contain(nearest)
                    && let Some(Some(next)) = forwarded.next()
                {
                    nearest = next;
                }
                Some(nearest)
            }
        }
    }
}
