//! Whether an address is one that a DOI may lead to.

use std::net::IpAddr;

/// Names that end so are resolved only inside one machine or network.
const LOCAL_ENDINGS: [&str; 7] = [".localhost", ".local", ".localdomain", ".internal", ".lan", ".home.arpa", ".svc"];

/// It judges the URL's host by its form alone, and asks no name server.
pub(super) fn is_public(url: &str) -> bool {
    let Some(host) = url.parse::<http::Uri>().ok().and_then(|uri| uri.host().map(str::to_lowercase)) else {
        return false;
    };
    let host = host.trim_matches(['[', ']', '.']);
    match host.parse::<IpAddr>().map(|address| address.to_canonical()) {
        Ok(IpAddr::V4(address)) => {
            let is_shared = matches!(address.octets(), [100, 64..=127, ..]);
            !(address.is_private()
                || address.is_loopback()
                || address.is_link_local()
                || address.is_unspecified()
                || is_shared)
        }
        Ok(IpAddr::V6(address)) => {
            !(address.is_unique_local()
                || address.is_loopback()
                || address.is_unicast_link_local()
                || address.is_unspecified())
        }
        Err(_) => host.contains('.') && !LOCAL_ENDINGS.iter().any(|ending| host.ends_with(ending)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_inside_a_machine_or_a_network_is_not_public() {
        for host in
            ["localhost:4000", "LOCALHOST.", "a.localhost", "carrel", "a.internal", "127.0.0.1", "10.1.2.3", "[::1]"]
        {
            assert!(!is_public(&format!("http://{host}/")), "{host}");
        }
        for host in ["repository.example.org", "example.org:8443", "192.0.2.1"] {
            assert!(is_public(&format!("https://{host}/library")), "{host}");
        }
    }
}
