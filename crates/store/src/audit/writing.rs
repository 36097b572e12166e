//! Turns a transaction's notes into entries, just before it commits.

use std::collections::BTreeMap;

use model::{Kind, Result, audit::Action, ids::ObjectId};
use serde_json::{Value, json};
use sql::{FromRow, Sql, sql};

use super::{changes::Notes, rows::COLUMNS};
use crate::{Actor, Tx, db::connection::Author, now};

const OBJECTS_AT_ONCE: u16 = 200;
/// The notes that are read at once end with the object whose notes take them past this.
const BYTES_AT_ONCE: u32 = 2 << 20;

impl Author {
    /// A person who makes a request. `token` is the name of the API token that they used, if they used one.
    pub fn person(actor: &Actor, token: Option<&str>) -> Self {
        Self { person: actor.uuid().map(Into::into), token: token.map(Into::into), job: None }
    }
}

#[derive(FromRow)]
struct Note {
    object_id: ObjectId,
    aspect: String,
    old_value: Option<String>,
    new_value: Option<String>,
}

/// Takes all notes, and writes an entry for each object that they show to have changed.
pub(crate) fn write_entries(tx: &Tx) -> Result<()> {
    write_entries_as(tx, |action| action)
}

/// As [`write_entries`]. `called` gives the action that an entry shows, from the one that its notes tell of.
pub(super) fn write_entries_as(tx: &Tx, called: fn(Action) -> Action) -> Result<()> {
    // Not `IN`: PostgreSQL knows the table only as empty, and would run the subquery again for each note.
    let take_notes = sql!(
        "DELETE FROM audit_notes WHERE object_id <= {} RETURNING object_id, aspect, old_value, new_value",
        last_object_of_batch(),
    );
    loop {
        let mut noted = BTreeMap::<ObjectId, Notes>::new();
        let mut bytes = 0;
        for note in tx.fetch_all::<Note>(&take_notes)? {
            bytes += [&note.old_value, &note.new_value].into_iter().flatten().map(String::len).sum::<usize>();
            noted.entry(note.object_id).or_default().add(note.aspect, note.old_value, note.new_value);
        }
        let is_last = noted.len() < OBJECTS_AT_ONCE.into() && bytes < usize::try_from(BYTES_AT_ONCE)?;
        let mut rows = Vec::new();
        for (id, notes) in noted {
            rows.extend(row_of(tx, id, &notes, called)?);
        }
        if !rows.is_empty() {
            insert(tx, &rows)?;
        }
        if is_last {
            return Ok(());
        }
    }
}

/// The highest id among the objects whose notes are read next.
///
/// Nearly every transaction has a few small notes. They are all taken, which spares weighing them by object.
fn last_object_of_batch() -> Sql {
    sql!(
        "coalesce(
             (
                 SELECT CASE WHEN count(*) < {objects} AND total(bytes) < {bytes} THEN coalesce(max(object_id), 0) END
                 FROM (SELECT object_id, {size} AS bytes FROM audit_notes LIMIT {objects}) few
             ),
             (
                 SELECT max(object_id) FROM (
                     SELECT object_id, total(bytes) OVER (ORDER BY object_id) - bytes AS bytes_before
                     FROM (
                         SELECT object_id, total({size}) AS bytes
                         FROM audit_notes GROUP BY object_id ORDER BY object_id LIMIT {objects}
                     ) weighed
                 ) running
                 WHERE bytes_before < {bytes}
             )
         )",
        size = sql!("coalesce(octet_length(old_value), 0) + coalesce(octet_length(new_value), 0)"),
        objects = Sql::number(OBJECTS_AT_ONCE.into()),
        bytes = Sql::number(BYTES_AT_ONCE.into()),
    )
}

/// Writes an entry that lists no changes.
pub(super) fn write_bare_entry(tx: &Tx, id: ObjectId, action: Action) -> Result<()> {
    insert(tx, &[json!([id, action, "[]", null, null, null])])
}

/// The list that `insert` reads an object's entry from. `None` if the object has not changed.
fn row_of(tx: &Tx, id: ObjectId, notes: &Notes, called: fn(Action) -> Action) -> Result<Option<Value>> {
    let Some(action) = notes.action() else { return Ok(None) };
    let mut changes = notes.changes()?;
    if action == Action::Update && changes.is_empty() {
        return Ok(None);
    }
    let remains = notes.remains()?;
    // Of a person who is deleted, only the UUID is kept.
    if remains.kind == Some(Kind::Person) {
        tx.execute(&sql!("DELETE FROM audit_entries WHERE object = {}", remains.uuid))?;
        changes.clear();
    }
    Ok(Some(json!([id, called(action), serde_json::to_string(&changes)?, remains.uuid, remains.kind, remains.holder])))
}

fn insert(tx: &Tx, rows: &[Value]) -> Result<()> {
    let author = tx.author.borrow();
    let request = platform::log::request_id();
    tx.execute(&sql!(
        "INSERT INTO audit_entries ({COLUMNS})
         SELECT uuid, kind,
             -- A holder that was deleted with its parts is still in the table of changes.
             CASE WHEN kind IN ('bundle', 'bitstream', 'itemtemplate', 'group')
                  THEN (SELECT c.uuid FROM changes c WHERE c.object_id = holder_id) END,
             action, {now}, {person}, {token}, {job}, {request}, changed
         FROM (
             SELECT s.value ->> 1 AS action,
                 s.value ->> 2 AS changed,
                 coalesce(o.uuid, s.value ->> 3) AS uuid,
                 coalesce(o.kind, s.value ->> 4) AS kind,
                 coalesce(o.item_id, o.parent_id, CAST(s.value ->> 5 AS BIGINT)) AS holder_id
             FROM {rows} s LEFT JOIN objects o ON o.id = CAST(s.value ->> 0 AS BIGINT)
         ) noted
         -- A file with no holder belongs to a process.
         WHERE uuid IS NOT NULL AND (kind <> 'bitstream' OR holder_id IS NOT NULL)",
        now = now(),
        person = author.person,
        token = author.token,
        job = author.job,
        request = request.as_deref(),
        rows = sql::each_row(rows)?,
    ))
}
