//! The order of an item's relationships of one label. Where they stand for names, plain names stand among them.

use model::{Result, config::entities::Entities};
use platform::params;

use super::{End, virtuals};
use crate::{Tx, settings::config};

/// Hides an end. Unless a plain value has taken its place, those behind it move up.
pub(super) fn take_out(tx: &Tx, end: &End, is_replaced: bool) -> Result<()> {
    if !end.is_shown {
        return crate::legacy::changes::note(tx, &[end.item_id]);
    }
    let sql = "UPDATE relationship_ends SET is_shown = 0 WHERE relationship_id = ?1 AND is_left = ?2";
    tx.old_execute(sql, params![end.relationship, end.is_left])?;
    if !is_replaced {
        shift(tx, end, end.place + 1, -1)?;
    }
    virtuals::relinked(tx, end)
}

/// Shows a hidden end at a place, or else last.
pub(super) fn put_in(tx: &Tx, end: &End, place: Option<u64>) -> Result<()> {
    let names = config::load::<Entities>()?.name_field(&end.label).map(|field| format!("$.\"{field}\""));
    let last: u64 = tx.value(
        "SELECT (SELECT count(*) FROM relationship_ends WHERE item_id = ?1 AND label = ?2 AND is_shown = 1) \
         + coalesce(json_array_length(metadata, ?3), 0) FROM objects WHERE id = ?1",
        params![end.item_id, end.label, names],
    )?;
    let place = place.map_or(last, |place| place.min(last));
    shift(tx, end, place, 1)?;
    let sql = "UPDATE relationship_ends SET is_shown = 1, place = ?3 WHERE relationship_id = ?1 AND is_left = ?2";
    tx.old_execute(sql, params![end.relationship, end.is_left, place])?;
    virtuals::relinked(tx, end)
}

fn shift(tx: &Tx, end: &End, from: u64, by: i64) -> Result<()> {
    let sql = "UPDATE relationship_ends SET place = place + ?4 WHERE item_id = ?1 AND label = ?2 AND place >= ?3 AND is_shown = 1";
    tx.old_execute(sql, params![end.item_id, end.label, from, by])
}
