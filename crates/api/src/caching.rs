//! Which replies a CDN or a proxy may keep, and show to others.

use http::{StatusCode, header, request::Parts};

use crate::{Hooks, Reply, dispatch::local_path, settings::Settings};

/// What a visitor is shown below these paths depends on the URL alone.
///
/// Any other path is left out, so that a new endpoint which takes a secret is not cached by mistake.
const PUBLIC_PATHS: [&str; 5] = ["/api/core/", "/api/discover/", "/api/dso/", "/api/pid/", "/oai"];
/// Parameters that carry a secret.
const SECRET_PARAMETERS: [&str; 2] = ["authentication-token", "_csrf"];

/// Lets shared caches keep the reply, if the site allows that and anyone would get the same. Returns whether it did.
///
/// Such a reply must not be given a cookie.
pub(crate) fn share_if_public(head: &Parts, hooks: &Hooks, settings: &Settings, reply: &mut Reply) -> bool {
    let seconds = settings.public_cache_seconds;
    if seconds == 0 || !is_from_anyone(head) {
        return false;
    }
    let is_public_path = hooks.is_public || PUBLIC_PATHS.iter().any(|prefix| local_path(head).starts_with(prefix));
    let is_plain_success = reply.status == StatusCode::OK && !reply.renews_csrf_token;
    if !is_public_path || !is_plain_success || reply.headers.contains_key(header::CACHE_CONTROL) {
        return false;
    }
    // A browser must still ask each time, since its user may log in.
    reply.set_header(header::CACHE_CONTROL, format!("public, max-age=0, s-maxage={seconds}"));
    true
}

/// Whether the request is a read that shows no credentials, not even wrong ones.
fn is_from_anyone(head: &Parts) -> bool {
    let mut parameters = form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes());
    matches!(head.method, http::Method::GET | http::Method::HEAD)
        && !head.headers.contains_key(header::AUTHORIZATION)
        && !parameters.any(|(name, _)| SECRET_PARAMETERS.contains(&name.as_ref()))
}

#[cfg(test)]
mod tests {
    use http::{Request, request::Builder};
    use platform::testing::set_variable;

    use super::*;

    fn is_shared(request: Builder, mut reply: Reply) -> bool {
        set_variable("public_url", "https://repository.example");
        set_variable("public_cache_seconds", "60");
        let (head, ()) = request.body(()).unwrap().into_parts();
        share_if_public(&head, &Hooks::API, &Settings::load().unwrap(), &mut reply)
    }

    fn success() -> Reply {
        Reply::hal("{}".into())
    }

    #[test]
    fn only_a_read_without_credentials_of_a_listed_path_is_shared() {
        assert!(is_shared(Request::get("/server/api/core/items/1?embed=bundles"), success()));
        for request in [
            Request::post("/server/api/core/items"),
            Request::get("/server/api/core/items/1").header("authorization", "Bearer expired"),
            Request::get("/server/api/core/items/1?authentication%2Dtoken=a"),
            Request::get("/server/api/eperson/registrations/search/findByToken?token=a"),
            Request::get("/server/api/authn/status"),
            Request::get("/server/api"),
        ] {
            let uri = request.uri_ref().unwrap().clone();
            assert!(!is_shared(request, success()), "{uri}");
        }
    }

    #[test]
    fn only_a_plain_success_is_shared() {
        for reply in [
            success().with_status(StatusCode::UNAUTHORIZED),
            success().with_status(StatusCode::FOUND),
            success().with_new_csrf_token(),
            success().with_header(header::CACHE_CONTROL, "no-store").unwrap(),
        ] {
            assert!(!is_shared(Request::get("/server/api/core/items/1"), reply));
        }
    }

    #[test]
    fn caching_needs_a_public_url() {
        set_variable("public_cache_seconds", "60");
        assert!(Settings::load().err().unwrap().to_string().contains("needs `public_url`"));
    }
}
