//! The files of a process: its input, its output and what it exports.

use std::collections::BTreeMap;

use model::{
    Kind, Metadata, Result,
    ids::{ObjectId, ProcessId},
    metadata::TITLE,
};
use sql::{FromRow, sql};

use crate::{
    Actor, Db, Tx,
    files::{
        bitstreams,
        blobs::{self, SizedBlob, Written},
    },
    jobs::Job,
    objects,
    registry::bitstream_formats,
};

/// The type of the file that has a process's log.
pub const OUTPUT: &str = "script_output";

#[derive(FromRow)]
struct FileRow {
    process_id: ProcessId,
    file_type: String,
    id: ObjectId,
}

/// A file that a process was given or has made.
#[derive(Clone)]
pub struct Attachment {
    /// What it is to the process, such as [`OUTPUT`].
    pub file_type: String,
    /// The id of its bitstream.
    pub id: ObjectId,
}

/// The files of each process, by its id.
pub fn files(db: &Db, processes: &[ProcessId]) -> Result<BTreeMap<ProcessId, Vec<Attachment>>> {
    let rows: Vec<FileRow> = db.fetch_all(&sql!(
        "SELECT process_id, file_type, id FROM process_files WHERE process_id IN (SELECT value FROM {}) ORDER BY id",
        sql::each_number(processes.iter().copied()),
    ))?;
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for row in rows {
        found.entry(row.process_id).or_default().push(Attachment { file_type: row.file_type, id: row.id });
    }
    Ok(found)
}

/// The bytes and the size of the file that a job's process was started with.
pub fn input(db: &Db, job: &Job) -> Result<SizedBlob> {
    let id = db.fetch_value(&sql!("SELECT min(id) FROM process_files WHERE process_id = {}", job.subject))?;
    let input = objects::by_id(db, &Actor::system(), Kind::Bitstream, id)?;
    let file = input.file()?;
    Ok(SizedBlob { blob: blobs::of_file(db, file)?, size: file.size })
}

/// Gives a process a file. The file has no policy, so only site administrators read it.
pub fn attach(tx: &Tx, process: ProcessId, file_type: &str, name: &str, written: &Written) -> Result<()> {
    let mut metadata = Metadata::default();
    metadata.set(TITLE, name);
    metadata.set("dspace.process.filetype", file_type);
    let format = bitstream_formats::detect(tx, [name, ""], Some("text/plain"))?;
    let file = bitstreams::insert(tx, None, blobs::make_live(tx, written)?, format, None, &metadata)?;
    tx.execute(&sql!("INSERT INTO process_files (id, process_id, file_type) VALUES ({file}, {process}, {file_type})"))
}
