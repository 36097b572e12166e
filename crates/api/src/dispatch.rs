//! The way of every request: CORS, CSRF, route, login, handler, and the headers that all replies carry.

use std::rc::Rc;

use http::{Method, header, request::Parts};
use model::{Error, Result};
use platform::{instance, log};
use spin_sdk::{
    http::{FromRequest, IntoResponse, Request},
    wasip3::http::types,
};

use crate::{
    BASE_PATH, BodyStream, Context, Reply, Route, caching, context, cors, csrf, errors, etag,
    family::{Family, Outcome},
    hal::later,
    reply_cap::{self, Compress},
    request_body,
    route::{self, Handler},
    settings::Settings,
    tokens,
};

const REQUEST_ID: header::HeaderName = header::HeaderName::from_static("x-request-id");

/// How a family treats its requests and replies.
pub struct Hooks {
    /// Treats every caller as anonymous, and sets no cookie.
    pub is_public: bool,
    /// Sees each request before it is routed.
    pub prepare: fn(&mut Parts),
    /// Sees each reply, refusals too, with the base of links.
    pub finish: fn(&Parts, &str, Reply) -> Reply,
}

impl Hooks {
    /// The hooks of a family of the REST API, which change nothing.
    pub const API: Self = Self { is_public: false, prepare: |_| {}, finish: |_, _, reply| reply };
}

/// Answers one request with a family's routes. `compress` is for a reply that would be over the cap.
pub(crate) async fn respond(family: &'static Family, compress: Option<Compress>, request: types::Request) -> Outcome {
    let (mut head, body) = Request::from_request(request)?.into_parts();
    let id = request_id(&head);
    let is_head = head.method == Method::HEAD;
    (family.hooks.prepare)(&mut head);
    let work = reply(family, compress, &head, request_body::stream(body));
    let mut reply = instance::run_request(id.as_str().into(), work).await;
    reply.set_header(REQUEST_ID, id);
    reply.into_http(is_head).into_response()
}

/// The id that the host or a proxy gave the request. A missing one, or one that could disturb a log, is made here.
fn request_id(head: &Parts) -> String {
    let is_plain =
        |id: &&str| (1..=64).contains(&id.len()) && id.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-');
    if let Some(id) = context::header(head, REQUEST_ID).filter(is_plain) {
        return id.to_owned();
    }
    match platform::random_bytes::<8>() {
        Ok(bytes) => hex::encode(bytes),
        Err(cause) => {
            log::warn!("no request id could be made: {cause:#}");
            String::new()
        }
    }
}

async fn reply(family: &'static Family, compress: Option<Compress>, head: &Parts, body: BodyStream) -> Reply {
    let Family { routes, hooks } = family;
    let settings = match Settings::shared() {
        Ok(settings) => settings,
        Err(error) => return errors::reply(head, error),
    };
    let answer = match answer(routes, hooks, head, body, settings.clone()).await {
        Ok(reply) if reply_cap::may_exceed(head, &settings, &reply) => {
            reply_cap::fit(head, &settings, compress, reply).await
        }
        answer => answer,
    };
    let reply = answer.unwrap_or_else(|error| errors::reply(head, error));
    let server_url = context::server_url(head, &settings);
    let mut reply = (hooks.finish)(head, &server_url, reply);
    let is_shared = caching::share_if_public(head, hooks, &settings, &mut reply);
    etag::apply(head, &mut reply);
    cors::add_headers(head, &settings, &mut reply.headers);
    if !is_shared && !cors::is_preflight(head) && !hooks.is_public && tokens::api_token(head).is_none() {
        csrf::add_token(head, &server_url, &mut reply);
    }
    reply
}

/// The request's path without `/server` in front or a slash at its end.
pub(crate) fn local_path(head: &Parts) -> &str {
    let path = head.uri.path();
    let local = path.strip_prefix(BASE_PATH).unwrap_or(path).trim_end_matches('/');
    if local.is_empty() { "/" } else { local }
}

async fn answer(
    routes: &'static [Route],
    hooks: &Hooks,
    head: &Parts,
    body: BodyStream,
    settings: Rc<Settings>,
) -> Result<Reply> {
    if cors::is_preflight(head) {
        return cors::preflight(head, &settings);
    }
    if head.method.is_safe() && route::is_search_index(routes, local_path(head)) {
        return Ok(Context::new(head, routes, Vec::new(), settings)?.search_index());
    }
    let (route, parameters) = route::find(routes, &head.method, local_path(head))?;
    // No browser adds an API token by itself, and one that is wrong is refused.
    if route.checks_csrf && tokens::api_token(head).is_none() && !csrf::passes(head) {
        let refusal = Error::Forbidden("Access is denied. Invalid CSRF token.".into());
        return Ok(errors::reply(head, refusal).with_new_csrf_token());
    }
    let context = || -> Result<Context> {
        let mut cx = Context::new(head, routes, parameters, settings)?;
        if hooks.is_public {
            cx.forget_caller();
        }
        if !head.method.is_safe() && !route.only_reads {
            cx.require_right_to_write()?;
        }
        Ok(cx)
    };
    match route.handler {
        Handler::Plain(handler) => {
            let (body, _instance) =
                if head.method.is_safe() { Default::default() } else { request_body::collect(head, body).await? };
            if route.is_slow {
                instance::let_others_finish().await;
            }
            let cx = context()?;
            cx.body.get_or_init(|| body);
            later::stream_if_needed(&cx, handler(&cx)?)
        }
        Handler::Streaming(handler) => {
            let cx = context()?;
            let reply = handler(&cx, body).await?;
            later::stream_if_needed(&cx, reply)
        }
        Handler::Unsupported => Err(Error::MethodNotAllowed { allow: String::new() }),
    }
}
