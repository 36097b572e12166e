//! Removes the entries that have expired, and so lets go of their files' bytes.

use model::{Result, ids::ObjectId};
use sql::{Literal, Sql, literal, sql};

use super::{entries::Retention, places};
use crate::{
    Db, Tx,
    jobs::{self, JobKind, Remaining},
    now,
};

const ENTRIES_AT_ONCE: i64 = 200;
const UNITS_AT_ONCE: i64 = 200;
const ROWS_AT_ONCE: i64 = 2000;

/// An erasure finds what is inside its object here, so nothing is removed while there is one.
const NOTHING_IS_BEING_ERASED: Literal = literal!("NOT EXISTS (SELECT 1 FROM erasures)");

/// A query for the ids of some entries that can be removed now.
fn due(retention: Retention) -> Sql {
    sql!(
        "SELECT e.id FROM trash_entries e
         WHERE (e.state = 'discarded' OR {}) AND {NOTHING_IS_BEING_ERASED} AND e.id NOT IN (
             SELECT t.entry_id FROM deleted_containers d CROSS JOIN trashed_objects t ON t.id = d.id
         )
         LIMIT {}",
        retention.has_passed(),
        Sql::number(ENTRIES_AT_ONCE),
    )
}

/// Starts the job if any entry is due.
pub fn schedule(db: &Db, retention: Retention) -> Result<()> {
    if !db.has_rows(&due(retention))? || jobs::is_waiting(db, JobKind::ExpireTrash)? {
        return Ok(());
    }
    db.write(|tx| jobs::add_each(tx, JobKind::ExpireTrash, sql!("SELECT 0")))
}

/// Takes one step of that job.
pub fn remove_some(tx: &Tx, retention: Retention) -> Result<Remaining> {
    // From here on they cannot be restored, even if the trash is told to keep things longer.
    let entries: Vec<ObjectId> = tx.fetch_column(&sql!(
        "UPDATE trash_entries SET state = 'discarded' WHERE id IN ({}) RETURNING id",
        due(retention),
    ))?;
    let entries = sql!("(SELECT value FROM {})", sql::each_number(entries));
    let objects: Vec<ObjectId> = tx.fetch_column(&sql!(
        "SELECT id FROM trashed_objects
         WHERE unit_id IN (SELECT unit_id FROM trashed_objects WHERE entry_id IN {entries} LIMIT {})",
        Sql::number(UNITS_AT_ONCE),
    ))?;
    remove_objects(tx, &objects)?;
    tx.execute(&sql!(
        "DELETE FROM trashed_rows WHERE id IN (SELECT id FROM trashed_rows WHERE entry_id IN {entries} LIMIT {})",
        Sql::number(ROWS_AT_ONCE),
    ))?;
    tx.execute(&sql!(
        "DELETE FROM trash_entries
         WHERE id IN {entries}
             AND NOT EXISTS (SELECT 1 FROM trashed_objects WHERE entry_id = trash_entries.id)
             AND NOT EXISTS (SELECT 1 FROM trashed_rows WHERE entry_id = trash_entries.id)"
    ))?;
    Ok(if tx.has_rows(&due(retention))? { Remaining::More } else { Remaining::Nothing })
}

/// Takes these objects out of the trash for good. Bytes that no other file has are left as dead blobs.
pub(crate) fn remove_objects(tx: &Tx, objects: &[ObjectId]) -> Result<()> {
    if objects.is_empty() {
        return Ok(());
    }
    places::give_up(tx, objects)?;
    let objects = sql!("(SELECT value FROM {})", sql::each_number(objects.iter().copied()));
    tx.execute(&sql!("DELETE FROM trashed_rows WHERE owner_id IN {objects}"))?;
    let blobs: Vec<Option<i64>> =
        tx.fetch_column(&sql!("DELETE FROM trashed_objects WHERE id IN {objects} RETURNING blob_id"))?;
    // A trigger keeps alive those that other files in the trash have.
    tx.execute(&sql!(
        "UPDATE blobs SET state = 'dead', touched_at = {}
         WHERE id IN (SELECT value FROM {}) AND NOT EXISTS (SELECT 1 FROM bitstreams WHERE blob_id = blobs.id)",
        now(),
        sql::each_number(blobs.into_iter().flatten()),
    ))
}
