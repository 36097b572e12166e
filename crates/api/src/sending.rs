//! Hands a reply to the host, with the headers that all replies carry.

use futures::{StreamExt, TryStreamExt, stream};
use http::{HeaderValue, StatusCode, header};
use http_body::Frame;
use http_body_util::StreamBody;
use spin_sdk::http::IntoResponse;

use crate::{Reply, reply::Body};

pub fn response(is_head: bool, reply: Reply) -> impl IntoResponse + use<> {
    let Reply { status, mut headers, body, .. } = reply;
    let (length, mut bytes) = match body {
        Body::Whole(bytes) => (Some(bytes.len() as u64), stream::iter([Ok(bytes)]).boxed_local()),
        Body::Stream { length, bytes } => (length, bytes),
    };
    let has_no_body = matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
    if has_no_body || length == Some(0) || is_head {
        bytes = stream::empty().boxed_local();
    }
    if let Some(length) = length.filter(|_| !has_no_body) {
        headers.insert(header::CONTENT_LENGTH, length.into());
    }
    // What a reply holds depends on who asks and on today's date, so no shared cache may keep it.
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("private, no-cache"));
    headers.insert(header::VARY, HeaderValue::from_static("Origin, Authorization"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    let frames = bytes.inspect_err(|error| platform::log!("a download broke off: {error:#}")).map_ok(Frame::data);
    let mut response = http::Response::new(StreamBody::new(frames));
    (*response.status_mut(), *response.headers_mut()) = (status, headers);
    response
}
