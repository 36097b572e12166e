//! The headers of tus.

use api::{Context, Reply};
use http::{HeaderValue, Method, request::Parts};
use model::{Error, Result};

use crate::{
    declared::{Checksum, Described, parse_checksum, parse_metadata},
    progress::Upload,
};

const VERSION: &str = "1.0.0";

/// For clients that can send only POST. No other method is overridden, so a read never becomes a write.
pub fn override_method(head: &mut Parts) {
    let wanted = head.headers.get("x-http-method-override").and_then(|name| Method::from_bytes(name.as_bytes()).ok());
    if let (Some(method), &Method::POST) = (wanted, &head.method) {
        head.method = method;
    }
}

pub fn finish(_: &Parts, _: &str, mut reply: Reply) -> Reply {
    for (name, value) in [("tus-resumable", VERSION), ("tus-version", VERSION), ("cache-control", "no-store")] {
        reply.headers.insert(name, HeaderValue::from_static(value));
    }
    reply
}

pub fn require_version(cx: &Context) -> Result<()> {
    match cx.header("tus-resumable") {
        Some(VERSION) => Ok(()),
        _ => Err(Error::PreconditionFailed(format!("The header Tus-Resumable must be {VERSION}"))),
    }
}

pub fn number(cx: &Context, name: &str) -> Result<u64> {
    let digits = cx.header(name).filter(|text| text.bytes().all(|c| c.is_ascii_digit()));
    let number = digits.and_then(|digits| digits.parse().ok());
    number.ok_or_else(|| Error::bad_request(format!("The header {name} must be a whole number, 0 or more")))
}

/// Reads `Upload-Metadata`. Clients differ in whether they say `filename` or `name`. Unknown keys are ignored.
pub fn metadata(cx: &Context) -> Result<Described> {
    parse_metadata(cx.header("upload-metadata").unwrap_or_default())
}

pub fn checksum(cx: &Context) -> Result<Option<Checksum>> {
    cx.header("upload-checksum").map(parse_checksum).transpose()
}

pub fn with_state(reply: Reply, upload: &Upload) -> Result<Reply> {
    let expires = chrono::DateTime::parse_from_rfc3339(&upload.expires_at)?.format("%a, %d %b %Y %T GMT");
    reply
        .with_header("upload-offset", upload.progress.offset.to_string())?
        .with_header("upload-length", upload.progress.length.to_string())?
        .with_header("upload-metadata", &upload.progress.described.header)?
        .with_header("upload-expires", expires.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_post_is_overridden() {
        for (sent, expected) in [(Method::POST, Method::DELETE), (Method::GET, Method::GET)] {
            let request = http::Request::builder().method(sent).header("x-http-method-override", "DELETE");
            let (mut head, ()) = request.body(()).unwrap().into_parts();
            override_method(&mut head);
            assert_eq!(head.method, expected);
        }
    }
}
