//! Relationships between items, and their types.

mod searches;

use api::{Context, Reply, Route, etag, objects::load_referent};
use model::{
    Error, Kind, Result,
    config::entities::{Entities, RelationshipType},
    text,
};
use serde::Deserialize;
use store::{
    Tx,
    entities::relationships::{self, Changeable, Copying, Relationship},
    registry::entity_types,
    settings::config,
};

const ROUTES: &[Route] = &[
    Route::get("/api/core/relationshiptypes", |cx| list_types(cx, config::load::<Entities>()?.relationships.clone())),
    Route::get("/api/core/relationshiptypes/search/byEntityType", types_by_entity_type).takes("type!"),
    Route::get("/api/core/relationshiptypes/{id}", |cx| cx.one(kind(cx.number()?)?)),
    Route::get("/api/core/relationships", |cx| searches::list(cx, &[])),
    Route::post("/api/core/relationships", create).takes("relationshipType! leftwardValue rightwardValue").body("Uris"),
    Route::get("/api/core/relationships/search/byLabel", searches::by_label).takes("label! dso relatedEntityType"),
    Route::get("/api/core/relationships/search/byItemsAndType", searches::by_items_and_type)
        .takes("typeId! relationshipLabel! focusItem! relatedItem!"),
    Route::get("/api/core/relationships/{id}", |cx| cx.one(load(cx)?)),
    Route::put("/api/core/relationships/{id}", put).body("Relationship"),
    Route::delete("/api/core/relationships/{id}", delete).takes("copyVirtualMetadata"),
    Route::get("/api/core/relationships/{id}/relationshipType", |cx| cx.follow(load(cx)?)),
    Route::put("/api/core/relationships/{id}/leftItem", |cx| replace_item(cx, true)).body("Uris"),
    Route::put("/api/core/relationships/{id}/rightItem", |cx| replace_item(cx, false)).body("Uris"),
];

api::component!(ROUTES);

fn kind(id: i64) -> Result<RelationshipType> {
    config::load::<Entities>()?.relationship(id).cloned().ok_or_else(|| Error::not_found("relationship type", id))
}

fn type_id(cx: &Context, parameter: &str) -> Result<i64> {
    let not_a_number =
        |_| Error::bad_request(format!("The parameter `{parameter}` must be the id of a relationship type"));
    cx.required_parameter(parameter)?.parse().map_err(not_a_number)
}

fn list_types(cx: &Context, types: Vec<RelationshipType>) -> Result<Reply> {
    cx.list("relationshiptypes", |page| Ok(page.cut(types)))
}

fn types_by_entity_type(cx: &Context) -> Result<Reply> {
    let found =
        entity_types::labelled(cx.required_parameter("type")?).map_err(|error| error.missing_as(Error::BadRequest))?;
    list_types(cx, config::load::<Entities>()?.involving(&found.label))
}

fn load(cx: &Context) -> Result<Relationship> {
    relationships::load(&cx.db, &cx.actor, cx.number()?)
}

fn change<T>(cx: &Context, change: impl FnOnce(&Tx, Changeable) -> Result<T>) -> Result<T> {
    cx.actor.require_login()?;
    cx.db.write(|tx| {
        let relationship = relationships::authorize(tx, &cx.actor, cx.number()?)?;
        etag::require_match(cx, relationship.revision)?;
        change(tx, relationship)
    })
}

fn name_variant(sent: Option<&str>) -> Result<Option<&str>> {
    sent.filter(|name| !name.trim().is_empty()).map(|name| text::name("name variant", Some(name))).transpose()
}

fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let kind = kind(type_id(cx, "relationshipType")?).map_err(|error| error.missing_as(Error::Unprocessable))?;
    let [left, right] = cx.uris()?[..] else {
        return Err(Error::unprocessable("The body must list two items: the left, and the right"));
    };
    let names = (name_variant(cx.parameter("rightwardValue"))?, name_variant(cx.parameter("leftwardValue"))?);
    cx.created(cx.db.write(|tx| {
        let (left, right) = (load_referent(cx, left, Kind::Item)?, load_referent(cx, right, Kind::Item)?);
        relationships::create(tx, &cx.actor, &kind, [(&left, names.0), (&right, names.1)])
    })?)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Sent {
    left_place: Option<i64>,
    right_place: Option<i64>,
    leftward_value: Option<String>,
    rightward_value: Option<String>,
}

fn put(cx: &Context) -> Result<Reply> {
    cx.one(change(cx, |tx, relationship| {
        let sent: Sent = cx.json()?;
        // In DSpace, -1 is the last place.
        let place = |sent: Option<i64>| sent.map(|place| u64::try_from(place).unwrap_or(u64::MAX));
        let left = (place(sent.left_place), name_variant(sent.rightward_value.as_deref())?);
        relationships::update(
            tx,
            &relationship,
            [left, (place(sent.right_place), name_variant(sent.leftward_value.as_deref())?)],
        )
    })?)
}

fn replace_item(cx: &Context, is_left: bool) -> Result<Reply> {
    cx.one(change(cx, |tx, relationship| {
        let item = load_referent(cx, cx.uri().map_err(Error::into_unprocessable)?, Kind::Item)?;
        relationships::replace_item(tx, &cx.actor, &relationship, is_left, &item)
    })?)
}

fn delete(cx: &Context) -> Result<Reply> {
    let copying = match cx.parameter("copyVirtualMetadata") {
        // DSpace's UI sends the last two when it has no wish.
        None | Some("none" | "undefined") => Copying::Sides([false, false]),
        Some("left") => Copying::Sides([true, false]),
        Some("right") => Copying::Sides([false, true]),
        Some("all") => Copying::Sides([true, true]),
        Some("configured") => Copying::Configured,
        Some(_) => return Err(Error::bad_request("copyVirtualMetadata must be all, left, right, configured or none")),
    };
    change(cx, |tx, relationship| relationships::delete(tx, &cx.actor, relationship, &copying))
        .map(|()| Reply::no_content())
}
