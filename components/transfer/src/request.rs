//! The parameters and the bodies that several routes read.

use api::{BodyStream, Context};
use model::{Error, Result, text};
use serde::de::DeserializeOwned;

/// The limit of a list of records or edits, and of a piece of one.
pub const MAX_BODY_BYTES: usize = 32 << 20;

/// The most entries that one request may write. A request is one transaction, which other writers wait for.
pub const MAX_WRITES: usize = 500;

/// The position at which the previous reply ended, or 0 for the start.
pub fn after(cx: &Context) -> Result<i64> {
    let Some(position) = cx.parameter("after") else { return Ok(0) };
    position.parse().map_err(|_| Error::bad_request("The parameter `after` must be a position"))
}

/// The name of the place that records are imported from.
pub fn source<'a>(cx: &'a Context) -> Result<&'a str> {
    text::name("source", cx.parameter("source")).map_err(Error::into_bad_request)
}

/// Reads a body that is a JSON list of at most `max` entries. Only a site administrator may send one.
pub async fn list<T: DeserializeOwned>(cx: &Context<'_>, body: BodyStream, max: usize) -> Result<Vec<T>> {
    list_up_to(cx, body, max, MAX_BODY_BYTES).await
}

/// As [`list`], with another limit of bytes.
pub async fn list_up_to<T: DeserializeOwned>(
    cx: &Context<'_>,
    body: BodyStream,
    max: usize,
    max_bytes: usize,
) -> Result<Vec<T>> {
    cx.actor.require_site_admin()?;
    let bytes = cx.large_body(body, max_bytes).await?;
    let entries: Vec<T> = serde_json::from_slice(&bytes)
        .map_err(|error| Error::unprocessable(format!("The body must be a JSON list: {error}")))?;
    if entries.len() > max {
        return Err(Error::TooLarge(format!("The list may have {max} entries")));
    }
    Ok(entries)
}
