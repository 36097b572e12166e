//! Families of endpoints, and the components that are made of them.
//!
//! Each folder of `components/` is a library that declares one family. `crates/exports` makes a component of each.
//! For the edge application it also makes one component of many.

use futures::future::LocalBoxFuture;
pub use platform::heap::Heap;
pub use spin_sdk::wasip3;
use wasip3::http::types::{ErrorCode, Request, Response};

use crate::{Hooks, Route, dispatch, gzip};

/// A table of routes, and how their requests and replies are treated.
pub struct Family {
    /// The table.
    pub routes: &'static [Route],
    /// What sees each request and reply.
    pub hooks: Hooks,
}

/// A route as `spin.toml` writes it, and the family that has it. `:name` matches a segment, and `/...` all below.
pub type Trigger = (&'static str, &'static Family);

/// What a component hands back to its host for a request.
pub type Outcome = Result<Response, ErrorCode>;

// The futures are boxed so that they are compiled once, here. That of an `async fn` is compiled in every component.

/// Answers a request to a component of the default application.
pub fn serve(family: &'static Family, request: Request) -> LocalBoxFuture<'static, Outcome> {
    store::commit::link_index();
    serve_without_index(family, request)
}

/// As [`serve`], for a family that changes no community, collection or item.
pub fn serve_without_index(family: &'static Family, request: Request) -> LocalBoxFuture<'static, Outcome> {
    platform::sql::link_sqlite();
    Box::pin(dispatch::respond(family, None, request))
}

/// Answers a request to a component of the edge application, with the family of the first trigger that matches.
///
/// Nothing here links SQLite, so the component does not import it. It can compress a reply that is over the cap.
pub fn serve_at_the_edge(triggers: &'static [Trigger], request: Request) -> LocalBoxFuture<'static, Outcome> {
    store::commit::link_index();
    let target = request.get_path_with_query().unwrap_or_default();
    let path = target.split('?').next().unwrap_or_default();
    // A host that reads a path differently may send one that matches nothing. Any family answers that with 404.
    match triggers.iter().find(|(route, _)| matches(route, path)).or(triggers.last()) {
        Some((_, family)) => Box::pin(dispatch::respond(family, Some(gzip::compress), request)),
        None => Box::pin(async { Err(ErrorCode::DestinationNotFound) }),
    }
}

/// As in Spin, a slash at the end of the path makes no difference.
fn matches(route: &str, path: &str) -> bool {
    let mut segments = path.trim_end_matches('/').split('/');
    for expected in route.split('/') {
        if expected == "..." {
            return true;
        }
        if !segments.next().is_some_and(|segment| segment == expected || expected.starts_with(':')) {
            return false;
        }
    }
    segments.next().is_none()
}

/// Declares the crate's `FAMILY`, from a table of [`Route`]s. A second argument gives it [`Hooks`] of its own.
///
/// It also adds the test that keeps the crate's `routes.json` equal to the table.
#[macro_export]
macro_rules! family {
    ($routes:ident) => {
        $crate::family!($routes, $crate::Hooks::API);
    };
    ($routes:ident, $hooks:expr) => {
        /// This family of endpoints.
        pub static FAMILY: $crate::family::Family = $crate::family::Family { routes: $routes, hooks: $hooks };

        #[cfg(not(target_family = "wasm"))]
        #[test]
        fn routes_json_is_current() {
            $crate::check_route_table($routes, env!("CARGO_MANIFEST_DIR")).unwrap();
        }
    };
}

/// Makes the crate a component, which passes `$served` and each request to the function `$serve` of this module.
#[macro_export]
macro_rules! component {
    ($serve:ident, $served:expr) => {
        use $crate::family::wasip3;

        /// What the host calls for each request.
        pub struct Component;

        // A native linker refuses the names of WASI's exports.
        #[cfg(target_family = "wasm")]
        wasip3::http::service::export!(Component);

        impl wasip3::exports::http::handler::Guest for Component {
            async fn handle(request: wasip3::http::types::Request) -> $crate::family::Outcome {
                $crate::family::$serve($served, request).await
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_match_as_in_spin() {
        let cases = [
            ("/...", "/", true),
            ("/a/...", "/a", true),
            ("/a/...", "/a/b/c", true),
            ("/a/...", "/ab", false),
            ("/a/:id/logo", "/a/1/logo/", true),
            ("/a/:id/logo", "/a/1", false),
            ("/a/:id/logo", "/a/1/logo/x", false),
        ];
        for (route, path, expected) in cases {
            assert_eq!(matches(route, path), expected, "{route} and {path}");
        }
    }
}
