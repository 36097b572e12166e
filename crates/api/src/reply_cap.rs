//! Keeps replies within `max_reply_bytes`, for a host that would cut off a larger one.
//!
//! A page of a list is never shortened for this: a client that counts pages would then miss records.
//! It is compressed if that can be done, and otherwise refused.

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use http::{HeaderValue, Method, StatusCode, header, request::Parts};
use model::{Error, Result};
use platform::object_store::ByteStream;

use crate::{Context, Reply, context, reply::Body, settings::Settings};

/// Turns a body into gzip.
pub(crate) type Compress = fn(ByteStream) -> ByteStream;

impl Context<'_> {
    /// Whether a reply of so many bytes is more than the host can send.
    pub fn is_over_cap(&self, bytes: u64) -> bool {
        self.settings.max_reply_bytes.is_some_and(|cap| bytes > cap)
    }

    /// Fails with 422 if a file of so many bytes is more than the host can send. `advice` says what to do then.
    pub fn require_under_cap(&self, bytes: u64, advice: &str) -> Result<()> {
        match self.settings.max_reply_bytes {
            Some(cap) if bytes > cap => Err(Error::unprocessable(format!("{}. {advice}", over(cap)))),
            _ => Ok(()),
        }
    }
}

fn over(cap: u64) -> String {
    format!("The reply would have more than the {cap} bytes of `max_reply_bytes`")
}

/// Whether the reply is over the cap, or has a length that is not yet known.
pub(crate) fn may_exceed(head: &Parts, settings: &Settings, reply: &Reply) -> bool {
    let Some(cap) = settings.max_reply_bytes else { return false };
    head.method != Method::HEAD && reply.body.length().is_none_or(|length| length > cap)
}

/// The reply with a body that is within the cap, or else 400.
pub(crate) async fn fit(
    head: &Parts,
    settings: &Settings,
    compress: Option<Compress>,
    mut reply: Reply,
) -> Result<Reply> {
    let cap = settings.max_reply_bytes.unwrap_or(u64::MAX);
    let body = std::mem::replace(&mut reply.body, Body::Whole(Bytes::new()));
    let mut gathered = gather(body.into_stream(), cap).await?;
    if let Some(compress) = compress.filter(|_| accepts_gzip(head))
        && let Gathered::TooLarge(bytes) = gathered
    {
        gathered = gather(compress(bytes), cap).await?;
        reply.headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    }
    match gathered {
        Gathered::Whole(bytes) => reply.body = Body::Whole(bytes),
        Gathered::TooLarge(_) if head.method.is_safe() => {
            return Err(Error::bad_request(format!("{}. Ask for a smaller `size`, or fewer embeds.", over(cap))));
        }
        // The write has been made, so a refusal would be untrue.
        Gathered::TooLarge(_) => {
            reply.headers.remove(header::CONTENT_ENCODING);
            reply.headers.remove(header::CONTENT_TYPE);
            if reply.status == StatusCode::OK {
                reply.status = StatusCode::NO_CONTENT;
            }
        }
    }
    Ok(reply)
}

enum Gathered {
    Whole(Bytes),
    /// With all the bytes, those that were read too.
    TooLarge(ByteStream),
}

async fn gather(mut bytes: ByteStream, cap: u64) -> Result<Gathered> {
    let mut pieces = Vec::new();
    let mut length = 0;
    while let Some(piece) = bytes.try_next().await.map_err(broken_off)? {
        length += piece.len() as u64;
        pieces.push(piece);
        if length > cap {
            return Ok(Gathered::TooLarge(stream::iter(pieces).map(Ok).chain(bytes).boxed_local()));
        }
    }
    Ok(Gathered::Whole(pieces.concat().into()))
}

/// The stream has logged the cause.
fn broken_off(_: anyhow::Error) -> Error {
    Error::Unavailable("The reply could not be completed. Try again.".into())
}

fn accepts_gzip(head: &Parts) -> bool {
    let accepts = |entry: &str| {
        let (name, weight) = entry.split_once(';').unwrap_or((entry, ""));
        let is_refused = weight.trim().strip_prefix("q=").is_some_and(|q| q.trim_matches(['0', '.']).is_empty());
        name.trim().eq_ignore_ascii_case("gzip") && !is_refused
    };
    context::header(head, header::ACCEPT_ENCODING).is_some_and(|list| list.split(',').any(accepts))
}

#[cfg(test)]
mod tests {
    use std::io::read_to_string;

    use futures::FutureExt;
    use platform::testing::set_variable;

    use super::*;

    fn fitted(method: Method, accepted: &str, text: &str) -> Result<Reply> {
        set_variable("max_reply_bytes", "100");
        let request = http::Request::builder().method(method).header(header::ACCEPT_ENCODING, accepted);
        let head = request.body(()).unwrap().into_parts().0;
        let pieces: Vec<_> = text.as_bytes().chunks(7).map(|piece| Ok(Bytes::copy_from_slice(piece))).collect();
        let reply = Reply::stream(StatusCode::OK, None, stream::iter(pieces).boxed_local());
        fit(&head, &Settings::load().unwrap(), Some(crate::gzip::compress), reply).now_or_never().unwrap()
    }

    fn body(reply: Reply) -> Bytes {
        let Body::Whole(bytes) = reply.body else { panic!("the reply is still a stream") };
        bytes
    }

    #[test]
    fn only_a_reply_over_the_cap_is_compressed() {
        assert_eq!(body(fitted(Method::GET, "gzip", &"a".repeat(100)).unwrap()), "a".repeat(100));
        let reply = fitted(Method::GET, "br, GZip;q=0.5", &"a".repeat(101)).unwrap();
        assert_eq!(reply.headers[header::CONTENT_ENCODING], "gzip");
        assert_eq!(read_to_string(flate2::read::GzDecoder::new(&body(reply)[..])).unwrap(), "a".repeat(101));
    }

    #[test]
    fn a_read_that_cannot_fit_is_refused_and_a_write_loses_its_body() {
        let numbers: String = (0..500).map(|number| format!("{number} ")).collect();
        for (accepted, text) in [("identity", &"a".repeat(101)), ("gzip;q=0.0", &"a".repeat(101)), ("gzip", &numbers)] {
            assert!(matches!(fitted(Method::GET, accepted, text), Err(Error::BadRequest(_))), "{accepted}");
            let written = fitted(Method::PATCH, accepted, text).unwrap();
            assert_eq!((written.status, written.headers.len()), (StatusCode::NO_CONTENT, 0));
        }
    }
}
