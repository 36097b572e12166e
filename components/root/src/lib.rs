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
    Route::get("/api", |cx| started(cx, index::root)).about("The links that clients start from").gives("Resource"),
    Route::get("/api/security/csrf", |_| Ok(Reply::no_content().with_new_csrf_token()))
        .about("Get a CSRF token")
        .gives("Nothing"),
    Route::get("/api/core/sites", |cx| started(cx, |cx| objects::list(cx, Site, &[]))),
    Route::get("/api/core/sites/{id}", |cx| started(cx, |cx| objects::read(cx, Site))),
    Route::patch("/api/core/sites/{id}", |cx| objects::patch(cx, Site)),
    Route::get("/api/pid/find", |cx| started(cx, find::by_handle))
        .about("Find an object by its handle or DOI")
        .takes("identifier!")
        .gives("Redirect"),
    Route::get("/api/dso/find", find::by_uuid).about("Find an object by its UUID").takes("uuid!").gives("Redirect"),
    Route::unsupported("/api/config/properties"),
    Route::get("/api/config/properties/{name}", properties::read).about("Read a public setting"),
    Route::get("/api/system/systemwidealerts", alerts::list),
    Route::post("/api/system/systemwidealerts", alerts::create).body("Alert"),
    Route::get("/api/system/systemwidealerts/search/active", alerts::active),
    Route::get("/api/system/systemwidealerts/{id}", alerts::read),
    Route::put("/api/system/systemwidealerts/{id}", alerts::put).body("Alert"),
    Route::get("/actuator", index::actuator).about("The links of monitoring").gives("Resource"),
    Route::get("/actuator/health", |cx| started(cx, health::check)).about("Check the server's health").gives("Json"),
    Route::get("/actuator/info", health::info).about("Describe the server").gives("Json"),
    Route::get("/actuator/prometheus", metrics::read).about("Read the metrics").gives("Text"),
];

api::component!(ROUTES);

fn started(cx: &Context, handler: fn(&Context) -> Result<Reply>) -> Result<Reply> {
    first_start::complete(cx)?;
    handler(cx)
}
