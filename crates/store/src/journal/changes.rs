//! The sequence of changes, from which a backup of a running site is consistent.
//!
//! `Tx::changed` notes an object at the commit. Code calls these for what changes no index entry, and before it deletes.

use model::{Result, ids::ObjectId};
use sql::{Sql, sql};

use crate::Tx;

/// Moves these objects to the end of the sequence.
pub(crate) fn note(tx: &Tx, objects: &[ObjectId]) -> Result<()> {
    tx.execute_later(&noting(sql!("SELECT value FROM {}", sql::each_number(objects.iter().copied()))))
}

/// As [`note`], for the ids that a query selects.
pub(crate) fn note_each(tx: &Tx, objects: Sql) -> Result<()> {
    tx.execute(&noting(objects))
}

/// A part's change is one to the record that holds it.
fn noting(objects: Sql) -> Sql {
    sql!(
        "INSERT INTO changes (object_id, uuid, kind)
         SELECT id, uuid, kind FROM objects
         WHERE id IN (
             SELECT coalesce(item_id, CASE WHEN kind IN ('bitstream', 'itemtemplate') THEN parent_id ELSE id END)
             FROM objects WHERE id IN ({objects})
         ) AND kind <> 'site'
         ON CONFLICT (object_id) DO UPDATE SET position = excluded.position"
    )
}

/// Notes the people and groups that a query selects, which are about to be deleted, and all that names them.
pub(crate) fn note_loss_of_principals(tx: &Tx, principals: Sql) -> Result<()> {
    let affected = sql!(
        "{principals}
         UNION ALL SELECT object_id FROM policies WHERE principal_id IN ({principals})
         UNION ALL SELECT object_id FROM access_conditions WHERE group_id IN ({principals})
         UNION ALL SELECT group_id FROM members WHERE member_id IN ({principals})
         UNION ALL SELECT id FROM items WHERE submitter_id IN ({principals})
         UNION ALL SELECT s.item_id FROM tasks t JOIN submissions s ON s.id = t.submission_id
             WHERE t.group_id IN ({principals}) OR t.owner_id IN ({principals})"
    );
    note_each(tx, affected)
}

/// Notes the item's versions, which share their history's last number and point to each other's parts.
pub(crate) fn note_versions(tx: &Tx, item: Option<ObjectId>) -> Result<()> {
    note_each(
        tx,
        sql!("SELECT v.item_id FROM versions own JOIN versions v USING (history_id) WHERE own.item_id = {item}"),
    )
}
