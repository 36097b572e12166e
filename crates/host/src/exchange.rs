//! One request: its route, its way through a component, and its line in the log.

use std::{
    collections::BTreeMap,
    io::Write,
    net::SocketAddr,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};
use futures::{StreamExt, stream};
use http::{Request, Response, StatusCode, Uri, header};
use http_body_util::{BodyExt, BodyStream, Full, StreamBody};
use hyper::body::Incoming;
use wasmtime_wasi_http::{Error, WasiBody, handler::ProxyHandler};

use crate::{
    Application, Binary, Options,
    deadline::{Deadline, GRACE},
    engine,
    imports::{Grants, Stores},
    instances::Instances,
    manifest::Manifest,
    metrics::Metrics,
    request_body,
    runtime_config::RuntimeConfig,
    turns::Turns,
};

/// As in Spin, it says only that the host is up.
const ALIVE_PATH: &str = "/.well-known/spin/health";
const REQUEST_ID: header::HeaderName = header::HeaderName::from_static("x-request-id");

struct Handler {
    component: &'static str,
    instances: ProxyHandler<Instances>,
    turns: Turns,
}

pub struct Server {
    /// `None` for the routes of components that are left to other replicas.
    routes: routefinder::Router<Option<Arc<Handler>>>,
    pub metrics: Arc<Metrics>,
    pub timeout: Duration,
    quiet: bool,
}

impl Server {
    pub fn new(
        application: &Application,
        manifest: &Manifest,
        values: &BTreeMap<String, String>,
        config: &RuntimeConfig,
        options: &Options,
    ) -> Result<Self> {
        let stores = Arc::new(Stores::open(config, options)?);
        if let Some(unknown) = options.component_id.iter().find(|id| !manifest.component.contains_key(*id)) {
            bail!(
                "there is no component {unknown}. There are: {}",
                Vec::from_iter(manifest.component.keys().cloned()).join(", ")
            );
        }
        let is_chosen = |binary: &&Binary| {
            options.component_id.is_empty() || options.component_id.iter().any(|chosen| chosen == binary.id)
        };
        let (chosen, mut handlers): (Vec<_>, _) =
            (application.components.iter().filter(is_chosen).collect(), BTreeMap::new());
        // On PostgreSQL, a request spends its time waiting and not computing.
        let at_once = if crate::uses_postgresql(values) { usize::MAX } else { crate::threads() };
        for (Binary { id, .. }, component) in chosen.iter().zip(engine::prepare(&chosen)?) {
            let declared = manifest.component.get(*id).with_context(|| format!("spin.toml has no component {id}"))?;
            let grants = Arc::new(Grants::new(id, declared, values, stores.clone())?);
            let instances = ProxyHandler::new(Instances { component, grants, max_memory: options.max_instance_memory });
            handlers.insert(*id, Arc::new(Handler { component: id, instances, turns: Turns::new(at_once) }));
        }
        let mut routes = routefinder::Router::new();
        for trigger in &manifest.trigger.http {
            let handler = handlers.get(trigger.component.as_str()).cloned();
            routes.add(trigger.route.replace("/...", "/*"), handler).map_err(anyhow::Error::msg)?;
        }
        Ok(Self { routes, timeout: options.timeout(), quiet: options.quiet, metrics: Arc::default() })
    }

    fn handler(&self, path: &str) -> Option<Arc<Handler>> {
        self.routes.best_match(path)?.handler().clone()
    }

    pub fn serves(&self, path: &str) -> bool {
        self.handler(path).is_some()
    }

    pub async fn answer(&self, mut request: Request<Incoming>, client: SocketAddr) -> Response<WasiBody> {
        if request.uri().path() == ALIVE_PATH {
            return plain(StatusCode::OK, "OK");
        }
        let (started, deadline) = (Instant::now(), Arc::new(Deadline::after(self.timeout)));
        let (id, handler) = (identify(&mut request), self.handler(request.uri().path()));
        let component = handler.as_ref().map_or("none", |handler| handler.component);
        // The query is left out of the log: it can hold a token.
        let line = (!self.quiet).then(|| format!("{} {} {}", client.ip(), request.method(), request.uri().path()));
        let request = request.map(|body| request_body::within(deadline.clone(), body));
        let response = pass_on(handler, request, client, deadline).await;
        let (status, time) = (response.status().as_u16(), started.elapsed());
        self.metrics.count(component, status, time);
        if let Some(line) = line {
            let now = chrono::Utc::now().format("%FT%T%.3fZ");
            // A closed log must not stop the server.
            let _ = writeln!(std::io::stdout(), "{now} {line} {status} {:.1}ms id={id}", time.as_secs_f64() * 1000.0);
        }
        response
    }

