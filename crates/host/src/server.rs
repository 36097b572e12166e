//! The server: which component has which route, and what is done for every request.

use std::{collections::BTreeMap, net::SocketAddr, sync::Arc, thread, time::Instant};

use anyhow::{Context, Result, bail};
use http::{Method, Request, Response, StatusCode, header};
use hyper::body::Incoming;
use wasmtime_wasi_http::{Error, WasiBody};

use crate::{
    Application, Binary, Options,
    deadline::Deadline,
    engine,
    exchange::{self, Handler, plain_reply},
    imports::{Grants, Stores},
    instances::Instances,
    limits::Limits,
    log::{self, Entry, Level},
    manifest::{Manifest, Routes, Variables},
    metrics::Metrics,
    request_body,
    runtime_config::RuntimeConfig,
};

/// As in Spin, this path says only that the host is up.
const ALIVE_PATH: &str = "/.well-known/spin/health";

/// The number of cores to plan for, which is two at least.
pub fn cores() -> usize {
    // A system that does not tell is taken to be small.
    thread::available_parallelism().map_or(2, |cores| cores.get().max(2))
}

/// The number of threads that run guests. SQL reads block them, so there are spare ones for when some are slow.
pub fn threads() -> usize {
    2 * cores()
}

/// Answers requests with the components of one application.
pub struct Server {
    /// `None` for the routes of components that are left to other replicas.
    routes: Routes<Option<Arc<Handler>>>,
    api_path: &'static str,
    logs_requests: bool,
    /// The counts of requests, for Prometheus.
    pub metrics: Arc<Metrics>,
    /// What each request may take.
    pub limits: Limits,
}

impl Server {
    /// Opens the stores, and prepares the components that the options choose. `address` is the one that it is on.
    pub fn new(
        application: &Application,
        manifest: &Manifest,
        binaries: Vec<Binary>,
        variables: &Variables,
        config: &RuntimeConfig,
        options: &Options,
        address: SocketAddr,
    ) -> Result<Self> {
        let stores = Arc::new(Stores::open(config, options, address)?);
        let binaries = choose(binaries, &options.component_id, manifest)?;
        // On PostgreSQL, a request spends its time waiting and not computing.
        let at_once = if application.uses_postgresql(variables) { usize::MAX } else { threads() };

        let mut handlers = BTreeMap::new();
        for component in engine::prepare(binaries, application.compilation)? {
            let id = component.id();
            let declared = manifest.component.get(id).with_context(|| format!("spin.toml has no component {id}"))?;
            let grants = Arc::new(Grants::new(id, declared, variables, stores.clone())?);
            let instances = Instances { component, grants, limits: options.limits() };
            handlers.insert(id, Arc::new(Handler::new(instances, at_once)));
        }
        Ok(Self {
            routes: manifest.routes(|id| handlers.get(id).cloned())?,
            api_path: application.api_path,
            logs_requests: !options.quiet && log::is_enabled(Level::Info),
            metrics: Arc::default(),
            limits: options.limits(),
        })
    }

    fn handler(&self, path: &str) -> Option<&Handler> {
        self.routes.find(path)?.as_deref()
    }

    /// Whether a component of this server has a route for the path.
    pub fn serves(&self, path: &str) -> bool {
        self.handler(path).is_some()
    }

