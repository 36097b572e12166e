//! Which version is the current one.

use model::{Kind, Result};
use platform::params;

use crate::{
    Actor, Db, Need, Tx, entities::relationships, legacy::changes, objects, submission::submissions::Submission,
};

/// The other versions that are archived, the latest first, each with whether it is superseded.
fn archived_beside(db: &Db, item: i64) -> Result<Vec<(i64, bool)>> {
    let sql = "SELECT d.id, d.is_superseded FROM versions own JOIN versions v USING (history_id) JOIN items d ON d.id = v.item_id \
               WHERE own.item_id = ?1 AND v.item_id <> ?1 AND d.state IN ('archived', 'withdrawn') ORDER BY v.number DESC";
    db.rows(sql, params![item])?.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
}

/// Whoever administers an item may deposit its next version in the same collection, with no right to submit there.
pub(crate) fn may_continue(tx: &Tx, actor: &Actor, draft: &Submission) -> Result<bool> {
    let Some(&(previous, _)) = archived_beside(tx, draft.item.id)?.first() else { return Ok(false) };
    Ok(objects::by_id(tx, actor, Kind::Item, previous)?.parent_id == Some(draft.collection.id)
        && !objects::permitted_among(tx, actor, Kind::Item, &[previous], Need::Admin)?.is_empty())
}

fn set_superseded(tx: &Tx, item: i64, is_superseded: bool) -> Result<()> {
    tx.old_execute("UPDATE items SET is_superseded = ?2 WHERE id = ?1", params![item, is_superseded])?;
    objects::touch_ids(tx, item, None)
}

fn hand_over_mappings(tx: &Tx, from: i64, to: i64) -> Result<()> {
    let sql = "UPDATE mappings SET item_id = ?2 WHERE item_id = ?1 AND collection_id NOT IN (SELECT collection_id FROM mappings WHERE item_id = ?2) \
               AND collection_id <> (SELECT parent_id FROM objects WHERE id = ?2)";
    tx.old_execute(sql, params![from, to])
}

/// A version that arrives in the archive takes the current one's place in searches, mappings and relationships.
pub(crate) fn supersede_others(tx: &Tx, item: i64) -> Result<()> {
    let Some(copied_to) = tx.optional("SELECT last_relationship FROM versions WHERE item_id = ?1", params![item])?
    else {
        return Ok(());
    };
    let Some((previous, _)) = archived_beside(tx, item)?.into_iter().find(|(_, is_superseded)| !is_superseded) else {
        return relationships::take_over(tx, item);
    };
    set_superseded(tx, previous, true)?;
    hand_over_mappings(tx, previous, item)?;
    relationships::hand_over(tx, previous, item, copied_to)
}

/// Takes an item out of its history. If it was the current version, the one before is that again.
pub(crate) fn leave(tx: &Tx, item: i64) -> Result<()> {
    changes::note_versions(tx, Some(item))?;
    let others = archived_beside(tx, item)?;
    let Some(history) =
        tx.optional::<i64>("DELETE FROM versions WHERE item_id = ?1 RETURNING history_id", params![item])?
    else {
        return Ok(());
    };
    if let Some((previous, _)) = others.first().filter(|_| others.iter().all(|(_, is_superseded)| *is_superseded)) {
        set_superseded(tx, *previous, false)?;
        hand_over_mappings(tx, item, *previous)?;
        relationships::take_over(tx, *previous)?;
    }
    let sql =
        "DELETE FROM version_histories WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM versions WHERE history_id = ?1)";
    tx.old_execute(sql, params![history])
}
