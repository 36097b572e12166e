//! What every endpoint shares: routing, logins, CSRF, CORS, HAL, paging, embeds, uploads and errors.

mod caching;
mod clients;
mod context;
mod cors;
mod csrf;
mod dispatch;
mod errors;
pub mod etag;
pub mod first_start;
pub mod hal;
mod header_lists;
pub mod import;
pub mod jobs;
pub mod objects;
mod rate_limits;
mod reply;
mod represent;
mod request_body;
pub mod roles;
mod route;
pub mod settings;
pub mod stored;
pub mod throttle;
pub mod tokens;
pub mod upload;

pub use context::{Context, parse_uuid};
pub use dispatch::{Hooks, Outcome, serve};
pub use formats::text::last_segment;
pub use reply::Reply;
pub use represent::{follow, identifiers, submission_config};
pub use request_body::{BodyStream, next_piece};
pub use route::Route;
#[cfg(not(target_family = "wasm"))]
pub use route::check_route_table;

/// The path that every route of the API stands below.
const BASE_PATH: &str = "/server";

/// Makes the crate a component that serves a table of [`Route`]s. A second argument gives it [`Hooks`] of its own.
///
/// It also adds the test that keeps the crate's `routes.json` equal to the table.
#[macro_export]
macro_rules! component {
    ($routes:ident) => {
        $crate::component!($routes, $crate::Hooks::API);
    };
    ($routes:ident, $hooks:expr) => {
        /// What the host calls for each request.
        pub struct Component;

        // A native linker refuses the names of WASI's exports.
        #[cfg(target_family = "wasm")]
        spin_sdk::wasip3::http::service::export!(Component);

        impl spin_sdk::wasip3::exports::http::handler::Guest for Component {
            async fn handle(request: spin_sdk::wasip3::http::types::Request) -> $crate::Outcome {
                $crate::serve($routes, $hooks, request).await
            }
        }

        #[cfg(not(target_family = "wasm"))]
        #[test]
        fn routes_json_is_current() {
            $crate::check_route_table($routes, env!("CARGO_MANIFEST_DIR")).unwrap();
        }
    };
}
