//! The harvester's requests, which go only to the hosts in `harvest_hosts`.
//!
//! A component cannot see what address a name resolves to. So no other host is called, even by a link or a redirect.

use chrono::{DateTime, Utc};
use futures::TryStreamExt;
use http::{HeaderMap, StatusCode, Uri, header};
use platform::{
    instance::within,
    outbound::{self, Response},
    variables,
};
use store::jobs::pace;
use url::Url;

const MAX_REDIRECTS: usize = 5;
const MAX_REPLY_BYTES: usize = 16 << 20;
const MAX_PAUSE_SECONDS: i64 = 24 * 3600;

/// Why a step of a harvest did not succeed.
pub enum Failure {
    /// The source asks for a pause of so many seconds.
    Busy(i64),
    /// Trying again may help.
    Passing(String),
    /// Trying again will not help.
    Lasting(String),
    /// The source does not know its resumption token any more.
    Expired(String),
    /// The fault is on this side.
    Own(model::Error),
}

impl From<model::Error> for Failure {
    fn from(error: model::Error) -> Self {
        Self::Own(error)
    }
}

pub fn parse_url(text: &str, base: Option<&Url>) -> Result<Url, Failure> {
    Url::options()
        .base_url(base)
        .parse(text)
        .map_err(|cause| Failure::Lasting(format!("{text:.300} is not a URL: {cause}")))
}

/// The check is on the very URI that is sent. A host with no port stands for the scheme's usual one.
fn listed(url: &Url) -> Result<Uri, Failure> {
    let (uri, host) = if let Some(without_fragment) = url.as_str().split('#').next()
        && let Ok(uri) = without_fragment.parse::<Uri>()
        && matches!(uri.scheme_str(), Some("http" | "https"))
        && let Some(host) = uri.authority().map(ToString::to_string)
        && !host.contains('@')
    {
        (uri, host)
    } else {
        return Err(Failure::Lasting("Only http and https URLs without a login are fetched".into()));
    };
    let entries = variables::list("harvest_hosts").map_err(model::Error::from)?;
    let names_it = |entry: &String| {
        let whole = if entry.contains("://") { entry.clone() } else { format!("{}://{entry}", url.scheme()) };
        Url::parse(&whole).is_ok_and(|known| known.origin() == url.origin())
    };
    if !entries.iter().any(names_it) {
        return Err(Failure::Lasting(format!(
            "The host {host} is not listed. To allow it, the operator adds {host} to the variable harvest_hosts \
             (SPIN_VARIABLE_HARVEST_HOSTS) and restarts"
        )));
    }
    Ok(uri)
}

/// The seconds that a `Retry-After` asks for. It holds a number of seconds, or a date.
fn pause(text: &str) -> Option<i64> {
    let until = || Some((DateTime::parse_from_rfc2822(text).ok()?.to_utc() - Utc::now()).num_seconds() + 1);
    text.trim().parse().ok().or_else(until).map(|seconds: i64| seconds.clamp(1, MAX_PAUSE_SECONDS))
}

/// Gives a reply with the status 200, or with 206 if `headers` ask for a range.
pub async fn get(mut url: Url, headers: &HeaderMap) -> Result<Response, Failure> {
    for _ in 0..=MAX_REDIRECTS {
        let mut request = http::Request::get(listed(&url)?);
        for (name, value) in headers {
            request = request.header(name, value);
        }
        let reply = outbound::send(request, bytes::Bytes::new()).await;
        let host = url.authority();
        let reply = reply.map_err(|cause| Failure::Passing(format!("{host} could not be reached: {cause}")))?;
        let status = reply.status();
        let text = |name| reply.headers().get(name).and_then(|value| value.to_str().ok());
        let is_busy = matches!(status, StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS);
        match (text(header::LOCATION), text(header::RETRY_AFTER).and_then(pause)) {
            _ if status == StatusCode::OK => return Ok(reply),
            _ if status == StatusCode::PARTIAL_CONTENT && headers.contains_key(header::RANGE) => return Ok(reply),
            (Some(next), _) if status.is_redirection() => url = parse_url(next, Some(&url))?,
            (_, Some(seconds)) if is_busy => return Err(Failure::Busy(seconds)),
            _ if is_busy || status.is_server_error() => {
                return Err(Failure::Passing(format!("{host} answered {status}")));
            }
            _ => return Err(Failure::Lasting(format!("{host} answered {status}"))),
        }
    }
    Err(Failure::Lasting(format!("There were more than {MAX_REDIRECTS} redirects")))
}

pub fn broken_off(cause: impl std::fmt::Display) -> Failure {
    Failure::Passing(format!("The reply broke off: {cause}"))
}

/// A source that drips bytes must not hold a step for ever.
pub async fn in_time<T>(work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    within(pace::step_time()?, work).await.unwrap_or_else(|| Err(too_slow()))
}

pub fn too_slow() -> Failure {
    Failure::Passing("The reply took longer than job_step_seconds".into())
}

/// Repositories often send control characters, which XML forbids. They become spaces.
pub async fn xml(url: Url) -> Result<String, Failure> {
    let bytes = in_time(async {
        let mut pieces = outbound::body_stream(get(url, &HeaderMap::new()).await?);
        let mut bytes = Vec::new();
        while let Some(piece) = pieces.try_next().await.map_err(broken_off)? {
            if bytes.len() + piece.len() > MAX_REPLY_BYTES {
                return Err(Failure::Lasting(format!("The reply has more than {MAX_REPLY_BYTES} bytes")));
            }
            bytes.extend_from_slice(&piece);
        }
        Ok(bytes)
    });
    let text = formats::encoding::decode(&bytes.await?);
    let is_forbidden = |c: char| c < ' ' && !"\t\n\r".contains(c);
    Ok(text.trim_start().replace(is_forbidden, " "))
}
