//! Usage statistics: the events that a UI reports, and the reports that it shows.

mod reports;

use api::{Context, Reply, Route, hal::Resource, parse_uuid};
use http::StatusCode;
use model::{Error, Kind, Result};
use serde::Deserialize;
use store::{
    Need, objects,
    operations::usage::{self, Event},
};

const ROUTES: &[Route] = &[
    Route::get("/api/statistics", index).about("The links of statistics").gives("Resource"),
    Route::post("/api/statistics/viewevents", count_view).about("Count a view").body("View"),
    Route::post("/api/statistics/searchevents", count_search).about("Count a search").body("Searched"),
    Route::unsupported("/api/statistics/usagereports"),
    Route::get("/api/statistics/usagereports/search/object", reports::of_object)
        .about("List an object's usage reports")
        .takes("uri!"),
    Route::get("/api/statistics/usagereports/{id}", reports::read).about("Read a usage report"),
];

api::component!(ROUTES);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct View {
    target_id: String,
    target_type: String,
    referrer: Option<String>,
}

fn index(cx: &Context) -> Result<Reply> {
    let mut index = Resource::of_type("statistics", cx.url("statistics")).field("id", ());
    ["searchevents", "viewevents"].into_iter().for_each(|name| index.link_below(name));
    Ok(Reply::hal(index.into_json()))
}

fn count_view(cx: &Context) -> Result<Reply> {
    let view: View = cx.json().map_err(Error::into_bad_request)?;
    let target = Kind::from_name(&view.target_type.to_lowercase()).zip(parse_uuid(&view.target_id));
    let (kind, uuid) = target
        .ok_or_else(|| Error::bad_request("The targetId must be a UUID, and the targetType a type such as item"))?;
    let object = objects::load(&cx.db, &cx.actor, kind, uuid, Need::View)
        .map_err(|error| error.missing_as(Error::Unprocessable))?;
    if !cx.is_robot() {
        usage::count(&cx.db, &[object.id], Event::View);
    }
    let event = Resource::of_type("viewevent", cx.own_url())
        .field("targetId", view.target_id)
        .field("targetType", view.target_type);
    Ok(Reply::hal(event.field("referrer", view.referrer).into_json()).with_status(StatusCode::CREATED))
}

/// What was searched for is not kept.
fn count_search(cx: &Context) -> Result<Reply> {
    let sent: serde_json::Value = cx.json().map_err(Error::into_bad_request)?;
    if !cx.is_robot() {
        usage::count(&cx.db, &[store::SITE], Event::Search);
    }
    let keys = ["query", "scope", "configuration", "dsoType", "clickedObject", "appliedFilters", "sort", "page"];
    let event = Resource::of_type("searchevent", cx.own_url()).field("id", ());
    let event = keys.into_iter().fold(event, |event, key| event.field(key, &sent[key]));
    Ok(Reply::hal(event.into_json()).with_status(StatusCode::CREATED))
}
