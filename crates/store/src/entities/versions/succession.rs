//! Which version is the current one.

use model::{
    Kind, Result,
    ids::{HistoryId, ObjectId},
};
use sql::{FromRow, sql};

use crate::{
    Actor, Db, Need, Tx, entities::relationships, journal::changes, objects, submission::submissions::Submission,
};

#[derive(FromRow)]
struct Archived {
    id: ObjectId,
    is_superseded: bool,
}

/// The item's other versions that are archived or withdrawn, the latest first.
fn archived_beside(db: &Db, item: ObjectId) -> Result<Vec<Archived>> {
    db.fetch_all(&sql!(
        "SELECT d.id, d.is_superseded
         FROM versions own JOIN versions v USING (history_id) JOIN items d ON d.id = v.item_id
         WHERE own.item_id = {item} AND v.item_id <> {item} AND d.state IN ('archived', 'withdrawn')
         ORDER BY v.number DESC"
    ))
}

/// Whoever administers an item may deposit its next version in the same collection, with no right to submit there.
pub(crate) fn may_continue(tx: &Tx, actor: &Actor, draft: &Submission) -> Result<bool> {
    let others = archived_beside(tx, draft.item.id)?;
    let Some(previous) = others.first() else { return Ok(false) };
    if objects::by_id(tx, actor, Kind::Item, previous.id)?.parent_id != Some(draft.collection.id) {
        return Ok(false);
    }
    let administered = objects::permitted_among(tx, actor, Kind::Item, &[previous.id], Need::Admin)?;
    Ok(!administered.is_empty())
}

/// A version that arrives in the archive takes the current one's place in searches, mappings and relationships.
pub(crate) fn supersede_others(tx: &Tx, item: ObjectId) -> Result<()> {
    let last_copied =
        tx.fetch_optional_value(&sql!("SELECT last_relationship FROM versions WHERE item_id = {item}"))?;
    let Some(last_copied) = last_copied else { return Ok(()) };
    let Some(current) = archived_beside(tx, item)?.into_iter().find(|other| !other.is_superseded) else {
        return relationships::take_over(tx, item);
    };
    set_superseded(tx, current.id, true)?;
    hand_over_mappings(tx, current.id, item)?;
    relationships::hand_over(tx, current.id, item, last_copied)
}

/// Takes an item out of its history. If it was the current version, the one before is that again.
pub(crate) fn leave(tx: &Tx, item: ObjectId) -> Result<()> {
    changes::note_versions(tx, Some(item))?;
    let others = archived_beside(tx, item)?;
    let history: Option<HistoryId> =
        tx.fetch_optional_value(&sql!("DELETE FROM versions WHERE item_id = {item} RETURNING history_id"))?;
    let Some(history) = history else { return Ok(()) };
    let was_current = others.iter().all(|other| other.is_superseded);
    if was_current && let Some(previous) = others.first() {
        set_superseded(tx, previous.id, false)?;
        hand_over_mappings(tx, item, previous.id)?;
        relationships::take_over(tx, previous.id)?;
    }
    tx.execute(&sql!(
        "DELETE FROM version_histories
         WHERE id = {history} AND NOT EXISTS (SELECT 1 FROM versions WHERE history_id = {history})"
    ))
}

fn set_superseded(tx: &Tx, item: ObjectId, is_superseded: bool) -> Result<()> {
    tx.execute(&sql!("UPDATE items SET is_superseded = {is_superseded} WHERE id = {item}"))?;
    objects::touch_ids(tx, item, None)
}

fn hand_over_mappings(tx: &Tx, from: ObjectId, to: ObjectId) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE mappings SET item_id = {to}
         WHERE item_id = {from}
             AND collection_id NOT IN (SELECT collection_id FROM mappings WHERE item_id = {to})
             AND collection_id <> (SELECT parent_id FROM objects WHERE id = {to})"
    ))
}
