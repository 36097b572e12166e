//! The order of an item's relationships of one label. Where they stand for names, plain names stand among them.

use anyhow::Context;
use model::{
    Result,
    config::entities::Entities,
    ids::{ObjectId, RelationshipId},
};
use sql::{FromRow, sql};

use super::{borrowers, ends::End};
use crate::{Tx, journal::changes, settings::config};

/// Shows a hidden end at a place, or else last.
pub(super) fn show(tx: &Tx, end: &End, wanted_place: Option<u64>) -> Result<()> {
    let last = after_the_last(tx, end)?;
    let place = wanted_place.unwrap_or(last).min(last);
    shift(tx, end, place, 1)?;
    mark_shown(tx, end, place)?;
    borrowers::note_relinked(tx, end)
}

/// Shows hidden ends of one item and one label after all that it shows.
pub(super) fn show_last(tx: &Tx, ends: &[End]) -> Result<()> {
    let Some(first) = ends.first() else { return Ok(()) };
    let last = after_the_last(tx, first)?;
    shift(tx, first, last, ends.len() as i64)?;
    for (place, end) in (last..).zip(ends) {
        mark_shown(tx, end, place)?;
    }
    borrowers::note_relinked(tx, first)
}

/// The first place that the end's item has free under its label.
fn after_the_last(tx: &Tx, End { item_id, label, .. }: &End) -> Result<u64> {
    let shown = sql!("relationship_ends WHERE item_id = {item_id} AND label = {label} AND is_shown = 1");
    let Some(plain_names) = config::load::<Entities>()?.name_field(label).map(|field| format!("$.\"{field}\"")) else {
        // An author may have thousands of works, which need not be counted.
        let last = tx.fetch_optional_value(&sql!("SELECT place + 1 FROM {shown} ORDER BY place DESC LIMIT 1"))?;
        return Ok(last.unwrap_or(0));
    };
    tx.fetch_value(&sql!(
        "SELECT (SELECT count(*) FROM {shown}) + coalesce(json_array_length(metadata, {plain_names}), 0)
         FROM objects WHERE id = {item_id}"
    ))
}

/// Shows an end at a place that is known to be free. The caller notes that its item is relinked.
pub(super) fn mark_shown(tx: &Tx, End { relationship, side, .. }: &End, place: u64) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE relationship_ends SET is_shown = 1, place = {place}
         WHERE relationship_id = {relationship} AND is_left = {side}"
    ))
}

/// Gives the item's ends of these relationships their places, in one statement.
pub(crate) fn set(tx: &Tx, item: ObjectId, places: impl Iterator<Item = (RelationshipId, u64)>) -> Result<()> {
    // Without the `+`, SQLite would read the whole list for each of the item's ends.
    tx.execute(&sql!(
        "UPDATE relationship_ends SET place = CAST(s.value ->> 1 AS BIGINT)
         FROM {} s
         WHERE relationship_id = CAST(s.value ->> 0 AS BIGINT) AND +item_id = {item}
             AND place <> CAST(s.value ->> 1 AS BIGINT)",
        sql::each_row(&Vec::from_iter(places)).context("listing the places of relationships")?,
    ))
}

/// Moves up the ends behind those that are gone, which were shown by one item under one label.
pub(super) fn close_gaps(tx: &Tx, gone: &[&End]) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        relationship_id: RelationshipId,
        place: u64,
    }

    let Some(first @ End { item_id, label, .. }) = gone.first() else { return Ok(()) };
    let mut gaps: Vec<_> = gone.iter().map(|end| end.place).collect();
    gaps.sort_unstable();
    let rest: Vec<Row> = tx.fetch_all(&sql!(
        "SELECT relationship_id, place FROM relationship_ends
         WHERE item_id = {item_id} AND label = {label} AND is_shown = 1"
    ))?;
    let moved_up = |place: u64| place.saturating_sub(gaps.partition_point(|gap| *gap < place) as u64);
    set(tx, *item_id, rest.into_iter().map(|row| (row.relationship_id, moved_up(row.place))))?;
    borrowers::note_relinked(tx, first)
}

/// Hides an end. Those behind it move up.
pub(super) fn hide(tx: &Tx, end: &End) -> Result<()> {
    if !end.is_shown {
        return changes::note(tx, &[end.item_id]);
    }
    mark_hidden(tx, end)?;
    shift(tx, end, end.place + 1, -1)?;
    borrowers::note_relinked(tx, end)
}

/// Hides a shown end whose place a plain value has taken, so the others stay where they are.
pub(super) fn give_up_to_plain_value(tx: &Tx, end: &End) -> Result<()> {
    mark_hidden(tx, end)?;
    borrowers::note_relinked(tx, end)
}

fn mark_hidden(tx: &Tx, end: &End) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE relationship_ends SET is_shown = 0 WHERE relationship_id = {} AND is_left = {}",
        end.relationship,
        end.side,
    ))
}

/// Moves the item's shown ends of the same label, from a place onward.
fn shift(tx: &Tx, end: &End, from: u64, by: i64) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE relationship_ends SET place = place + {by}
         WHERE item_id = {} AND label = {} AND place >= {from} AND is_shown = 1",
        end.item_id,
        end.label,
    ))
}
