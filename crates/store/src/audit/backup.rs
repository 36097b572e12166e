//! Copies the audit trail into a backup and back, and tells of a restore in it.

use model::{
    Kind, Result,
    audit::{Action, Entries, Entry},
    ids::{AuditEntryId, ObjectId},
};
use sql::{FromRow, Sql, sql};

use super::{
    rows::{COLUMNS, EntryRow},
    writing,
};
use crate::{
    Db, SiteAdmin, Tx,
    db::{clock::instant, paging::cut_by_weight},
};

const ENTRIES_AT_ONCE: i64 = 500;

#[derive(FromRow)]
struct Weighed {
    id: AuditEntryId,
    bytes: i64,
}

/// The next entries in the order that they were written, as many as make a page.
pub fn after(db: &Db, _: SiteAdmin, after: AuditEntryId) -> Result<Entries> {
    let mut next: Vec<Weighed> = db.fetch_all(&sql!(
        "SELECT id, octet_length(changes) AS bytes FROM audit_entries WHERE id > {after} ORDER BY id LIMIT {}",
        Sql::number(ENTRIES_AT_ONCE),
    ))?;
    cut_by_weight(&mut next, |entry| entry.bytes);
    let position = next.last().map_or(after, |last| last.id);
    let rows =
        db.fetch_all(&sql!("SELECT {COLUMNS} FROM audit_entries WHERE id > {after} AND id <= {position} ORDER BY id"))?;
    Ok(Entries { entries: rows.into_iter().map(EntryRow::into_entry).collect(), position: position.get() })
}

/// Adds the entries of a backup that are not here yet.
pub fn restore(tx: &Tx, _: SiteAdmin, entries: &[Entry]) -> Result<()> {
    for entry in entries {
        let Entry { object, object_type: kind, holder, action, person, token, job, request, .. } = entry;
        let changed_at = instant(&entry.timestamp)?;
        let changes = serde_json::to_string(&entry.changes)?;
        // A backup that was taken in stages still has the trail that went with the person.
        if *kind == Kind::Person && *action == Action::Delete {
            tx.execute(&sql!("DELETE FROM audit_entries WHERE object = {object} AND changed_at < {changed_at}"))?;
        }
        if *action == Action::Erase {
            tx.execute(&sql!(
                "DELETE FROM audit_entries
                 WHERE (object = {object} OR holder = {object}) AND changed_at <= {changed_at} AND action <> 'erase'"
            ))?;
        }
        tx.execute(&sql!(
            "INSERT INTO audit_entries ({COLUMNS})
             SELECT {object}, {kind}, {holder}, {action}, {changed_at}, {person}, {token}, {job}, {request}, {changes}
             WHERE NOT EXISTS (
                 SELECT 1 FROM audit_entries
                 WHERE object = {object} AND changed_at = {changed_at} AND changes = {changes}
             )"
        ))?;
    }
    Ok(())
}

/// What an import does with the notes that its writes have left so far.
impl Tx<'_> {
    /// Leaves them out of the trail. The backup's own entries say how the objects came to be.
    pub(crate) fn drop_audit_notes(&self) -> Result<()> {
        self.execute(&sql!("DELETE FROM audit_notes"))
    }

    /// Writes one entry that says that the object is back, in place of the notes about it and its parts.
    ///
    /// `with_parts` is a query for their ids.
    pub(crate) fn audit_return(&self, id: ObjectId, with_parts: Sql) -> Result<()> {
        self.execute(&sql!("DELETE FROM audit_notes WHERE object_id IN ({with_parts})"))?;
        writing::write_bare_entry(self, id, Action::Restore)
    }

    /// Writes their entries now, and has each say that a restore made its changes.
    pub(crate) fn audit_as_restore(&self) -> Result<()> {
        writing::write_entries_as(self, |action| if action == Action::Delete { action } else { Action::Restore })
    }

    /// Drops the notes about entries of an object's lists that went and came again, so that they need not be read.
    pub(crate) fn cancel_audit_notes(&self, id: ObjectId) -> Result<()> {
        let of_lists = sql!("object_id = {id} AND aspect IN ('policies', 'accessConditions', 'members')");
        self.execute(&sql!(
            "DELETE FROM audit_notes
             WHERE {of_lists} AND coalesce(old_value, new_value) IN (
                 SELECT coalesce(old_value, new_value) FROM audit_notes WHERE {of_lists}
                 GROUP BY 1 HAVING count(old_value) = count(new_value)
             )"
        ))
    }
}
