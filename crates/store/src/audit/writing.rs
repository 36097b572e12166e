//! Turns a transaction's notes into entries, just before it commits.

use std::collections::BTreeMap;

use model::{Kind, Result, audit::Action};
use platform::params;
use serde_json::json;

use super::{COLUMNS, changes::Notes};
use crate::{Tx, now};

/// Bounds the memory that their metadata takes.
const OBJECTS_AT_ONCE: usize = 200;

pub(crate) fn write_entries(tx: &Tx) -> Result<()> {
    // Not `IN`: PostgreSQL knows the table only as empty, and would run the subquery again for each note.
    let sql = format!(
        "DELETE FROM audit_notes WHERE object_id <= \
         (SELECT max(object_id) FROM (SELECT DISTINCT object_id FROM audit_notes ORDER BY 1 LIMIT {OBJECTS_AT_ONCE})) \
         RETURNING object_id, aspect, old_value, new_value"
    );
    loop {
        let mut noted = BTreeMap::<i64, Notes>::new();
        for mut row in tx.rows(&sql, &[])? {
            noted.entry(row.take()?).or_default().add(row.take()?, row.take()?, row.take()?);
        }
        let is_last = noted.len() < OBJECTS_AT_ONCE;
        insert(tx, noted)?;
        if is_last {
            return Ok(());
        }
    }
}

fn insert(tx: &Tx, noted: BTreeMap<i64, Notes>) -> Result<()> {
    let mut rows = Vec::new();
    for (id, notes) in noted {
        let (Some(action), mut changes, gone) = (notes.action(), notes.changes()?, notes.remains()?) else { continue };
        // Of a person who is deleted, only the UUID is kept.
        if gone[2] == Kind::Person.as_str() {
            tx.old_execute("DELETE FROM audit_entries WHERE object = ?1", params![gone[1].as_str()])?;
            changes.clear();
        }
        if action != Action::Update || !changes.is_empty() {
            rows.push(json!([id, action, serde_json::to_string(&changes)?, gone[1], gone[2], gone[3]]));
        }
    }
    if rows.is_empty() {
        return Ok(());
    }
    // A holder that was deleted with its parts is still in `changes`. A file with no holder is a process's.
    let sql = format!(
        "INSERT INTO audit_entries ({COLUMNS}) SELECT uuid, kind, CASE WHEN kind IN ('bundle', 'bitstream', 'itemtemplate', 'group') \
         THEN (SELECT c.uuid FROM changes c WHERE c.object_id = holder_id) END, action, ?2, ?3, ?4, ?5, ?6, changed \
         FROM (SELECT coalesce(o.uuid, s.value ->> 3) AS uuid, coalesce(o.kind, s.value ->> 4) AS kind, s.value ->> 1 AS action, \
         coalesce(o.item_id, o.parent_id, CAST(s.value ->> 5 AS BIGINT)) AS holder_id, s.value ->> 2 AS changed \
         FROM json_each(?1 /* rows */) s LEFT JOIN objects o ON o.id = CAST(s.value ->> 0 AS BIGINT)) noted \
         WHERE uuid IS NOT NULL AND (kind <> 'bitstream' OR holder_id IS NOT NULL)"
    );
    let (author, request) = (tx.author.borrow(), platform::log::request_id());
    let rows = serde_json::to_string(&rows)?;
    tx.old_execute(&sql, params![rows, now(), author.person, author.token, author.job, request.as_deref()])
}
