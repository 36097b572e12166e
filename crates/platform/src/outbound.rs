//! Outbound HTTP, to the hosts that `spin.toml` allows.

use std::convert::Infallible;

use anyhow::{Result, anyhow, ensure};
use bytes::Bytes;
use futures::{Stream, TryStreamExt};
use http::header::{CONTENT_LENGTH, USER_AGENT};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
pub use spin_sdk::http::Response;
use spin_sdk::wasip3::{
    http::types::{ErrorCode, RequestOptions},
    http_compat::RequestOptionsExtension,
};

const AGENT: &str = concat!("Carrel/", env!("CARGO_PKG_VERSION"));
// The host takes timeouts in nanoseconds.
const SECOND: u64 = 1_000_000_000;
const CONNECT_TIMEOUT: u64 = 5 * SECOND;
const REPLY_TIMEOUT: u64 = 120 * SECOND;

/// The SDK copies each frame, so a large body goes in pieces.
const FRAME_BYTES: usize = 256 << 10;

/// The manifest does not allow the host. Trying again will not help.
#[derive(Debug)]
pub struct HostNotAllowed;

impl std::fmt::Display for HostNotAllowed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the host is not among the component's allowed_outbound_hosts")
    }
}

impl std::error::Error for HostNotAllowed {}

/// Sends a request, and gives the response once its headers have come, whatever its status.
///
/// It waits five seconds for a connection, and two minutes for each part of the response.
pub async fn send(request: http::request::Builder, body: Bytes) -> Result<Response> {
    let options = RequestOptions::new();
    options.set_connect_timeout(Some(CONNECT_TIMEOUT))?;
    options.set_first_byte_timeout(Some(REPLY_TIMEOUT))?;
    options.set_between_bytes_timeout(Some(REPLY_TIMEOUT))?;
    let length = body.len();
    let frame = move |start| Ok::<_, Infallible>(Frame::data(body.slice(start..length.min(start + FRAME_BYTES))));
    let frames = StreamBody::new(futures::stream::iter((0..length).step_by(FRAME_BYTES).map(frame)));
    let request = request
        .header(CONTENT_LENGTH, length)
        .header(USER_AGENT, AGENT)
        .extension(RequestOptionsExtension(options))
        .body(frames)?;
    spin_sdk::http::send(request).await.map_err(|code| match code {
        ErrorCode::HttpRequestDenied => HostNotAllowed.into(),
        other => anyhow!("{other}"),
    })
}

/// The response's body, in pieces as they arrive.
pub fn body_stream(response: Response) -> impl Stream<Item = Result<Bytes>> + Unpin {
    response.into_body().into_data_stream().map_err(|code| anyhow!("{code}"))
}

/// The response's whole body as text, with bytes that are not UTF-8 replaced. More than `max_bytes` is an error.
pub async fn body_text(response: Response, max_bytes: usize) -> Result<String> {
    let mut pieces = body_stream(response);
    let mut body = Vec::new();
    while let Some(piece) = pieces.try_next().await? {
        ensure!(body.len() + piece.len() <= max_bytes, "the reply is longer than {max_bytes} bytes");
        body.extend_from_slice(&piece);
    }
    Ok(String::from_utf8_lossy(&body).into_owned())
}
