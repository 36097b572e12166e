//! The sequence of changes, from which a backup of a running site is consistent.
//!
//! `Tx::changed` notes an object at the commit. Code calls these for what changes no listing, and before it deletes.

use model::Result;
use platform::{params, sql::Value};

use crate::Tx;

pub(crate) fn note_each(tx: &Tx, objects: &str, parameters: &[Value]) -> Result<()> {
    tx.old_execute(&noting(objects), parameters)
}

/// A part's change is one to the record that holds it.
fn noting(objects: &str) -> String {
    format!(
        "INSERT INTO changes (object_id, uuid, kind) SELECT id, uuid, kind FROM objects WHERE id IN \
         (SELECT coalesce(item_id, CASE WHEN kind IN ('bitstream', 'itemtemplate') THEN parent_id ELSE id END) \
         FROM objects WHERE id IN ({objects})) AND kind <> 'site' \
         ON CONFLICT (object_id) DO UPDATE SET position = excluded.position"
    )
}

/// Notes people and groups that are about to be deleted, and all that names them.
pub(crate) fn note_loss_of_principals(tx: &Tx, principals: &str, parameters: &[Value]) -> Result<()> {
    let naming = [
        format!("SELECT object_id FROM policies WHERE principal_id IN ({principals})"),
        format!("SELECT object_id FROM access_conditions WHERE group_id IN ({principals})"),
        format!("SELECT group_id FROM members WHERE member_id IN ({principals})"),
        format!("SELECT id FROM items WHERE submitter_id IN ({principals})"),
        format!(
            "SELECT s.item_id FROM tasks t JOIN submissions s ON s.id = t.submission_id \
             WHERE t.group_id IN ({principals}) OR t.owner_id IN ({principals})"
        ),
    ];
    note_each(tx, &format!("{principals} UNION ALL {}", naming.join(" UNION ALL ")), parameters)
}

/// Notes the item's versions, which share their history's last number and point to each other's parts.
pub(crate) fn note_versions(tx: &Tx, item: Option<i64>) -> Result<()> {
    note_each(
        tx,
        "SELECT v.item_id FROM versions own JOIN versions v USING (history_id) WHERE own.item_id = ?1",
        params![item],
    )
}

pub(crate) use crate::journal::changes::note;
