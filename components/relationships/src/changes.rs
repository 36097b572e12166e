//! Creating, changing and deleting a relationship.
//!
//! A name variant is what one item calls the other. DSpace's `rightwardValue` is the left item's name for the right
//! one, and `leftwardValue` is the reverse.

use api::{Context, Reply, etag, objects::load_referent};
use model::{Error, Kind, Result, text};
use serde::Deserialize;
use store::{
    Tx,
    entities::relationships::{self, Changeable, Copying, EndChange, Participant, Side},
};

use crate::types;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SentRelationship {
    left_place: Option<i64>,
    right_place: Option<i64>,
    leftward_value: Option<String>,
    rightward_value: Option<String>,
}

/// Runs a change to the relationship that the path names, after the permission and `If-Match` checks.
fn change<T>(cx: &Context, change: impl FnOnce(&Tx, Changeable) -> Result<T>) -> Result<T> {
    cx.actor.require_login()?;
    cx.db.write(|tx| {
        let relationship = relationships::authorize(tx, &cx.actor, cx.number()?)?;
        etag::require_match(cx, relationship.revision)?;
        change(tx, relationship)
    })
}

/// A blank name variant is none.
fn name_variant(sent: Option<&str>) -> Result<Option<&str>> {
    match sent {
        Some(name) if !name.trim().is_empty() => Ok(Some(text::name("name variant", Some(name))?)),
        _ => Ok(None),
    }
}

/// In DSpace, -1 is the last place.
fn place(sent: i64) -> u64 {
    if sent < 0 { u64::MAX } else { sent.unsigned_abs() }
}

/// Relates the two items that the body lists.
pub fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let type_id = types::type_id(cx, "relationshipType")?;
    let relationship_type = types::load(type_id).map_err(|error| error.missing_as(Error::Unprocessable))?;
    let [left_uri, right_uri] = cx.uris()?[..] else {
        return Err(Error::unprocessable("The body must list two items: the left, and the right"));
    };
    let name_for_right = name_variant(cx.parameter("rightwardValue"))?;
    let name_for_left = name_variant(cx.parameter("leftwardValue"))?;
    let relationship = cx.db.write(|tx| {
        let left = load_referent(cx, left_uri, Kind::Item)?;
        let right = load_referent(cx, right_uri, Kind::Item)?;
        let left = Participant { item: &left, other_name: name_for_right };
        let right = Participant { item: &right, other_name: name_for_left };
        relationships::create(tx, &cx.actor, &relationship_type, left, right)
    })?;
    cx.created(relationship)
}

/// Sets the places and the name variants.
pub fn put(cx: &Context) -> Result<Reply> {
    let relationship = change(cx, |tx, relationship| {
        let sent: SentRelationship = cx.json()?;
        let left =
            EndChange { place: sent.left_place.map(place), other_name: name_variant(sent.rightward_value.as_deref())? };
        let right =
            EndChange { place: sent.right_place.map(place), other_name: name_variant(sent.leftward_value.as_deref())? };
        relationships::update(tx, &relationship, left, right)
    })?;
    cx.one(relationship)
}

/// Puts the item that the body names on one side.
pub fn replace_item(cx: &Context, side: Side) -> Result<Reply> {
    let relationship = change(cx, |tx, relationship| {
        let uri = cx.uri().map_err(Error::into_unprocessable)?;
        let item = load_referent(cx, uri, Kind::Item)?;
        relationships::replace_item(tx, &cx.actor, &relationship, side, &item)
    })?;
    cx.one(relationship)
}

/// Deletes a relationship. Either item can keep the virtual metadata that it had from the other, as plain values.
pub fn delete(cx: &Context) -> Result<Reply> {
    let copying = match cx.parameter("copyVirtualMetadata") {
        // DSpace's UI sends `none` or `undefined` when the user has chosen nothing.
        None | Some("none" | "undefined") => Copying::Sides([false, false]),
        Some("left") => Copying::Sides([true, false]),
        Some("right") => Copying::Sides([false, true]),
        Some("all") => Copying::Sides([true, true]),
        Some("configured") => Copying::Configured,
        Some(_) => return Err(Error::bad_request("copyVirtualMetadata must be all, left, right, configured or none")),
    };
    change(cx, |tx, relationship| relationships::delete(tx, &cx.actor, relationship, &copying))?;
    Ok(Reply::no_content())
}
