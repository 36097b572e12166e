//! The order of an item's relationships of one label. Where they stand for names, plain names stand among them.

use model::{Result, config::entities::Entities};
use sql::sql;

use super::{borrowers, ends::End};
use crate::{Tx, journal::changes, settings::config};

/// Shows a hidden end at a place, or else last.
pub(super) fn show(tx: &Tx, end: &End, wanted_place: Option<u64>) -> Result<()> {
    let End { relationship, side, item_id, label, .. } = end;
    let plain_names = config::load::<Entities>()?.name_field(label).map(|field| format!("$.\"{field}\""));
    let last: u64 = tx.fetch_value(&sql!(
        "SELECT (SELECT count(*) FROM relationship_ends WHERE item_id = {item_id} AND label = {label} AND is_shown = 1)
             + coalesce(json_array_length(metadata, {plain_names}), 0)
         FROM objects WHERE id = {item_id}"
    ))?;
    let place = wanted_place.unwrap_or(last).min(last);
    shift(tx, end, place, 1)?;
    tx.execute(&sql!(
        "UPDATE relationship_ends SET is_shown = 1, place = {place}
         WHERE relationship_id = {relationship} AND is_left = {side}"
    ))?;
    borrowers::note_relinked(tx, end)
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
