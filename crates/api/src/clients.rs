//! Where a request comes from, as far as the proxies in front can be believed.

use std::net::{IpAddr, SocketAddr};

use anyhow::Context;
use http::{HeaderName, HeaderValue, request::Parts};
use ipnet::IpNet;
use platform::variables;

/// A list of IP networks. A single address is a network of one.
pub struct Networks(Vec<IpNet>);

impl Networks {
    /// Reads a variable that lists addresses and networks, with commas between them.
    pub fn from_variable(name: &'static str) -> anyhow::Result<Self> {
        let parse = |entry: &String| {
            let network = entry.parse().or_else(|_| entry.parse::<IpAddr>().map(IpNet::from));
            network.with_context(|| {
                format!("in the variable `{name}`, `{entry}` is not an address or a network such as 10.0.0.0/8")
            })
        };
        variables::list(name)?.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    /// Whether the address is in any of the networks.
    pub fn contain(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address))
    }
}

/// The proxies whose `X-Forwarded-*` headers are believed: the variable `trusted_proxies`.
pub enum Proxies {
    /// The number of proxies in front of Carrel. Every request passes through all of them.
    Counted(usize),
    /// The addresses that proxies connect from.
    Listed(Networks),
}

/// Reads an IP address, with or without the port that some proxies add.
fn parse(entry: &[u8]) -> Option<IpAddr> {
    let Ok(text) = str::from_utf8(entry.trim_ascii()) else { return None };
    let address = match text.parse::<IpAddr>() {
        Ok(address) => address,
        Err(_) => text.parse::<SocketAddr>().ok()?.ip(),
    };
    Some(address.to_canonical())
}

/// The values of a header that may be repeated, from the last to the first.
///
/// They stay bytes, so that what a client writes in a line cannot hide the address that a proxy adds to it.
fn values<'a>(head: &'a Parts, name: &str) -> impl Iterator<Item = &'a [u8]> {
    head.headers.get_all(name).into_iter().rev().map(HeaderValue::as_bytes)
}

/// The other end of the connection. The host appends it after any value that the client sent.
fn peer(head: &Parts) -> Option<IpAddr> {
    values(head, "spin-client-addr").next().and_then(parse)
}

impl Proxies {
    /// Reads `trusted_proxies`, which is a number or a list of networks.
    pub fn from_variable() -> anyhow::Result<Self> {
        match variables::required("trusted_proxies") {
            Ok(count) => Ok(Self::Counted(count)),
            Err(_) => Ok(Self::Listed(Networks::from_variable("trusted_proxies")?)),
        }
    }

    /// Whether the request came through a trusted proxy.
    pub fn have_sent(&self, head: &Parts) -> bool {
        match self {
            Self::Counted(count) => *count > 0,
            Self::Listed(proxies) => peer(head).is_some_and(|peer| proxies.contain(peer)),
        }
    }

