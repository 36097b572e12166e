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
    Route::get("/api", |cx| after_first_start(cx, index::root))
        .about("Get the links that clients start from")
        .gives("Root"),
    Route::get("/api/security/csrf", |_| Ok(Reply::no_content().with_new_csrf_token()))
        .about("Get a CSRF token")
        .gives_nothing(),
    Route::get("/api/core/sites", |cx| after_first_start(cx, |cx| objects::list(cx, Site, &[])))
        .about("List the one site")
        .gives_page("sites", "Site"),
    Route::get("/api/core/sites/{id}", |cx| after_first_start(cx, |cx| objects::read(cx, Site)))
        .about("Read the site")
        .gives("Site"),
    Route::patch("/api/core/sites/{id}", |cx| objects::patch(cx, Site))
        .about("Change the site's metadata")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Site"),
    Route::get("/api/pid/find", |cx| after_first_start(cx, find::by_handle))
        .about("Find an object by its handle or DOI")
        .requires(&["identifier"])
        .responds("Redirect"),
    Route::get("/api/dso/find", find::by_uuid)
        .about("Find an object by its UUID")
        .requires(&["uuid"])
        .responds("Redirect"),
    Route::unsupported("/api/config/properties"),
    Route::get("/api/config/properties/{name}", properties::read).about("Read a public setting").gives("Property"),
    Route::get("/api/system/systemwidealerts", alerts::list)
        .about("List the alert, if there is one")
        .gives_page("systemwidealerts", "SystemWideAlert"),
    Route::post("/api/system/systemwidealerts", alerts::create)
        .about("Create the alert")
        .body("Alert")
        .creates("SystemWideAlert"),
    Route::get("/api/system/systemwidealerts/search/active", alerts::active)
        .about("List the alert, if it is active")
        .gives_page("systemwidealerts", "SystemWideAlert"),
    Route::get("/api/system/systemwidealerts/{id}", alerts::read).about("Read the alert").gives("SystemWideAlert"),
    Route::put("/api/system/systemwidealerts/{id}", alerts::put)
        .about("Replace the alert")
        .body("Alert")
        .gives("SystemWideAlert"),
    Route::get("/actuator", index::actuator).about("Get the links of monitoring").gives("ActuatorIndex"),
    Route::get("/actuator/health", |cx| after_first_start(cx, health::check))
        .about("Check the server's health")
        .responds("Health"),
    Route::get("/actuator/info", health::info).about("Describe the server").gives_json("ServerInfo"),
    Route::get("/actuator/prometheus", metrics::read).about("Read the metrics").responds("Metrics"),
];

api::family!(ROUTES);

/// Runs a handler that needs the site and its first administrator, and creates them if this is the first start.
fn after_first_start(cx: &Context, handler: fn(&Context) -> Result<Reply>) -> Result<Reply> {
    first_start::complete(cx)?;
    handler(cx)
}
