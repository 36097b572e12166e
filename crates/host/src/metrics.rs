//! Counts requests by component, and shows the counts in Prometheus's text format on a port of their own.

use std::{
    collections::BTreeMap,
    convert::Infallible,
    fmt::Write,
    sync::{Arc, Mutex},
    time::Duration,
};

use bytes::Bytes;
use http::{HeaderValue, Response, header};
use http_body_util::Full;
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;

const BUCKETS: [f64; 10] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
struct Counts {
    by_status: BTreeMap<u16, u64>,
    within: [u64; BUCKETS.len()],
    seconds: f64,
}

#[derive(Default)]
pub struct Metrics(Mutex<BTreeMap<&'static str, Counts>>);

impl Metrics {
    pub fn count(&self, component: &'static str, status: u16, time: Duration) {
        let Ok(mut all) = self.0.lock() else { return };
        let counts = all.entry(component).or_default();
        *counts.by_status.entry(status).or_default() += 1;
        counts.seconds += time.as_secs_f64();
        counts
            .within
            .iter_mut()
            .zip(BUCKETS)
            .for_each(|(count, bound)| *count += u64::from(time.as_secs_f64() <= bound));
    }

    fn text(&self) -> Result<String, std::fmt::Error> {
        let all = self.0.lock().map_err(|_| std::fmt::Error)?;
        let mut totals =
            "# HELP carrel_requests_total Requests that were answered\n# TYPE carrel_requests_total counter\n"
                .to_owned();
        let mut times =
            "# HELP carrel_request_seconds Time to the reply's head\n# TYPE carrel_request_seconds histogram\n"
                .to_owned();
        for (component, Counts { by_status, within, seconds }) in all.iter() {
            let label = format!("component=\"{component}\"");
            by_status.iter().try_for_each(|(status, count)| {
                writeln!(totals, "carrel_requests_total{{{label},status=\"{status}\"}} {count}")
            })?;
            for (bound, count) in BUCKETS.iter().zip(within) {
                writeln!(
                    times,
                    "carrel_request_seconds_bucket{{{label},le=\"{}\"}} {count}",
                    bound.to_string().replace("inf", "+Inf")
                )?;
            }
            writeln!(times, "carrel_request_seconds_sum{{{label}}} {seconds}")?;
            writeln!(times, "carrel_request_seconds_count{{{label}}} {}", by_status.values().sum::<u64>())?;
        }
        Ok([totals, times].concat())
    }

    pub async fn serve(self: Arc<Self>, listener: TcpListener) {
        loop {
            let Ok((socket, _)) = listener.accept().await else {
                tokio::time::sleep(Duration::from_secs(1)).await;
                continue;
            };
            let metrics = self.clone();
            let service = service_fn(move |_| {
                let mut response = Response::new(Full::<Bytes>::from(metrics.text().unwrap_or_default()));
                response
                    .headers_mut()
                    .insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain; version=0.0.4"));
                async { Ok::<_, Infallible>(response) }
            });
            tokio::spawn(
                http1::Builder::new().timer(TokioTimer::new()).serve_connection(TokioIo::new(socket), service),
            );
        }
    }
}
