//! The API's root, the site, finding objects by identifier, public settings, the alert, CSRF tokens and health.
//! It also answers for every path that no other component has.

mod alerts;
mod find;
mod health;
mod index;
mod metrics;
mod properties;

use api::{Context, Reply, Route, first_start, objects};
use model::{Kind::Site, Result};

const ROUTES: &[Route] = &[
    Route::get("/api", |cx| started(cx, index::root)),
    Route::get("/api/security/csrf", |_| Ok(Reply::no_content().with_new_csrf_token())),
    Route::get("/api/core/sites", |cx| started(cx, |cx| objects::list(cx, Site, &[]))),
    Route::get("/api/core/sites/{id}", |cx| started(cx, |cx| objects::read(cx, Site))),
    Route::patch("/api/core/sites/{id}", |cx| objects::patch(cx, Site)),
    Route::get("/api/pid/find", |cx| started(cx, find::by_handle)),
    Route::get("/api/dso/find", find::by_uuid),
    Route::unsupported("/api/config/properties"),
    Route::get("/api/config/properties/{name}", properties::read),
    Route::get("/api/system/systemwidealerts", alerts::list),
    Route::post("/api/system/systemwidealerts", alerts::create),
    Route::get("/api/system/systemwidealerts/search/active", alerts::active),
    Route::get("/api/system/systemwidealerts/{id}", alerts::read),
    Route::put("/api/system/systemwidealerts/{id}", alerts::put),
    Route::get("/actuator", index::actuator),
    Route::get("/actuator/health", |cx| started(cx, health::check)),
    Route::get("/actuator/info", health::info),
    Route::get("/actuator/prometheus", metrics::read),
];

api::component!(ROUTES);

fn started(cx: &Context, handler: fn(&Context) -> Result<Reply>) -> Result<Reply> {
    first_start::complete(cx)?;
    handler(cx)
}
