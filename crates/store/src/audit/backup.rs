//! Copies the audit trail into a backup, and back.

use model::{
    Kind, Result,
    audit::{Action, Entries, Entry},
    ids::AuditEntryId,
};
use sql::{FromRow, Sql, sql};

use super::rows::{COLUMNS, EntryRow};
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
        "SELECT id, length(changes) AS bytes FROM audit_entries WHERE id > {after} ORDER BY id LIMIT {}",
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
