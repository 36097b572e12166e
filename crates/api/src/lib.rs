//! What every endpoint shares: routing, logins, CSRF, CORS, HAL, paging, embeds, uploads and errors.

mod caching;
mod clients;
mod context;
mod cors;
mod csrf;
mod dispatch;
mod errors;
pub mod etag;
pub mod family;
pub mod first_start;
mod gzip;
pub mod hal;
mod header_lists;
pub mod import;
pub mod jobs;
pub mod objects;
mod rate_limits;
mod reply;
mod reply_cap;
mod represent;
mod request_body;
mod robots;
pub mod roles;
mod route;
pub mod settings;
pub mod stored;
pub mod throttle;
pub mod tokens;
pub mod upload;

pub use context::{Context, parse_uuid};
pub use dispatch::Hooks;
pub use formats::text::last_segment;
pub use reply::Reply;
pub use represent::{follow, identifiers, submission_config};
pub use request_body::{BodyStream, next_piece};
pub use route::Route;
#[cfg(not(target_family = "wasm"))]
pub use route::check_route_table;

/// The path that every route of the API stands below.
const BASE_PATH: &str = "/server";
