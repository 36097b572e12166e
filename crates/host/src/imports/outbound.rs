//! Outbound HTTP, to a component's `allowed_outbound_hosts` alone.

use std::{net::SocketAddr, sync::Arc};

use anyhow::Context;
use http::{Request, Response, Uri};
use http_body_util::BodyExt;
use wasmtime_wasi_http::{Error, RequestOptions, WasiBody, WasiHttpHooks, default_send_request};

/// As in Spin, a request to this host goes to the application that sends it.
const OWN_HOST: &str = "self.alt";

/// The servers that a component may call.
#[derive(Default)]
pub struct AllowList(Vec<Rule>);

enum Rule {
    AnyServer(Scheme),
    Only(Origin),
}

#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    Http,
    Https,
}

#[derive(PartialEq)]
struct Origin {
    scheme: Scheme,
    /// In lower case.
    host: String,
    port: u16,
}

impl AllowList {
    /// Adds one entry of `allowed_outbound_hosts`: an origin such as `https://example.org`, or `https://*:*` for all.
    ///
    /// Spin also takes other wildcards. Carrel's manifest needs none of those, so they are refused.
    pub fn add(&mut self, entry: &str) -> anyhow::Result<()> {
        let rule = match entry {
            "http://*:*" => Rule::AnyServer(Scheme::Http),
            "https://*:*" => Rule::AnyServer(Scheme::Https),
            _ => Rule::Only(Origin::parse(entry).with_context(|| {
                format!("the allowed host `{entry}` must look like https://host or http://host:port")
            })?),
        };
        self.0.push(rule);
        Ok(())
    }

    /// Whether a request may go to this URI.
    pub fn allows(&self, uri: &Uri) -> bool {
        let Some(origin) = Origin::of(uri) else { return false };
        self.0.iter().any(|rule| match rule {
            Rule::AnyServer(scheme) => *scheme == origin.scheme,
            Rule::Only(allowed) => *allowed == origin,
        })
    }
}

impl Origin {
    /// `None` for any text but an origin. The caller's error shows the right form.
    fn parse(text: &str) -> Option<Self> {
        let uri: Uri = text.parse().ok()?;
        if uri.path() != "/" || text.contains('*') {
            return None;
        }
        Self::of(&uri)
    }

    fn of(uri: &Uri) -> Option<Self> {
        let (scheme, usual_port) = match uri.scheme_str()? {
            "http" => (Scheme::Http, 80),
            "https" => (Scheme::Https, 443),
            _ => return None,
        };
        Some(Self { scheme, host: uri.host()?.to_ascii_lowercase(), port: uri.port_u16().unwrap_or(usual_port) })
    }
}

/// Sends a guest's HTTP requests if they are allowed, and refuses the others.
pub struct Outbound {
    pub allowed: Arc<AllowList>,
    pub own_address: SocketAddr,
}

type BoxedFuture<T> = Box<dyn Future<Output = Result<T, Error>> + Send>;

impl WasiHttpHooks for Outbound {
    fn send_request(
        &mut self,
        mut request: Request<WasiBody>,
        options: Option<RequestOptions>,
        _: BoxedFuture<()>,
    ) -> BoxedFuture<(Response<WasiBody>, BoxedFuture<()>)> {
        let is_allowed = self.allowed.allows(request.uri());
        let own_address = self.own_address;
        Box::new(async move {
            if !is_allowed {
                return Err(Error::HttpRequestDenied);
            }
            if request.uri().host() == Some(OWN_HOST) {
                *request.uri_mut() =
                    at_address(request.uri(), own_address).map_err(|_| Error::HttpRequestUriInvalid)?;
            }
            let (response, transfer) = default_send_request(request, options).await?;
            Ok((response.map(BodyExt::boxed_unsync), Box::new(transfer) as BoxedFuture<()>))
        })
    }
}

fn at_address(uri: &Uri, address: SocketAddr) -> http::Result<Uri> {
    let path = uri.path_and_query().map_or("/", |path| path.as_str());
    Uri::builder().scheme("http").authority(address.to_string()).path_and_query(path).build()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn allows(entry: &str, url: &str) -> bool {
        let mut list = AllowList::default();
        list.add(entry).unwrap();
        list.allows(&url.parse().unwrap())
    }

    #[test]
    fn an_origin_covers_its_paths_and_its_other_spellings() {
        assert!(allows("https://a.invalid", "https://a.invalid/path?query"));
        assert!(allows("https://a.invalid/", "https://A.INVALID:443"));
        assert!(allows("http://A.invalid:80", "http://a.invalid"));
        assert!(allows("http://[::1]:9000", "http://[::1]:9000/bucket"));
    }

    #[test]
    fn an_origin_covers_nothing_that_only_looks_like_it() {
        for url in [
            "http://a.invalid",
            "http://a.invalid:443",
            "https://a.invalid:444",
            "https://sub.a.invalid",
            "https://a.invalid.b.invalid",
            "https://a.invalid@b.invalid",
            "https://a.invalid:443@b.invalid",
            "https://b.invalid/a.invalid",
            "ftp://a.invalid:443",
            "a.invalid:443",
            "/relative",
        ] {
            assert!(!allows("https://a.invalid", url), "{url}");
        }
    }

    #[test]
    fn a_wildcard_covers_one_scheme() {
        assert!(allows("https://*:*", "https://a.invalid:8443"));
        assert!(allows("http://*:*", "http://a.invalid"));
        assert!(!allows("https://*:*", "http://a.invalid"));
        assert!(!allows("http://*:*", "https://a.invalid"));
    }

    #[test]
    fn an_entry_that_is_no_origin_is_refused() {
        for entry in ["", "a.invalid", "https://a.invalid/path", "https://*.a.invalid", "*://*:*", "redis://a.invalid"]
        {
            let error = AllowList::default().add(entry).unwrap_err();
            assert!(error.to_string().contains(&format!("`{entry}`")), "{error}");
        }
    }

    /// There are few of these, so that two are often the same or nearly so.
    fn origin() -> impl Strategy<Value = String> {
        "https?://(a|aa|a\\.a)\\.invalid:(80|443)"
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn a_list_allows_its_own_origins_and_no_others(
            entries in prop::collection::vec(origin(), 0..6),
            called in origin(),
            path in "(/[a-z@:.]{0,8}){0,2}",
        ) {
            let mut list = AllowList::default();
            for entry in &entries {
                list.add(entry).unwrap();
            }
            let uri = format!("{called}{path}").parse().unwrap();
            prop_assert_eq!(list.allows(&uri), entries.contains(&called));
        }
    }
}
