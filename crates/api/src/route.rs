//! Route tables. A component's table is the one declaration of its routes.
//!
//! Requests are dispatched by it. `make generate` also derives Spin's triggers, the ingress and the OpenAPI
//! operations from it, as `declarations/README.md` explains.

mod description;
#[cfg(not(target_family = "wasm"))]
mod export;
mod router;

use futures::future::LocalBoxFuture;
use model::Result;

use self::description::Description;
#[cfg(not(target_family = "wasm"))]
pub use self::export::check_route_table;
pub(crate) use self::router::{PathParameters, find, is_search_index, searches};
use crate::{BodyStream, Context, Reply};

type Plain = fn(&Context) -> Result<Reply>;
type Streaming = for<'a> fn(&'a Context<'a>, BodyStream) -> LocalBoxFuture<'a, Result<Reply>>;

#[derive(Clone, Copy)]
pub(crate) enum Handler {
    /// Runs once the whole body has arrived, and awaits nothing.
    Plain(Plain),
    /// Reads the body itself, and may await.
    Streaming(Streaming),
    /// The path is known, but takes no method.
    Unsupported,
}

/// One row of a route table: a method, a path, its handler and its description.
///
/// The path is below `/server`, unless it is a public page's. In it, `{name}` matches one segment and `{*name}`
/// matches all the rest.
#[derive(Clone, Copy)]
pub struct Route {
    method: Option<&'static str>,
    path: &'static str,
    pub(crate) handler: Handler,
    pub(crate) checks_csrf: bool,
    pub(crate) is_slow: bool,
    pub(crate) only_reads: bool,
    description: Description,
}

impl Route {
    const fn new(method: &'static str, path: &'static str, handler: Handler) -> Self {
        Self { method: Some(method), handler, ..Self::unsupported(path) }
    }

    /// A path that DSpace's contract names as unsupported. Every method gets 405.
    pub const fn unsupported(path: &'static str) -> Self {
        Self {
            method: None,
            path,
            handler: Handler::Unsupported,
            checks_csrf: true,
            is_slow: false,
            only_reads: false,
            description: Description::EMPTY,
        }
    }

    /// An OPTIONS route. CORS preflights are answered before any route is looked for.
    pub const fn options(path: &'static str, handler: Plain) -> Self {
        Self::new("OPTIONS", path, Handler::Plain(handler))
    }

    /// A GET route, which also answers HEAD.
    pub const fn get(path: &'static str, handler: Plain) -> Self {
        Self::new("GET", path, Handler::Plain(handler))
    }

    /// A POST route. Its handler runs once the whole body has arrived.
    pub const fn post(path: &'static str, handler: Plain) -> Self {
        Self::new("POST", path, Handler::Plain(handler))
    }

    /// A PUT route. Its handler runs once the whole body has arrived.
    pub const fn put(path: &'static str, handler: Plain) -> Self {
        Self::new("PUT", path, Handler::Plain(handler))
    }

    /// A PATCH route. Its handler runs once the whole body has arrived.
    pub const fn patch(path: &'static str, handler: Plain) -> Self {
        Self::new("PATCH", path, Handler::Plain(handler))
    }

    /// A DELETE route. Its handler runs once the whole body has arrived.
    pub const fn delete(path: &'static str, handler: Plain) -> Self {
        Self::new("DELETE", path, Handler::Plain(handler))
    }

    /// A GET route whose handler is async, as it must be to read a file or to call another server.
    pub const fn get_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("GET", path, Handler::Streaming(handler))
    }

    /// A POST route whose handler is async, and reads the body as it arrives.
    pub const fn post_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("POST", path, Handler::Streaming(handler))
    }

    /// A PUT route whose handler is async, and reads the body as it arrives.
    pub const fn put_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("PUT", path, Handler::Streaming(handler))
    }

    /// A PATCH route whose handler is async, and reads the body as it arrives.
    pub const fn patch_streaming(path: &'static str, handler: Streaming) -> Self {
        Self::new("PATCH", path, Handler::Streaming(handler))
    }

    /// Needs no CSRF token. This is for a route that only programs call, with a secret that no browser adds by itself.
    pub const fn without_csrf(self) -> Self {
        Self { checks_csrf: false, ..self }
    }

    /// Lets the other requests of its instance finish first. This is for a plain handler that may hash a password.
    pub const fn slow(self) -> Self {
        Self { is_slow: true, ..self }
    }

    /// Accepts a read-only token. This is for a POST that changes no record.
    pub const fn only_reading(self) -> Self {
        Self { only_reads: true, ..self }
    }
}
