//! Which version is the current one.

use model::{
    Kind, Result,
    ids::{HistoryId, ObjectId, RelationshipId},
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
    last_copied.map_or(Ok(()), |last_copied| become_current(tx, item, last_copied))
}

/// `last_copied` is the highest id of a relationship that the item has had the chance to copy.
fn become_current(tx: &Tx, item: ObjectId, last_copied: RelationshipId) -> Result<()> {
    let Some(current) = archived_beside(tx, item)?.into_iter().find(|other| !other.is_superseded) else {
        return relationships::take_over(tx, item);
    };
    set_superseded(tx, current.id, true)?;
    hand_over_mappings(tx, current.id, item)?;
    relationships::hand_over(tx, current.id, item, last_copied)
}

/// Has a version that is back from the trash be the current one if it is the latest, and else be superseded.
///
/// `last_relationship` is the highest id that any relationship had when it was deleted.
pub(crate) fn rejoin(tx: &Tx, item: ObjectId, last_relationship: RelationshipId) -> Result<()> {
    #[derive(FromRow)]
    struct Standing {
        is_superseded: bool,
        latest: ObjectId,
    }

    let standing = tx.fetch_optional(&sql!(
        "SELECT mine.is_superseded, v.item_id AS latest
         FROM versions own
         JOIN items mine ON mine.id = own.item_id AND mine.state IN ('archived', 'withdrawn')
         JOIN versions v ON v.history_id = own.history_id
         JOIN items d ON d.id = v.item_id AND d.state IN ('archived', 'withdrawn')
         WHERE own.item_id = {item}
         ORDER BY v.number DESC
         LIMIT 1"
    ))?;
    let Some(Standing { is_superseded, latest }) = standing else { return Ok(()) };
    if is_superseded == (latest == item) {
        set_superseded(tx, item, !is_superseded)?;
    }
    if latest == item {
        become_current(tx, item, last_relationship)
    } else if is_superseded {
        Ok(())
    } else {
        hand_over_mappings(tx, item, latest)?;
        objects::touch_ids(tx, latest, None)
    }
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
