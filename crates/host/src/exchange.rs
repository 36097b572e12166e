//! One request's way into a component, and its reply's way out.

use std::{net::SocketAddr, sync::Arc};

use anyhow::Context;
use bytes::Bytes;
use futures::{StreamExt, stream};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, StatusCode, Uri, header};
use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, Full, StreamBody};
use wasmtime_wasi_http::{Error, WasiBody, handler::ProxyHandler};

use crate::{
    admission::Admission,
    deadline::{Deadline, GRACE},
    engine::Component,
    instances::Instances,
    log::{self, Entry, Level},
    request_body,
};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const CLIENT_ADDRESS: HeaderName = HeaderName::from_static("spin-client-addr");
const MAX_ID_LENGTH: usize = 64;

/// Passes requests to the instances of one component.
pub struct Handler {
    component: Arc<Component>,
    instances: ProxyHandler<Instances>,
    admission: Admission,
}

impl Handler {
    /// A handler that lets `at_once` requests into the component at a time.
    pub fn new(instances: Instances, at_once: usize) -> Self {
        Self {
            component: instances.component.clone(),
            instances: ProxyHandler::new(instances),
            admission: Admission::new(at_once),
        }
    }

    /// The component's id in the manifest.
    pub fn component(&self) -> &'static str {
        self.component.id()
    }

    /// Compiles the component, unless that has been done. If it fails, so does each request to the component.
    pub fn compile(&self) {
        if let Err(error) = self.component.linked() {
            log::error!("{error}");
        }
    }

    /// The component's reply, or the host's own if the component gives none by the deadline.
    pub async fn answer(
        &self,
        mut request: Request<WasiBody>,
        client: SocketAddr,
        deadline: Arc<Deadline>,
        request_id: Option<&str>,
    ) -> Response<WasiBody> {
        // The fault is the client's, and the reply tells it so.
        if add_addresses(&mut request, client).is_err() {
            return plain_reply(
                StatusCode::BAD_REQUEST,
                "The request needs a valid Host header, and headers in UTF-8.",
            );
        }
        let answering = async {
            let response = self.admission.admit(self.instances.handle(deadline.clone(), request)).await?;
            wasmtime::Result::<_>::Ok(with_first_frame(response).await)
        };
        let outcome = tokio::select! {
            biased;
            outcome = answering => outcome,
            () = deadline.passed_by(GRACE) => {
                return plain_reply(StatusCode::GATEWAY_TIMEOUT, "The request took too long.");
            }
        };
        match outcome {
            Ok(response) => response.map(|body| extending(deadline, body)),
            Err(error) => {
                let text = format_args!("a request failed: {error:#}");
                log::write(&Entry::Message { level: Level::Error, text, request_id });
                plain_reply(StatusCode::SERVICE_UNAVAILABLE, "The component stopped. The server's log has the cause.")
            }
        }
    }
}

/// Gives a request an id, unless a proxy has given it one that is fit for a log. Returns the id.
pub fn assign_id(headers: &mut HeaderMap) -> String {
    if let Some(sent) = headers.get(REQUEST_ID)
        && let Ok(id) = sent.to_str()
        && is_fit_for_log(id)
    {
        return id.to_owned();
    }
    let number = getrandom::u64().unwrap_or_else(|error| {
        log::error!("cannot make a request id: {error}");
        0
    });
    let id = format!("{number:016x}");
    // Hexadecimal digits are always a valid value.
    if let Ok(value) = HeaderValue::from_str(&id) {
        headers.insert(REQUEST_ID, value);
    }
    id
}

fn is_fit_for_log(id: &str) -> bool {
    (1..=MAX_ID_LENGTH).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

/// Gives the request the absolute URI and the client's address that Spin would. It refuses what Spin refuses.
fn add_addresses<Body>(request: &mut Request<Body>, client: SocketAddr) -> anyhow::Result<()> {
    for value in request.headers().values() {
        str::from_utf8(value.as_bytes())?;
    }
    let host = request.headers().get(header::HOST).context("no Host header")?;
    let path = request.uri().path_and_query().context("no path")?;
    let uri = Uri::builder().scheme("http").authority(host.as_bytes()).path_and_query(path.clone()).build()?;
    *request.uri_mut() = uri;
    request.headers_mut().append(CLIENT_ADDRESS, HeaderValue::try_from(client.to_string())?);
    Ok(())
}

/// Waits for the body's first frame, so that the head and a short body leave in one packet.
async fn with_first_frame(response: Response<WasiBody>) -> Response<WasiBody> {
    let (head, mut body) = response.into_parts();
    let Some(first) = body.frame().await else {
        return Response::from_parts(head, request_body::empty());
    };
    let frames = stream::iter([first]).chain(BodyStream::new(body));
    Response::from_parts(head, BodyExt::boxed_unsync(StreamBody::new(frames)))
}

/// The same body, of which each byte that is sent extends the deadline.
fn extending(deadline: Arc<Deadline>, body: WasiBody) -> WasiBody {
    let count = move |frame: Frame<Bytes>| {
        deadline.extend_for(frame.data_ref().map_or(0, Bytes::len));
        frame
    };
    body.map_frame(count).boxed_unsync()
}

/// A reply of the host's own, in plain text.
pub fn plain_reply(status: StatusCode, message: impl Into<Bytes>) -> Response<WasiBody> {
    let mut response = Response::new(Full::new(message.into()).map_err(Error::from).boxed_unsync());
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain"));
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLIENT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(std::net::Ipv4Addr::LOCALHOST), 4711);

    #[test]
    fn a_plain_id_from_a_proxy_is_kept() {
        for sent in ["a", "Edge-7f3", &"x".repeat(64)] {
            let mut headers = HeaderMap::from_iter([(REQUEST_ID, sent.parse().unwrap())]);
            assert_eq!(assign_id(&mut headers), sent);
        }
    }

    #[test]
    fn any_other_id_is_replaced_for_the_component_too() {
        for sent in ["", "two words", "id=1", "é", &"x".repeat(65)] {
            let mut headers = HeaderMap::new();
            headers.append(REQUEST_ID, HeaderValue::from_bytes(sent.as_bytes()).unwrap());
            headers.append(REQUEST_ID, HeaderValue::from_static("second"));
            let id = assign_id(&mut headers);
            assert!(id.len() == 16 && id.bytes().all(|byte| byte.is_ascii_hexdigit()), "{id}");
            assert_eq!(Vec::from_iter(headers.get_all(REQUEST_ID)), [&id]);
        }
    }

    #[test]
    fn a_request_gets_an_absolute_uri_and_its_true_client_last() {
        let request = Request::get("/a?b=c").header("host", "example.org:81").header(CLIENT_ADDRESS, "forged");
        let mut request = request.body(()).unwrap();
        add_addresses(&mut request, CLIENT).unwrap();
        assert_eq!(request.uri(), "http://example.org:81/a?b=c");
        assert_eq!(Vec::from_iter(request.headers().get_all(CLIENT_ADDRESS)), ["forged", "127.0.0.1:4711"]);
    }

    #[test]
    fn a_request_needs_a_valid_host_and_headers_in_utf_8() {
        let without_host = Request::get("/");
        let with_bad_host = Request::get("/").header("host", "a b");
        let with_latin_1 = Request::get("/").header("host", "example.org").header("x-name", &b"caf\xe9"[..]);
        for request in [without_host, with_bad_host, with_latin_1] {
            assert!(add_addresses(&mut request.body(()).unwrap(), CLIENT).is_err());
        }
    }
}
