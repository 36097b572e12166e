//! The files of processes, whose logs, imports and exports may tell of an erased object.

use model::{
    Result,
    ids::{ObjectId, ProcessId},
};
use sql::{FromRow, sql};

use crate::{Db, SiteAdmin, Tx, files::blobs::SizedBlob};

/// A file that a process was given or has made.
#[derive(FromRow)]
pub struct ProcessFile {
    /// The id of its bitstream.
    #[row(rename = "file_id")]
    pub id: ObjectId,
    /// Its process.
    pub process_id: ProcessId,
    /// Its bytes.
    #[row(flatten)]
    pub bytes: SizedBlob,
}

/// The first file with a higher id than this, of a process that has ended.
pub fn file_after(db: &Db, _: SiteAdmin, after: ObjectId) -> Result<Option<ProcessFile>> {
    db.fetch_optional(&sql!(
        "SELECT f.id AS file_id, f.process_id, b.id, b.key, b.store, b.size
         FROM process_files f
         CROSS JOIN processes p ON p.id = f.process_id
         CROSS JOIN bitstreams d ON d.id = f.id
         CROSS JOIN blobs b ON b.id = d.blob_id
         WHERE f.id > {after} AND p.ended_at IS NOT NULL
         ORDER BY f.id
         LIMIT 1"
    ))
}

/// Deletes the file. Its bytes are left as a dead blob.
pub fn remove_file(tx: &Tx, _: SiteAdmin, file: &ProcessFile) -> Result<()> {
    tx.execute(&sql!("DELETE FROM objects WHERE id = {}", file.id))
}

/// The processes that have not ended. They need their files, and may have read the object already.
pub fn unfinished(db: &Db, _: SiteAdmin) -> Result<Vec<ProcessId>> {
    db.fetch_column(&sql!("SELECT id FROM processes WHERE ended_at IS NULL ORDER BY id LIMIT 100"))
}
