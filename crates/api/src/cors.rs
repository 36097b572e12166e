//! Cross-origin requests from the UI, and from other listed origins.

use http::{HeaderMap, HeaderValue, Method, StatusCode, header, request::Parts};
use model::{Error, Result};

use crate::{Reply, settings::Settings};

const METHODS: &str = "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS";
const ALLOWED_HEADERS: &str = "Accept, Authorization, Content-Type, Content-MD5, If-Match, If-None-Match, Origin, Range, \
     X-On-Behalf-Of, X-Requested-With, X-XSRF-TOKEN, X-CORRELATION-ID, X-REFERRER, x-captcha-payload, \
     Tus-Resumable, Upload-Checksum, Upload-Length, Upload-Metadata, Upload-Offset, X-HTTP-Method-Override";
const EXPOSED_HEADERS: &str = "Authorization, DSPACE-XSRF-TOKEN, Location, WWW-Authenticate, ETag, Retry-After, Content-Disposition, \
     Content-Range, Tus-Resumable, Tus-Version, Tus-Extension, Tus-Max-Size, Upload-Expires, Upload-Length, Upload-Metadata, Upload-Offset";

fn allowed_origin<'a>(head: &'a Parts, settings: &Settings) -> Option<&'a HeaderValue> {
    head.headers.get(header::ORIGIN).filter(|origin| settings.cors_origins.iter().any(|allowed| allowed == *origin))
}

pub(crate) fn is_preflight(head: &Parts) -> bool {
    head.method == Method::OPTIONS && head.headers.contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

pub(crate) fn preflight(head: &Parts, settings: &Settings) -> Result<Reply> {
    if allowed_origin(head, settings).is_none() {
        return Err(Error::Forbidden("This origin is neither `ui_url` nor in `cors_origins`".into()));
    }
    Reply::empty(StatusCode::OK)
        .with_header(header::ACCESS_CONTROL_ALLOW_METHODS, METHODS)?
        .with_header(header::ACCESS_CONTROL_ALLOW_HEADERS, ALLOWED_HEADERS)?
        .with_header(header::ACCESS_CONTROL_MAX_AGE, "1800")
}

pub(crate) fn add_headers(head: &Parts, settings: &Settings, headers: &mut HeaderMap) {
    if let Some(origin) = allowed_origin(head, settings) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
        headers.insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static(EXPOSED_HEADERS));
    }
}

#[cfg(test)]
mod tests {
    use platform::testing::set_variable;

    use super::*;

    fn settings() -> Settings {
        set_variable("ui_url", "https://ui.example/repository/");
        set_variable("cors_origins", "http://tool.example:8000/");
        Settings::load().unwrap()
    }

    fn request_from(origin: &str) -> Parts {
        http::Request::options("/").header(header::ORIGIN, origin).body(()).unwrap().into_parts().0
    }

    #[test]
    fn the_ui_and_listed_origins_are_allowed() {
        for origin in ["https://ui.example", "http://tool.example:8000"] {
            let mut headers = HeaderMap::new();
            add_headers(&request_from(origin), &settings(), &mut headers);
            assert_eq!(headers[header::ACCESS_CONTROL_ALLOW_ORIGIN], origin);
            assert!(preflight(&request_from(origin), &settings()).is_ok());
        }
    }

    #[test]
    fn another_scheme_host_or_port_is_refused() {
        for origin in ["http://ui.example", "https://ui.example.org", "http://tool.example", "null"] {
            let mut headers = HeaderMap::new();
            add_headers(&request_from(origin), &settings(), &mut headers);
            assert!(headers.is_empty(), "{origin}");
            assert!(matches!(preflight(&request_from(origin), &settings()), Err(Error::Forbidden(_))));
        }
    }
}
