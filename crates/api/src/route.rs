//! Route tables.

use std::{cell::OnceCell, collections::BTreeMap};

use futures::future::LocalBoxFuture;
use http::Method;
use model::{Error, Result};

use crate::{BodyStream, Context, Reply};

type Plain = fn(&Context) -> Result<Reply>;
type Streaming = for<'a> fn(&'a Context<'a>, BodyStream) -> LocalBoxFuture<'a, Result<Reply>>;

pub(crate) enum Handler {
    /// Runs without a pause, once the whole body has arrived.
    Plain(Plain),
    Streaming(Streaming),
    /// The path is known, but takes no method.
    Unsupported,
}

/// A method and a path below `/server`, or a page's path. A GET route also answers HEAD.
pub struct Route {
    method: &'static str,
    path: &'static str,
    pub(crate) handler: Handler,
    pub(crate) checks_csrf: bool,
    pub(crate) is_slow: bool,
    pub(crate) only_reads: bool,
}

impl Route {
    const fn new(method: &'static str, path: &'static str, handler: Handler) -> Self {
        Self { method, path, handler, checks_csrf: true, is_slow: false, only_reads: false }
    }

    /// For a route that only programs call, with a secret that no browser adds by itself.
    pub const fn without_csrf(self) -> Self {
        Self { checks_csrf: false, ..self }
    }

    /// For a plain handler that can hash a password. It lets the other requests of its instance finish first.
    pub const fn slow(self) -> Self {
        Self { is_slow: true, ..self }
    }

    /// For a POST that changes no record, and that a read-only token may send.
    pub const fn only_reading(self) -> Self {
        Self { only_reads: true, ..self }
    }

    pub const fn options(path: &'static str, handler: Plain) -> Self {
        Self::new("OPTIONS", path, Handler::Plain(handler))
    }

    pub const fn get(path: &'static str, handler: Plain) -> Self {
        Self::new("GET", path, Handler::Plain(handler))
    }

    pub const fn post(path: &'static str, handler: Plain) -> Self {
        Self::new("POST", path, Handler::Plain(handler))
    }

    pub const fn put(path: &'static str, handler: Plain) -> Self {
        Self::new("PUT", path, Handler::Plain(handler))
    }

    pub const fn patch(path: &'static str, handler: Plain) -> Self {
        Self::new("PATCH", path, Handler::Plain(handler))
    }

    pub const fn delete(path: &'static str, handler: Plain) -> Self {
        Self::new("DELETE", path, Handler::Plain(handler))
    }

    pub const fn get_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("GET", path, Handler::Streaming(handler))
    }

    pub const fn post_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("POST", path, Handler::Streaming(handler))
    }

    pub const fn put_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("PUT", path, Handler::Streaming(handler))
    }

    pub const fn patch_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("PATCH", path, Handler::Streaming(handler))
    }

    /// A path that the contract names as unsupported, and answers with 405.
    pub const fn unsupported(path: &'static str) -> Self {
        Self::new("", path, Handler::Unsupported)
    }
}

/// These four say what the OpenAPI document cannot tell from a path. The build of `web` reads them from the source.
impl Route {
    pub const fn about(self, _summary: &str) -> Self {
        self
    }

    /// Names among the parameters of `web`'s openapi.json, with spaces. One that is required ends in `!`.
    pub const fn takes(self, _parameters: &str) -> Self {
        self
    }

    /// A name among the request bodies there.
    pub const fn body(self, _name: &str) -> Self {
        self
    }

    /// A name among the responses there.
    pub const fn gives(self, _name: &str) -> Self {
        self
    }
}

type Router = matchit::Router<Vec<&'static Route>>;

thread_local! {
    static ROUTER: OnceCell<Result<Router, matchit::InsertError>> = const { OnceCell::new() };
}

fn build(routes: &'static [Route]) -> Result<Router, matchit::InsertError> {
    let mut by_path = BTreeMap::<_, Vec<_>>::new();
    for route in routes {
        by_path.entry(route.path).or_default().push(route);
    }
    let mut router = Router::new();
    by_path.into_iter().try_for_each(|(path, routes)| router.insert(path, routes))?;
    Ok(router)
}

/// The names of the searches below a list's path.
pub(crate) fn searches<'a>(routes: &'static [Route], list: &'a str) -> impl Iterator<Item = &'static str> + use<'a> {
    routes.iter().filter_map(move |route| route.path.strip_prefix(list)?.strip_prefix("/search/"))
}

/// Whether the path is the index of a list's searches, which no table spells out.
pub(crate) fn is_search_index(routes: &'static [Route], path: &str) -> bool {
    path.strip_suffix("/search").is_some_and(|list| searches(routes, list).next().is_some())
        && !routes.iter().any(|route| route.path == path)
}

pub(crate) type PathParameters = Vec<(String, String)>;

pub(crate) fn find(routes: &'static [Route], method: &Method, path: &str) -> Result<(&'static Route, PathParameters)> {
    ROUTER.with(|router| {
        let router = router.get_or_init(|| build(routes)).as_ref().map_err(Clone::clone)?;
        let found = router.at(path).map_err(|_| Error::not_found("endpoint at", path))?;
        let wanted = if method == Method::HEAD { "GET" } else { method.as_str() };
        let Some(route) = found.value.iter().find(|route| route.method == wanted) else {
            let methods = found.value.iter().map(|route| route.method).filter(|method| !method.is_empty());
            let allowed: Vec<_> = methods.map(|method| if method == "GET" { "GET, HEAD" } else { method }).collect();
            return Err(Error::MethodNotAllowed { allow: allowed.join(", ") });
        };
        Ok((*route, found.params.iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect()))
    })
}