    /// Answers a client's request, counts it and logs it.
    pub async fn answer(&self, mut request: Request<Incoming>, client: SocketAddr) -> Response<WasiBody> {
        if request.uri().path() == ALIVE_PATH {
            return plain_reply(StatusCode::OK, "OK");
        }
        let started = Instant::now();
        let id = exchange::assign_id(request.headers_mut());
        let method = request.method().clone();
        let uri = request.uri().clone();
        let handler = self.handler(uri.path());

        let response = match handler {
            Some(_) if self.limits.refuses_length(request.headers()) => {
                request_body::discard(request.into_body());
                plain_reply(StatusCode::PAYLOAD_TOO_LARGE, "The request is larger than this host allows.")
            }
            Some(handler) => {
                let deadline = self.deadline_after_compiling(handler);
                let request = request.map(|body| request_body::with_deadline(body, deadline.clone()));
                let request = request.map(|body| self.limits.cap(body, Error::HttpRequestBodySize));
                self.within_limit(&method, handler.answer(request, client, deadline, Some(&id)).await)
            }
            None => {
                request_body::discard(request.into_body());
                self.not_found()
            }
        };

        let status = response.status().as_u16();
        let time = started.elapsed();
        self.metrics.count(handler.map_or("none", Handler::component), status, time);
        if self.logs_requests {
            // The query is left out of the log, because it can hold a token.
            let path = uri.path();
            log::write(&Entry::Request { id: &id, client: client.ip(), method: method.as_str(), path, status, time });
        }
        response
    }

    /// The reply, unless it is too large. One of unknown length breaks off at the limit.
    fn within_limit(&self, method: &Method, response: Response<WasiBody>) -> Response<WasiBody> {
        if method != Method::HEAD && self.limits.refuses_length(response.headers()) {
            log::error!("a component's reply was larger than this host allows");
            return plain_reply(StatusCode::BAD_GATEWAY, "The reply is larger than this host allows.");
        }
        response.map(|body| self.limits.cap(body, Error::HttpResponseBodySize))
    }

    /// Sends a component a request with no body, from the host itself. `address` is the one that the server is on.
    pub async fn call_itself(
        &self,
        request: http::request::Builder,
        address: SocketAddr,
    ) -> Result<Response<WasiBody>> {
        let request = request.header(header::HOST, address.to_string()).body(request_body::empty())?;
        let Some(handler) = self.handler(request.uri().path()) else {
            return Ok(self.not_found());
        };
        let deadline = self.deadline_after_compiling(handler);
        Ok(handler.answer(request, address, deadline, None).await)
    }

    /// A request that is the first for its component is not charged for a compilation that was put off until now.
    fn deadline_after_compiling(&self, handler: &Handler) -> Arc<Deadline> {
        handler.compile();
        self.limits.deadline()
    }

    fn not_found(&self) -> Response<WasiBody> {
        let message = format!("This server has nothing at this path. The API is at {}.", self.api_path);
        plain_reply(StatusCode::NOT_FOUND, message)
    }
}

/// The binaries that `--component-id` names, or all of them if it names none.
fn choose(mut binaries: Vec<Binary>, chosen: &[String], manifest: &Manifest) -> Result<Vec<Binary>> {
    for id in chosen {
        if !manifest.component.contains_key(id) {
            let known: Vec<&str> = manifest.component.keys().map(String::as_str).collect();
            bail!("there is no component {id}. There are: {}", known.join(", "));
        }
    }
    if !chosen.is_empty() {
        binaries.retain(|binary| chosen.iter().any(|id| id == binary.id));
    }
    Ok(binaries)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids_chosen_by(flags: &[&str]) -> Result<Vec<&'static str>> {
        let manifest = Manifest::parse("trigger.http = []\ncomponent = { a = {}, b = {}, c = {} }")?;
        let binaries = ["a", "b", "c"].map(|id| Binary::built_in(id, 0, b"")).to_vec();
        let flags: Vec<String> = flags.iter().map(|id| id.to_string()).collect();
        Ok(choose(binaries, &flags, &manifest)?.iter().map(|binary| binary.id).collect())
    }

    #[test]
    fn all_components_are_served_unless_some_are_named() {
        assert_eq!(ids_chosen_by(&[]).unwrap(), ["a", "b", "c"]);
        assert_eq!(ids_chosen_by(&["c", "a", "c"]).unwrap(), ["a", "c"]);
    }

    #[test]
    fn an_unknown_component_is_refused_with_the_known_ones() {
        let error = ids_chosen_by(&["a", "d"]).unwrap_err();
        assert_eq!(error.to_string(), "there is no component d. There are: a, b, c");
    }
}
