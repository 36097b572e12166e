//! The record of each object in an object store. Its row is written before its bytes, and outlives them.
//!
//! A blob is `pending` while it is uploaded, `live` while a file uses it, and `dead` until its bytes are removed.
//! A file in the trash counts too.

use model::{Error, Result, ids::BlobId};
use platform::object_store::StoreName;
use sql::{FromRow, FromSql, ReadError, RowReader, Value, sql};
use uuid::Uuid;

use crate::{
    Db, File, Tx,
    db::clock::in_seconds,
    jobs::{self, JobKind},
    now,
};

/// An upload that has given no sign of life for this long is taken as abandoned.
pub(super) const ABANDONED_AFTER_SECONDS: i64 = 24 * 3600;

/// Where some bytes are, or are to be, stored.
#[derive(Clone)]
pub struct Blob {
    pub(crate) id: BlobId,
    /// Their name in the object store.
    pub key: String,
    /// The object store that has them.
    pub store: StoreName,
}

impl FromRow for Blob {
    fn list_columns(names: &mut Vec<&'static str>) {
        names.extend(["id", "key", "store"]);
    }

    fn read(row: &mut RowReader<'_>) -> Result<Self, ReadError> {
        Ok(Self { id: row.next_value()?, key: row.next_value()?, store: row.next_value::<StoreColumn>()?.0 })
    }
}

/// `StoreName` belongs to another crate, so this one cannot make it readable from a column.
struct StoreColumn(StoreName);

impl FromSql for StoreColumn {
    fn from_sql(value: Value) -> Option<Self> {
        StoreName::from_name(&String::from_sql(value)?).map(Self)
    }
}

/// A blob whose bytes are all stored.
pub struct Written {
    /// Where they are.
    pub blob: Blob,
    /// How many there are.
    pub size: u64,
    /// Their checksum, in hexadecimal.
    pub md5: String,
}

/// Records a pending blob. Commit this before any byte is stored, so that no bytes are ever without a row.
pub fn begin(tx: &Tx, store: StoreName) -> Result<Blob> {
    let key = Uuid::new_v4().to_string();
    let id = tx.fetch_value(&sql!(
        "INSERT INTO blobs (key, store, state, touched_at) VALUES ({key}, {}, 'pending', {}) RETURNING id",
        store.as_str(),
        now(),
    ))?;
    Ok(Blob { id, key, store })
}

/// Notes that an upload is alive, with the store's id for it, which is needed to clear it away.
pub fn keep_alive(tx: &Tx, blob: &Blob, upload_id: Option<&str>) -> Result<()> {
    let is_pending = tx.has_rows(&sql!(
        "UPDATE blobs SET upload_id = {upload_id}, touched_at = {} WHERE id = {} AND state = 'pending' RETURNING id",
        now(),
        blob.id,
    ))?;
    if is_pending { Ok(()) } else { Err(given_up()) }
}

/// Ends an upload, in the transaction that gives its blob to a file.
pub(crate) fn make_live(tx: &Tx, written: &Written) -> Result<BlobId> {
    let Written { blob, size, md5 } = written;
    let id = tx.fetch_optional_value(&sql!(
        "UPDATE blobs SET state = 'live', size = {size}, md5 = {md5}, upload_id = NULL, touched_at = {}
         WHERE id = {} AND state = 'pending'
         RETURNING id",
        now(),
        blob.id,
    ))?;
    id.ok_or_else(given_up)
}

/// The error for an upload whose blob the sweep has taken.
pub(crate) fn given_up() -> Error {
    Error::Unavailable("The upload was given up as abandoned. Send it again.".into())
}

/// Marks a failed upload dead.
///
/// Its bytes may be removed only if this returns true: a commit that reported an error may still have made it live.
pub fn give_up(tx: &Tx, blob: &Blob) -> Result<bool> {
    tx.execute(&sql!("UPDATE blobs SET state = 'dead' WHERE id = {} AND state = 'pending'", blob.id))?;
    // The sweep may have dropped the row already, before the last bytes were written.
    let is_live = tx.has_rows(&sql!("SELECT 1 FROM blobs WHERE id = {} AND state = 'live'", blob.id))?;
    Ok(!is_live)
}

/// The blob with this key, if it is still being written.
pub fn pending(db: &Db, key: &str) -> Result<Option<Blob>> {
    db.fetch_optional(&sql!("SELECT id, key, store FROM blobs WHERE key = {key} AND +state = 'pending'"))
}

/// Marks a pending blob dead, and leaves its bytes to a job.
pub fn give_up_by_key(tx: &Tx, key: &str) -> Result<()> {
    tx.execute(&sql!("UPDATE blobs SET state = 'dead' WHERE key = {key} AND +state = 'pending'"))
}

/// Drops the row of a dead blob whose bytes are gone.
pub fn forget(tx: &Tx, blob: &Blob) -> Result<()> {
    tx.execute(&sql!("DELETE FROM blobs WHERE id = {} AND state = 'dead'", blob.id))
}

/// Where a file's bytes are.
pub fn of_file(db: &Db, file: &File) -> Result<Blob> {
    db.fetch_optional(&sql!("SELECT id, key, store FROM blobs WHERE id = {}", file.blob_id))?
        .ok_or_else(|| Error::NotFound("The file was deleted".into()))
}

/// Adds jobs for the blobs that no file uses: those of deleted files, and of uploads whose server died.
pub fn schedule_removals(db: &Db) -> Result<()> {
    let unused = sql!(
        "SELECT b.id FROM blobs b INDEXED BY blobs_to_sweep
         WHERE state <> 'live' AND (state = 'dead' OR touched_at < {})
         AND NOT EXISTS (SELECT 1 FROM jobs WHERE kind = 'remove_blob' AND subject = b.id)
         LIMIT 1000",
        in_seconds(-ABANDONED_AFTER_SECONDS),
    );
    if !db.has_rows(&unused)? {
        return Ok(());
    }
    db.write(|tx| {
        tx.execute(&sql!("UPDATE blobs SET state = 'dead' WHERE id IN ({unused})"))?;
        jobs::add_each(tx, JobKind::RemoveBlob, unused)
    })
}

/// A blob with its size, which is all that is needed to read it whole.
#[derive(FromRow)]
pub struct SizedBlob {
    /// Where its bytes are.
    #[row(flatten)]
    pub blob: Blob,
    /// How many bytes it has.
    pub size: u64,
}

/// A blob that nothing uses, and whose bytes are yet to be removed.
#[derive(FromRow)]
pub struct DeadBlob {
    /// Where its bytes are.
    #[row(flatten)]
    pub blob: Blob,
    /// The store's id for its upload, if that never finished.
    pub upload_id: Option<String>,
}

/// The blob with this id, if it is dead.
pub fn dead(db: &Db, id: BlobId) -> Result<Option<DeadBlob>> {
    db.fetch_optional(&sql!("SELECT id, key, store, upload_id FROM blobs WHERE id = {id} AND state = 'dead'"))
}