    /// The client's address: the nearest one on the request's way that is not a trusted proxy's.
    pub fn client(&self, head: &Parts) -> Option<IpAddr> {
        let mut forwarded =
            values(head, "x-forwarded-for").flat_map(|list| list.rsplit(|byte| *byte == b',')).map(parse);
        match self {
            Self::Counted(0) => peer(head),
            Self::Counted(count) => forwarded.nth(count - 1).flatten().or_else(|| peer(head)),
            Self::Listed(proxies) => {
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

/// The header in which the host or a CDN gives the client's address: the variable `client_address_header`.
pub struct AddressHeader(Option<HeaderName>);

impl AddressHeader {
    /// Reads the variable.
    pub fn from_variable() -> anyhow::Result<Self> {
        let name = variables::optional("client_address_header")?.map(|name| name.trim().parse()).transpose();
        Ok(Self(name.context("the variable `client_address_header` is not the name of a header")?))
    }

    /// The address in the header, if there is one that can be believed.
    pub fn client(&self, head: &Parts, proxies: &Proxies) -> Option<IpAddr> {
        let name = self.0.as_ref()?;
        if matches!(proxies, Proxies::Listed(_)) && !proxies.have_sent(head) {
            return None;
        }
        // A proxy that appends puts its address after any that the client sent.
        parse(values(head, name.as_str()).next()?.rsplit(|byte| *byte == b',').next()?)
    }
}

#[cfg(test)]
mod tests {
    use platform::testing::set_variable;

    use super::*;

    fn proxies(setting: &str) -> Proxies {
        set_variable("trusted_proxies", setting);
        Proxies::from_variable().unwrap()
    }

    fn request(peer: &str, forwarded: &[&str]) -> Parts {
        let mut request =
            http::Request::get("/").header("spin-client-addr", "6.6.6.6").header("spin-client-addr", peer);
        for list in forwarded {
            request = request.header("x-forwarded-for", list.as_bytes());
        }
        request.body(()).unwrap().into_parts().0
    }

    fn client(setting: &str, peer: &str, forwarded: &[&str]) -> String {
        proxies(setting).client(&request(peer, forwarded)).unwrap().to_string()
    }

    #[test]
    fn without_proxies_the_client_is_the_peer_that_the_host_names() {
        assert_eq!(client("0", "192.0.2.1:5000", &["6.6.6.6"]), "192.0.2.1");
        assert_eq!(client("0", "[::ffff:192.0.2.1]:5000", &[]), "192.0.2.1");
    }

    #[test]
    fn counted_proxies_are_skipped_from_the_right() {
        assert_eq!(client("1", "10.0.0.1", &["6.6.6.6, 192.0.2.1"]), "192.0.2.1");
        assert_eq!(client("2", "10.0.0.1", &["6.6.6.6, 192.0.2.1:80", "10.0.0.2"]), "192.0.2.1");
        assert_eq!(client("2", "10.0.0.1", &["192.0.2.1"]), "10.0.0.1");
        assert_eq!(client("1", "10.0.0.1", &["6.6.6.6, unknown"]), "10.0.0.1");
    }

    #[test]
    fn bytes_that_are_not_ascii_do_not_hide_the_address_after_them() {
        for setting in ["1", "10.0.0.0/8"] {
            assert_eq!(client(setting, "10.0.0.1", &["6.6.6.6", "é, 192.0.2.1"]), "192.0.2.1");
        }
    }

    #[test]
    fn only_listed_proxies_are_believed() {
        let listed = "10.0.0.0/8, 127.0.0.1";
        assert_eq!(client(listed, "127.0.0.1", &["6.6.6.6, 192.0.2.1, 10.1.2.3"]), "192.0.2.1");
        assert_eq!(client(listed, "192.0.2.9", &["6.6.6.6"]), "192.0.2.9");
        assert_eq!(client(listed, "10.0.0.1", &["6.6.6.6, unknown"]), "10.0.0.1");
        assert!(proxies(listed).have_sent(&request("10.0.0.1", &[])));
        assert!(!proxies(listed).have_sent(&request("192.0.2.9", &[])));
    }

    #[test]
    fn a_named_header_is_believed_unless_it_comes_past_the_listed_proxies() {
        set_variable("client_address_header", "True-Client-IP");
        let client = |setting, sent: &'static str| {
            let mut head = request("10.0.0.1", &["6.6.6.6"]);
            head.headers.append("true-client-ip", HeaderValue::from_static(sent));
            AddressHeader::from_variable().unwrap().client(&head, &proxies(setting)).map(|found| found.to_string())
        };
        assert_eq!(client("0", "192.0.2.1").unwrap(), "192.0.2.1");
        assert_eq!(client("10.0.0.0/8", "6.6.6.6, 192.0.2.1").unwrap(), "192.0.2.1");
        assert_eq!(client("127.0.0.1", "192.0.2.1"), None);
        assert_eq!(client("0", "unknown"), None);
    }

    #[test]
    fn a_host_name_is_refused_as_a_proxy() {
        set_variable("trusted_proxies", "proxy.example");
        let error = Proxies::from_variable().err().unwrap();
        assert!(error.to_string().contains("`proxy.example` is not an address"));
    }
}
