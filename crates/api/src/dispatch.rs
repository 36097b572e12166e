//! The way of every request: CORS, CSRF, route, login, handler, and the headers that all replies carry.

use std::rc::Rc;

use http::{HeaderValue, header, request::Parts};
use model::{Error, Result};
use platform::instance;
use spin_sdk::http::{IntoResponse, Request};

use crate::{
    BASE_PATH, BodyStream, Context, Reply, Route, context, cors, csrf, errors, etag, request_body,
    route::{self, Handler},
    sending,
    settings::Settings,
};

const REQUEST_ID: header::HeaderName = header::HeaderName::from_static("x-request-id");

pub async fn serve(routes: &'static [Route], request: Request) -> impl IntoResponse {
    let (head, body) = request.into_parts();
    let id = request_id(&head);
    let mut reply = instance::in_turns(id.as_str().into(), reply(routes, &head, request_body::stream(body))).await;
    reply.headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    sending::response(&head, reply)
}

/// That of the host or a proxy, unless it could disturb a log.
fn request_id(head: &Parts) -> String {
    let is_plain =
        |id: &&str| (1..=64).contains(&id.len()) && id.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-');
    let random = || platform::random_bytes::<8>().map(hex::encode).unwrap_or_default();
    context::header(head, REQUEST_ID).filter(is_plain).map_or_else(random, str::to_owned)
}

async fn reply(routes: &'static [Route], head: &Parts, body: BodyStream) -> Reply {
    match Settings::shared() {
        Ok(settings) => {
            let answer = answer(routes, head, body, settings.clone()).await;
            let mut reply = answer.unwrap_or_else(|error| errors::reply(head, error));
            etag::apply(head, &mut reply);
            cors::add_headers(head, &settings, &mut reply.headers);
            if !cors::is_preflight(head) {
                csrf::add_token(head, &context::server_url(head, &settings), &mut reply);
            }
            reply
        }
        Err(error) => errors::reply(head, error),
    }
}

pub(crate) fn local_path(head: &Parts) -> &str {
    head.uri.path().strip_prefix(BASE_PATH).unwrap_or_default().trim_end_matches('/')
}

async fn answer(routes: &'static [Route], head: &Parts, body: BodyStream, settings: Rc<Settings>) -> Result<Reply> {
    if cors::is_preflight(head) {
        return cors::preflight(head, &settings);
    }
    if head.method.is_safe() && route::is_search_index(routes, local_path(head)) {
        return Ok(Context::new(head, routes, Vec::new(), settings)?.search_index());
    }
    let (route, parameters) = route::find(routes, &head.method, local_path(head))?;
    if route.checks_csrf && !csrf::passes(head) {
        let refusal = Error::Forbidden("Access is denied. Invalid CSRF token.".into());
        return Ok(errors::reply(head, refusal).with_new_csrf_token());
    }
    match route.handler {
        Handler::Plain(handler) => {
            let (body, _instance) =
                if head.method.is_safe() { Default::default() } else { request_body::collect(head, body).await? };
            if route.is_slow {
                instance::let_others_finish().await;
            }
            let cx = Context::new(head, routes, parameters, settings)?;
            cx.body.get_or_init(|| body);
            handler(&cx)
        }
        Handler::Streaming(handler) => handler(&Context::new(head, routes, parameters, settings)?, body).await,
        Handler::Unsupported => Err(Error::MethodNotAllowed { allow: String::new() }),
    }
}
