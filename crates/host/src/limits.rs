//! The limits that the host holds requests and instances to. `--limits edge` makes them those of an edge function host.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use futures::{StreamExt, future};
use http::{HeaderMap, header};
use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, StreamBody};
use wasmtime_wasi_http::{Error, WasiBody};

use crate::deadline::Deadline;

/// A kind of host whose limits `carrel serve` can take on.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Profile {
    /// 10 MiB for a request or a reply, 30 seconds, 128 MiB of memory, small values, no SQLite, no timer,
    /// and a new instance for each request
    Edge,
}

/// What a request and an instance may take.
#[derive(Clone, Copy)]
pub struct Limits {
    /// How long a request may take.
    pub time: Duration,
    /// Whether each byte that a request moves adds to that time.
    pub transfers_add_time: bool,
    /// The size of a request's body, and of a reply's.
    pub body_bytes: Option<u64>,
    /// The memory of an instance.
    pub memory_bytes: usize,
    /// How many requests an instance serves before it is replaced.
    pub requests_per_instance: usize,
    /// The size of a value in the key-value store.
    pub value_bytes: usize,
    /// Whether components may open SQLite.
    pub has_sqlite: bool,
}

impl Limits {
    /// The limits of an ordinary server.
    pub fn ordinary(time: Duration, memory_bytes: usize) -> Self {
        Self {
            time,
            transfers_add_time: true,
            body_bytes: None,
            memory_bytes,
            // A guest's memory never shrinks.
            requests_per_instance: 10_000,
            value_bytes: usize::MAX,
            has_sqlite: true,
        }
    }

    /// These limits, where they are no wider than those of Akamai Functions.
    pub fn at_the_edge(self) -> Self {
        Self {
            time: self.time.min(Duration::from_secs(30)),
            transfers_add_time: false,
            body_bytes: Some(10 << 20),
            memory_bytes: self.memory_bytes.min(128 << 20),
            // Such a host may drop an instance after any request, so nothing may rely on one being kept.
            requests_per_instance: 1,
            value_bytes: 1_000_000,
            has_sqlite: false,
        }
    }

    /// The deadline of a request that begins now.
    pub fn deadline(&self) -> Arc<Deadline> {
        Arc::new(if self.transfers_add_time { Deadline::after(self.time) } else { Deadline::fixed(self.time) })
    }

    /// Whether the headers announce a body that is over the limit.
    pub fn refuses_length(&self, headers: &HeaderMap) -> bool {
        let Some(limit) = self.body_bytes else { return false };
        let Some(Ok(length)) = headers.get(header::CONTENT_LENGTH).map(|value| value.to_str()) else { return false };
        length.parse().is_ok_and(|length: u64| length > limit)
    }

    /// The same body, which fails with `too_large` once it has passed the limit.
    pub fn cap(&self, body: WasiBody, too_large: fn(Option<u64>) -> Error) -> WasiBody {
        let Some(limit) = self.body_bytes else { return body };
        let mut total = 0;
        let frames = BodyStream::new(body).then(move |frame: Result<Frame<Bytes>, Error>| {
            if let Ok(frame) = &frame {
                total += frame.data_ref().map_or(0, Bytes::len) as u64;
            }
            future::ready(if total > limit { Err(too_large(Some(total))) } else { frame })
        });
        StreamBody::new(frames).boxed_unsync()
    }
}

#[cfg(test)]
mod tests {
    use http_body_util::Full;

    use super::*;

    const LIMIT: usize = 10 << 20;

    fn ordinary() -> Limits {
        Limits::ordinary(Duration::from_secs(300), 64 << 20)
    }

    fn passes(limits: Limits, length: usize) -> bool {
        let body = Full::new(Bytes::from(vec![0; length])).map_err(Error::from).boxed_unsync();
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let has_passed = runtime.block_on(limits.cap(body, Error::HttpRequestBodySize).collect()).is_ok();
        let headers = HeaderMap::from_iter([(header::CONTENT_LENGTH, length.into())]);
        assert_eq!(limits.refuses_length(&headers), !has_passed);
        has_passed
    }

    #[test]
    fn only_the_edge_limits_a_body() {
        assert!(passes(ordinary().at_the_edge(), LIMIT));
        assert!(!passes(ordinary().at_the_edge(), LIMIT + 1));
        assert!(passes(ordinary(), LIMIT + 1));
    }

    #[test]
    fn the_edge_keeps_a_limit_that_is_narrower_than_its_own() {
        let limits = ordinary().at_the_edge();
        assert_eq!(limits.time, Duration::from_secs(30));
        assert_eq!(limits.memory_bytes, 64 << 20);
    }
}