    /// A request with no body, from the host itself.
    pub async fn call_itself(
        &self,
        request: http::request::Builder,
        address: SocketAddr,
    ) -> Result<Response<WasiBody>> {
        let request = request.header(header::HOST, address.to_string()).body(request_body::empty())?;
        Ok(pass_on(self.handler(request.uri().path()), request, address, Arc::new(Deadline::after(self.timeout))).await)
    }
}

/// Gives the request an id, unless a proxy has given it one that is fit for a log.
fn identify(request: &mut Request<Incoming>) -> String {
    let sent = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok());
    if let Some(id) =
        sent.filter(|id| (1..=64).contains(&id.len()) && id.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-'))
    {
        return id.into();
    }
    let id = format!("{:016x}", getrandom::u64().unwrap_or_default());
    request.headers_mut().remove(REQUEST_ID);
    request.headers_mut().extend(id.parse().ok().map(|id| (REQUEST_ID, id)));
    id
}

async fn pass_on(
    handler: Option<Arc<Handler>>,
    mut request: Request<WasiBody>,
    client: SocketAddr,
    deadline: Arc<Deadline>,
) -> Response<WasiBody> {
    let Some(handler) = handler else {
        return plain(StatusCode::NOT_FOUND, "This server has nothing at this path. The API is at /server/api.");
    };
    if address(&mut request, client).is_none() {
        return plain(StatusCode::BAD_REQUEST, "The request needs a valid Host header, and headers in UTF-8.");
    }
    let answering = async {
        wasmtime::Result::<_>::Ok(
            with_first_piece(handler.turns.take(handler.instances.handle(deadline.clone(), request)).await?).await,
        )
    };
    tokio::select! {
        biased;
        outcome = answering => match outcome {
            Ok(response) => response.map(|body| crediting(deadline.clone(), body)),
            Err(error) => {
                eprintln!("a request failed: {error:#}");
                plain(StatusCode::SERVICE_UNAVAILABLE, "The component stopped. The server's log has the cause.")
            }
        },
        () = deadline.passed_by(GRACE) => plain(StatusCode::GATEWAY_TIMEOUT, "The request took too long."),
    }
}

/// Lets the head and a short body leave in one packet.
async fn with_first_piece(response: Response<WasiBody>) -> Response<WasiBody> {
    let (head, mut body) = response.into_parts();
    let Some(first) = body.frame().await else { return Response::from_parts(head, request_body::empty()) };
    Response::from_parts(
        head,
        BodyExt::boxed_unsync(StreamBody::new(stream::iter([first]).chain(BodyStream::new(body)))),
    )
}

/// Gives the request the absolute URI and the client's address that Spin would.
fn address(request: &mut Request<WasiBody>, client: SocketAddr) -> Option<()> {
    request.headers().values().try_for_each(|value| str::from_utf8(value.as_bytes()).ok().map(drop))?;
    let host = request.headers().get(header::HOST)?.as_bytes();
    let uri = Uri::builder().scheme("http").authority(host).path_and_query(request.uri().path_and_query()?.clone());
    *request.uri_mut() = uri.build().ok()?;
    request.headers_mut().append("spin-client-addr", client.to_string().try_into().ok()?);
    Some(())
}

fn crediting(deadline: Arc<Deadline>, body: WasiBody) -> WasiBody {
    let credit = move |frame: http_body::Frame<bytes::Bytes>| {
        deadline.credit(frame.data_ref().map_or(0, |data| data.len()));
        frame
    };
    body.map_frame(credit).boxed_unsync()
}

fn plain(status: StatusCode, message: &'static str) -> Response<WasiBody> {
    let mut response = Response::new(Full::from(message).map_err(Error::from).boxed_unsync());
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, header::HeaderValue::from_static("text/plain"));
    response
}
