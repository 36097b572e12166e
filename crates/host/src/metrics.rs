//! Counts requests by component, and shows the counts in Prometheus's text format on a port of their own.

use std::{
    collections::BTreeMap,
    convert::Infallible,
    fmt,
    sync::{Arc, Mutex},
    time::Duration,
};

use bytes::Bytes;
use http::{HeaderValue, Response, header};
use http_body_util::Full;
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};

use crate::{lock, log};

/// The upper bounds of the histogram's buckets, in seconds.
const BUCKETS: [f64; 10] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
struct Counts {
    by_status: BTreeMap<u16, u64>,
    /// For each bucket, the requests that took no longer than its bound.
    by_bucket: [u64; BUCKETS.len()],
    total_seconds: f64,
}

/// The requests that each component has answered. It displays as Prometheus's text format.
#[derive(Default)]
pub struct Metrics(Mutex<BTreeMap<&'static str, Counts>>);

impl Metrics {
    /// Counts one request, whose reply began after `time`.
    pub fn count(&self, component: &'static str, status: u16, time: Duration) {
        let seconds = time.as_secs_f64();
        let mut components = lock(&self.0);
        let counts = components.entry(component).or_default();
        *counts.by_status.entry(status).or_default() += 1;
        counts.total_seconds += seconds;
        for (count, bound) in counts.by_bucket.iter_mut().zip(BUCKETS) {
            if seconds <= bound {
                *count += 1;
            }
        }
    }

    /// Answers every request on this listener with the counts.
    pub async fn serve(self: Arc<Self>, listener: TcpListener) {
        loop {
            match listener.accept().await {
                Ok((socket, _)) => {
                    tokio::spawn(self.clone().serve_connection(socket));
                }
                Err(error) => {
                    log::error!("cannot accept a connection for metrics: {error}");
                    tokio::time::sleep(Duration::from_secs(1)).await;
                }
            }
        }
    }

    async fn serve_connection(self: Arc<Self>, socket: TcpStream) {
        let service = service_fn(|_| {
            let mut response = Response::new(Full::<Bytes>::from(self.to_string()));
            let content_type = HeaderValue::from_static("text/plain; version=0.0.4");
            response.headers_mut().insert(header::CONTENT_TYPE, content_type);
            async { Ok::<_, Infallible>(response) }
        });
        let connection = http1::Builder::new().timer(TokioTimer::new()).serve_connection(TokioIo::new(socket), service);
        if let Err(error) = connection.await {
            log::debug!("a connection for metrics ended early: {error}");
        }
    }
}

impl fmt::Display for Metrics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let components = lock(&self.0);

        writeln!(out, "# HELP carrel_requests_total Requests that were answered")?;
        writeln!(out, "# TYPE carrel_requests_total counter")?;
        for (component, counts) in components.iter() {
            for (status, count) in &counts.by_status {
                writeln!(out, r#"carrel_requests_total{{component="{component}",status="{status}"}} {count}"#)?;
            }
        }

        writeln!(out, "# HELP carrel_request_seconds Time to the reply's head")?;
        writeln!(out, "# TYPE carrel_request_seconds histogram")?;
        for (component, counts) in components.iter() {
            let label = format!(r#"component="{component}""#);
            for (bound, count) in BUCKETS.iter().zip(counts.by_bucket) {
                let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".to_owned() };
                writeln!(out, r#"carrel_request_seconds_bucket{{{label},le="{bound}"}} {count}"#)?;
            }
            let requests: u64 = counts.by_status.values().sum();
            writeln!(out, "carrel_request_seconds_sum{{{label}}} {}", counts.total_seconds)?;
            writeln!(out, "carrel_request_seconds_count{{{label}}} {requests}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_are_counted_by_status_and_in_every_bucket_that_holds_them() {
        let metrics = Metrics::default();
        metrics.count("items", 200, Duration::from_millis(250));
        metrics.count("items", 200, Duration::from_millis(500));
        metrics.count("items", 404, Duration::from_secs(11));
        metrics.count("web", 200, Duration::ZERO);

        let text = metrics.to_string();
        for expected in [
            r#"carrel_requests_total{component="items",status="200"} 2"#,
            r#"carrel_requests_total{component="items",status="404"} 1"#,
            r#"carrel_request_seconds_bucket{component="items",le="0.1"} 0"#,
            r#"carrel_request_seconds_bucket{component="items",le="0.25"} 1"#,
            r#"carrel_request_seconds_bucket{component="items",le="10"} 2"#,
            r#"carrel_request_seconds_bucket{component="items",le="+Inf"} 3"#,
            r#"carrel_request_seconds_sum{component="items"} 11.75"#,
            r#"carrel_request_seconds_count{component="items"} 3"#,
            r#"carrel_request_seconds_count{component="web"} 1"#,
        ] {
            assert!(text.lines().any(|line| line == expected), "{expected} is not in:\n{text}");
        }
    }
}
