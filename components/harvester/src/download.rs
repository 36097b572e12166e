//! Fetches one file into the object store. If its source takes ranges, that may take several steps.

use std::time::Instant;

use api::{
    Context,
    settings::variable,
    upload::{Incoming, Suspended},
};
use formats::dublin_core::FileLink;
use futures::TryStreamExt;
use http::{HeaderMap, HeaderValue, StatusCode, header};
use platform::{
    instance::within,
    outbound::{self, Response},
};
use serde::{Deserialize, Serialize};
use store::{files::blobs::Written, jobs::pace};

use crate::fetch::{self, Failure};

/// The beginning of a file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Partial {
    pub file: Suspended,
    /// The source's ETag or date for the file. The rest must be of the same version.
    version: String,
}

/// What a step has fetched.
pub enum Fetched {
    Whole(Written),
    Part(Partial),
}

/// Fetches the file, or the rest of it after `earlier`, for the time of one step.
pub async fn go_on(cx: &Context<'_>, link: &FileLink, earlier: Option<&Partial>) -> Result<Fetched, Failure> {
    let deadline = Instant::now() + pace::step_time()?;
    let limit = variable("harvest_max_file_bytes")?;
    if link.size.is_some_and(|size| size > limit) {
        return Err(too_large(limit));
    }
    let resumed = match earlier {
        Some(earlier) => Incoming::resume(&cx.db, &earlier.file).await?,
        None => None,
    };
    let mut headers = HeaderMap::new();
    if let (Some(file), Some(earlier)) = (&resumed, earlier) {
        let value = |text: &str| HeaderValue::from_str(text).map_err(model::Error::from);
        headers.insert(header::RANGE, value(&format!("bytes={}-", file.size()))?);
        headers.insert(header::IF_RANGE, value(&earlier.version)?);
    }
    let reply = until(deadline, fetch::get(fetch::parse_url(&link.url, None)?, &headers)).await;
    let reply = reply.ok_or_else(fetch::too_slow)??;
    let mut file = match resumed {
        Some(file) => file,
        None => Incoming::begin(&cx.db)?,
    };
    match receive(&mut file, reply, link, limit, deadline).await {
        Ok(Ending::Complete) => Ok(Fetched::Whole(file.finish().await?)),
        Ok(Ending::Paused { version }) => Ok(Fetched::Part(Partial { file: file.suspend().await?, version })),
        Err(failure) => {
            file.abandon().await;
            Err(failure)
        }
    }
}

enum Ending {
    Complete,
    Paused { version: String },
}

async fn receive(
    file: &mut Incoming<'_>,
    reply: Response,
    link: &FileLink,
    limit: u64,
    deadline: Instant,
) -> Result<Ending, Failure> {
    let start = file.size();
    let length = whole_length(reply.status(), reply.headers(), start)?;
    let version = resumable_version(reply.status(), reply.headers());
    let mut pieces = outbound::body_stream(reply);
    while let Some(next) = until(deadline, pieces.try_next()).await {
        let Some(piece) = next.map_err(fetch::broken_off)? else {
            // A source may give less of a range than was asked for.
            if length.is_some_and(|length| file.size() < length) {
                break;
            }
            return require_size(link, file.size());
        };
        if file.size() + piece.len() as u64 > limit {
            return Err(too_large(limit));
        }
        file.write(&piece).await?;
    }
    match version {
        _ if length == Some(file.size()) => require_size(link, file.size()),
        Some(version) if file.size() > start => Ok(Ending::Paused { version }),
        _ => Err(fetch::too_slow()),
    }
}

async fn until<T>(deadline: Instant, work: impl Future<Output = T>) -> Option<T> {
    within(deadline.checked_duration_since(Instant::now())?, work).await
}

fn too_large(limit: u64) -> Failure {
    Failure::Lasting(format!("It has more than the {limit} bytes of harvest_max_file_bytes"))
}

/// For a restricted file, DSpace's UI sends its login page.
fn require_size(link: &FileLink, size: u64) -> Result<Ending, Failure> {
    match link.size {
        Some(named) if named != size => {
            Err(Failure::Lasting(format!("{size} bytes came, not the {named} that were named")))
        }
        _ => Ok(Ending::Complete),
    }
}

fn text(headers: &HeaderMap, name: header::HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// The size of the whole file, if the reply gives it. It fails unless the reply's bytes begin at `start`.
fn whole_length(status: StatusCode, headers: &HeaderMap, start: u64) -> Result<Option<u64>, Failure> {
    if start == 0 {
        return Ok(text(headers, header::CONTENT_LENGTH).and_then(|length| length.parse().ok()));
    }
    let range = text(headers, header::CONTENT_RANGE).and_then(|range| range.strip_prefix(&format!("bytes {start}-")));
    match range.and_then(|range| range.split_once('/')) {
        Some((_, length)) if status == StatusCode::PARTIAL_CONTENT => Ok(length.parse().ok()),
        _ => Err(Failure::Passing("It changed at its source while it was fetched".into())),
    }
}

/// What to send as `If-Range` to get the rest, if the source takes ranges. A weak ETag will not do.
fn resumable_version(status: StatusCode, headers: &HeaderMap) -> Option<String> {
    if status != StatusCode::PARTIAL_CONTENT && text(headers, header::ACCEPT_RANGES) != Some("bytes") {
        return None;
    }
    let strong_tag = text(headers, header::ETAG).filter(|tag| !tag.starts_with("W/"));
    strong_tag.or(text(headers, header::LAST_MODIFIED)).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(pairs: &[(&'static str, &str)]) -> HeaderMap {
        pairs.iter().map(|(name, value)| (header::HeaderName::from_static(name), value.parse().unwrap())).collect()
    }

    #[test]
    fn the_rest_must_begin_where_the_file_ends() {
        let rest = headers(&[("content-range", "bytes 10-19/30")]);
        assert!(matches!(whole_length(StatusCode::PARTIAL_CONTENT, &rest, 10), Ok(Some(30))));
        assert!(whole_length(StatusCode::PARTIAL_CONTENT, &rest, 1).is_err());
        assert!(whole_length(StatusCode::OK, &rest, 10).is_err());
    }

    #[test]
    fn resuming_needs_ranges_and_a_strong_version() {
        let version = |pairs| resumable_version(StatusCode::OK, &headers(pairs));
        assert_eq!(version(&[("accept-ranges", "bytes"), ("etag", "\"a\"")]).unwrap(), "\"a\"");
        assert_eq!(version(&[("accept-ranges", "bytes"), ("etag", "W/\"a\""), ("last-modified", "x")]).unwrap(), "x");
        assert_eq!(version(&[("accept-ranges", "bytes"), ("etag", "W/\"a\"")]), None);
        assert_eq!(version(&[("etag", "\"a\"")]), None);
    }
}
