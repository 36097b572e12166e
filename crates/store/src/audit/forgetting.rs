//! Takes erased objects out of the audit trail.

use model::{
    Kind, Result,
    audit::{Action, Change, Entry},
    ids::AuditEntryId,
};
use serde_json::Value;
use sql::{Sql, sql};
use uuid::Uuid;

use super::rows::{COLUMNS, EntryRow};
use crate::{Db, Tx, now};

/// Writes the one entry that stays of an erased object, unless it is the object's last entry already.
pub(crate) fn note_erasure(tx: &Tx, object: Uuid, kind: Kind) -> Result<()> {
    let last: Option<Action> = tx.fetch_optional_value(&sql!(
        "SELECT action FROM audit_entries WHERE object = {object} ORDER BY id DESC LIMIT 1"
    ))?;
    if last == Some(Action::Erase) {
        return Ok(());
    }
    let author = tx.author.borrow();
    let request = platform::log::request_id();
    tx.execute(&sql!(
        "INSERT INTO audit_entries ({COLUMNS})
         VALUES ({object}, {kind}, NULL, 'erase', {now}, {person}, {token}, NULL, {request}, '[]')",
        now = now(),
        person = author.person,
        token = author.token,
        request = request.as_deref(),
    ))
}

/// Deletes the entries of these objects and of their parts, but for those that tell of an erasure.
pub(crate) fn forget(tx: &Tx, objects: &[String]) -> Result<()> {
    let objects = sql!("(SELECT value FROM {})", sql::each_text(objects));
    tx.execute(&sql!("DELETE FROM audit_entries WHERE object IN {objects} AND action <> 'erase'"))?;
    tx.execute(&sql!("DELETE FROM audit_entries WHERE holder IN {objects}"))
}

/// Deletes the entries of the item's files that had one of these names, were made by a job, and are gone.
pub(crate) fn forget_thumbnails(tx: &Tx, item: &str, names: &[String]) -> Result<()> {
    if names.is_empty() {
        return Ok(());
    }
    tx.execute(&sql!(
        "DELETE FROM audit_entries WHERE object IN (
             SELECT e.object FROM audit_entries e
             WHERE e.holder = {item} AND e.kind = 'bitstream' AND {has_name} AND instr(e.changes, {made}) > 0
                 AND NOT EXISTS (SELECT 1 FROM objects WHERE uuid = e.object)
         ) AND action <> 'erase'",
        has_name = has_any(names.iter().map(|name| Value::from(name.as_str()).to_string())),
        made = "Generated Thumbnail",
    ))
}

/// The changes of the entry `e`, as JSON, have one of these texts.
fn has_any(needles: impl IntoIterator<Item: std::fmt::Display>) -> Sql {
    sql!("EXISTS (SELECT 1 FROM {} needle WHERE instr(e.changes, needle.value) > 0)", sql::each_text(needles))
}

/// One entry is read at a time, since each can have megabytes.
fn load(db: &Db, id: AuditEntryId) -> Result<Entry> {
    Ok(db.fetch_one::<EntryRow>(&sql!("SELECT {COLUMNS} FROM audit_entries WHERE id = {id}"))?.into_entry())
}

/// Shows each of an object's own entries to `read`.
pub(crate) fn for_each_entry(db: &Db, object: &str, mut read: impl FnMut(&Entry)) -> Result<()> {
    for id in db.fetch_column(&sql!("SELECT id FROM audit_entries WHERE object = {object}"))? {
        read(&load(db, id)?);
    }
    Ok(())
}

/// Edits the object's entries that have one of the needles. An update that is left with no change is deleted.
pub(crate) fn rewrite(tx: &Tx, object: &str, needles: &[String], edit: impl Fn(&mut Vec<Change>)) -> Result<()> {
    let ids: Vec<AuditEntryId> =
        tx.fetch_column(&sql!("SELECT id FROM audit_entries e WHERE object = {object} AND {}", has_any(needles)))?;
    for id in ids {
        let Entry { action, mut changes, .. } = load(tx, id)?;
        edit(&mut changes);
        if changes.is_empty() && action == Action::Update {
            tx.execute(&sql!("DELETE FROM audit_entries WHERE id = {id}"))?;
        } else {
            tx.execute(&sql!(
                "UPDATE audit_entries SET changes = {} WHERE id = {id}",
                serde_json::to_string(&changes)?
            ))?;
        }
    }
    Ok(())
}

/// The kind of an object that has any entry.
pub(crate) fn kind_of(db: &Db, object: Uuid) -> Result<Option<Kind>> {
    db.fetch_optional_value(&sql!("SELECT kind FROM audit_entries WHERE object = {object} LIMIT 1"))
}

/// The objects that were given this handle, or with `or_of_version` that of a later version. It reads the whole trail.
pub(crate) fn given_handle(db: &Db, handle: &str, or_of_version: bool) -> Result<Vec<Uuid>> {
    let whole = format!(r#""path":"/handle","before":null,"after":{}"#, Value::from(handle));
    let of_version = or_of_version.then(|| format!("{}.", &whole[..whole.len() - 1]));
    db.fetch_column(&sql!(
        "SELECT DISTINCT object FROM audit_entries e WHERE {}",
        has_any([whole].into_iter().chain(of_version)),
    ))
}

/// The handle of the first version, if the item's entries show that it was a version.
pub(crate) fn history_handle(db: &Db, item: Uuid) -> Result<Option<String>> {
    let mut handle = None;
    let mut number = None;
    for_each_entry(db, &item.to_string(), |entry| {
        for Change { path, after, .. } in &entry.changes {
            match path.as_str() {
                "/handle" => handle = after.as_str().map(str::to_owned),
                "/version" => number = after.as_i64(),
                _ => {}
            }
        }
    })?;
    let (Some(handle), Some(number)) = (handle, number) else { return Ok(None) };
    Ok(Some(handle.strip_suffix(&format!(".{number}")).unwrap_or(&handle).to_owned()))
}
