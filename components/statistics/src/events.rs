//! Counts the views and the searches that a UI reports. Those of robots and site administrators are not counted.

use api::{Context, Reply, hal::Resource, parse_uuid};
use http::StatusCode;
use model::{Error, Kind, Result};
use serde::Deserialize;
use store::{
    Need, objects,
    operations::usage::{self, Event},
};

/// The fields of a search event, which the reply repeats.
const SEARCH_FIELDS: [&str; 8] =
    ["query", "scope", "configuration", "dsoType", "clickedObject", "appliedFilters", "sort", "page"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct View {
    target_id: String,
    target_type: String,
    referrer: Option<String>,
}

/// The links to which events are reported.
pub fn index(cx: &Context) -> Result<Reply> {
    let mut index = Resource::of_type("statistics", cx.url("statistics")).field("id", ());
    index.link_below("searchevents");
    index.link_below("viewevents");
    Ok(Reply::hal(index.into_json()))
}

/// Counts a view of an object that the caller may see.
pub fn count_view(cx: &Context) -> Result<Reply> {
    let view: View = cx.json().map_err(Error::into_bad_request)?;
    let invalid = || Error::bad_request("The targetId must be a UUID, and the targetType a type such as item");
    let kind = Kind::from_name(&view.target_type.to_lowercase()).ok_or_else(invalid)?;
    let uuid = parse_uuid(&view.target_id).ok_or_else(invalid)?;
    let object = objects::load(&cx.db, &cx.actor, kind, uuid, Need::View)
        .map_err(|error| error.missing_as(Error::Unprocessable))?;
    if cx.is_counted() {
        usage::count(&cx.db, &[object.id], Event::View);
    }
    let event = Resource::of_type("viewevent", cx.own_url())
        .field("targetId", view.target_id)
        .field("targetType", view.target_type)
        .field("referrer", view.referrer);
    Ok(Reply::hal(event.into_json()).with_status(StatusCode::CREATED))
}

/// Counts a search. What was searched for is not kept.
pub fn count_search(cx: &Context) -> Result<Reply> {
    let sent: serde_json::Value = cx.json().map_err(Error::into_bad_request)?;
    if cx.is_counted() {
        usage::count(&cx.db, &[store::SITE], Event::Search);
    }
    let mut event = Resource::of_type("searchevent", cx.own_url()).field("id", ());
    for name in SEARCH_FIELDS {
        event = event.field(name, &sent[name]);
    }
    Ok(Reply::hal(event.into_json()).with_status(StatusCode::CREATED))
}
