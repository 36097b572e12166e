//! The record of each object in an object store. Its row is written before its bytes, and outlives them.

use model::{Error, Result};
use platform::{object_store::StoreName, params, sql::Row};
use uuid::Uuid;

use crate::{Db, File, Tx, db::clock::in_seconds, jobs::JobKind, legacy::query::variant, now};

/// An upload that has given no sign of life for this long is taken as abandoned.
pub(crate) const ABANDONED_AFTER_SECONDS: i64 = 24 * 3600;

#[derive(Clone)]
pub struct Blob {
    pub(crate) id: i64,
    pub key: String,
    pub store: StoreName,
}

impl Blob {
    /// From the columns `id`, `key` and `store`.
    pub(crate) fn read(row: &mut Row) -> Result<Self> {
        Ok(Self { id: row.take()?, key: row.take()?, store: variant(row, StoreName::from_name)? })
    }
}

impl sql::FromRow for Blob {
    fn list_columns(names: &mut Vec<&'static str>) {
        names.extend(["id", "key", "store"]);
    }

    fn read(row: &mut sql::RowReader<'_>) -> Result<Self, sql::ReadError> {
        Ok(Self { id: row.next_value()?, key: row.next_value()?, store: row.next_value::<StoreColumn>()?.0 })
    }
}

struct StoreColumn(StoreName);

impl sql::FromSql for StoreColumn {
    fn from_sql(value: sql::Value) -> Option<Self> {
        StoreName::from_name(&String::from_sql(value)?).map(Self)
    }
}

/// A blob whose bytes are all stored.
pub struct Written {
    pub blob: Blob,
    pub size: u64,
    pub md5: String,
}

pub fn begin(tx: &Tx, store: StoreName) -> Result<Blob> {
    let key = Uuid::new_v4().to_string();
    let sql = "INSERT INTO blobs (key, store, state, touched_at) VALUES (?1, ?2, 'pending', ?3) RETURNING id";
    Ok(Blob { id: tx.value(sql, params![key, store.as_str(), now()])?, key, store })
}

/// Notes that an upload is alive, with the store's id for it, which is needed to clear it away.
pub fn keep_alive(tx: &Tx, blob: &Blob, upload_id: Option<&str>) -> Result<()> {
    let sql = "UPDATE blobs SET upload_id = ?2, touched_at = ?3 WHERE id = ?1 AND state = 'pending' RETURNING id";
    if tx.any(sql, params![blob.id, upload_id, now()])? { Ok(()) } else { Err(given_up()) }
}

pub(crate) fn make_live(tx: &Tx, written: &Written) -> Result<i64> {
    let id = tx.optional(
        "UPDATE blobs SET state = 'live', size = ?2, md5 = ?3, upload_id = NULL, touched_at = ?4 \
         WHERE id = ?1 AND state = 'pending' RETURNING id",
        params![written.blob.id, written.size, written.md5, now()],
    )?;
    id.ok_or_else(given_up)
}

pub(crate) fn given_up() -> Error {
    Error::Unavailable("The upload was given up as abandoned. Send it again.".into())
}

/// Marks a failed upload dead. Its bytes may be removed only if this returns true: a commit that
/// reported an error may still have made the blob live.
pub fn give_up(tx: &Tx, blob: &Blob) -> Result<bool> {
    tx.old_execute("UPDATE blobs SET state = 'dead' WHERE id = ?1 AND state = 'pending'", params![blob.id])?;
    // The sweep may have dropped the row already, before the last bytes were written.
    Ok(!tx.any("SELECT 1 FROM blobs WHERE id = ?1 AND state = 'live'", params![blob.id])?)
}

/// Drops the row of a dead blob whose bytes are gone.
pub fn forget(tx: &Tx, blob: &Blob) -> Result<()> {
    tx.old_execute("DELETE FROM blobs WHERE id = ?1 AND state = 'dead'", params![blob.id])
}

pub fn of_file(db: &Db, file: &File) -> Result<Blob> {
    let mut rows = db.rows("SELECT id, key, store FROM blobs WHERE id = ?1", params![file.blob_id])?;
    Blob::read(rows.first_mut().ok_or_else(|| Error::NotFound("The file was deleted".into()))?)
}

/// Adds jobs for the blobs that no file uses: those of deleted files, and of uploads whose server died.
pub fn schedule_removals(db: &Db) -> Result<()> {
    const UNUSED: &str = "SELECT b.id FROM blobs b INDEXED BY blobs_to_sweep WHERE state <> 'live' \
        AND (state = 'dead' OR touched_at < ?1) \
        AND NOT EXISTS (SELECT 1 FROM jobs WHERE kind = 'remove_blob' AND subject = b.id) LIMIT 1000";
    let before = in_seconds(-ABANDONED_AFTER_SECONDS);
    if !db.any(UNUSED, params![before])? {
        return Ok(());
    }
    db.write(|tx| {
        tx.old_execute(&format!("UPDATE blobs SET state = 'dead' WHERE id IN ({UNUSED})"), params![before])?;
        crate::legacy::fragments::add_each(tx, JobKind::RemoveBlob, UNUSED, params![before])
    })
}

/// A dead blob, and the store's id for its upload if that never finished.
pub fn dead(db: &Db, id: i64) -> Result<Option<(Blob, Option<String>)>> {
    let mut rows =
        db.rows("SELECT id, key, store, upload_id FROM blobs WHERE id = ?1 AND state = 'dead'", params![id])?;
    rows.first_mut().map(|row| Ok((Blob::read(row)?, row.take()?))).transpose()
}
