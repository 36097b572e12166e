//! Erasing an object for good, as the law may demand.
//!
//! A live object is first deleted, so that all the rest works on the trash alone.
//! The table `erasures` lists what is yet to go. Each step takes some of it, and adds what is inside that.

mod neighbours;
pub mod processes;
pub mod remains;
mod targets;
mod traces;

use model::{Result, ids::ObjectId};
use sql::{Sql, sql};

pub use self::targets::{Target, Versions, find};
pub use crate::db::scrub::Scrub;
use crate::{
    Actor, Db, SiteAdmin, Tx, audit,
    db::scrub,
    deletion,
    jobs::{self, JobKind, Remaining, pace},
    objects::{self, Identified},
    search::known_words,
    trash::expiry,
};

const OBJECTS_AT_ONCE: u32 = 100;

/// Deletes the objects if they are live, and puts them beyond a restore. A job sees to the rest, if nobody else does.
pub fn begin(tx: &Tx, _: SiteAdmin, targets: &[Target]) -> Result<()> {
    for Target { uuid, kind, .. } in targets {
        if let Some(Identified { id, kind }) = objects::identify(tx, *uuid)? {
            deletion::remove(tx, &objects::by_id(tx, &Actor::system(), kind, id)?)?;
        }
        tx.execute(&sql!("UPDATE trash_entries SET state = 'discarded' WHERE uuid = {uuid}"))?;
        tx.execute(&sql!("INSERT INTO erasures (uuid, root) VALUES ({uuid}, {uuid}) ON CONFLICT DO NOTHING"))?;
        audit::note_erasure(tx, *uuid, *kind)?;
    }
    // Nothing tells whose these are. An import that loses its pieces says so, and can be run again.
    tx.execute(&sql!("DELETE FROM staged_pieces"))?;
    jobs::add_each(tx, JobKind::Erase, sql!("SELECT 0"))
}

/// Takes one step of all the erasures that have begun.
pub fn erase_some(tx: &Tx) -> Result<Remaining> {
    let next: Vec<String> = tx.fetch_column(&sql!(
        "SELECT uuid FROM erasures LIMIT {}",
        Sql::number(pace::at_once(OBJECTS_AT_ONCE)?.into())
    ))?;
    if next.is_empty() {
        return Ok(Remaining::Nothing);
    }
    // What is to go may be in a deleted container, and not yet in the trash.
    if let Some(container) = tx.fetch_optional_value(&sql!("SELECT id FROM deleted_containers LIMIT 1"))? {
        deletion::containers::purge_some(tx, container)?;
        return Ok(Remaining::More);
    }
    let batch = sql!("(SELECT value FROM {})", sql::each_text(&next));
    queue_contents(tx, &batch)?;

    // An object with the same UUID may have been imported to another place, and is then not this one's to erase.
    let gone: Vec<String> = tx.fetch_column(&sql!(
        "SELECT value FROM {batch} batch WHERE NOT EXISTS (SELECT 1 FROM objects WHERE uuid = value)"
    ))?;
    neighbours::clean(tx, &gone)?;
    audit::forget(tx, &gone)?;
    known_words::forget(tx)?;
    remove_from_trash(tx, &batch)?;
    // Such a job has the text of the pages that it has read so far.
    tx.execute(&sql!(
        "DELETE FROM jobs
         WHERE kind = {} AND progress IS NOT NULL AND NOT EXISTS (SELECT 1 FROM objects WHERE id = subject)",
        JobKind::ExtractText.constant(),
    ))?;
    tx.execute(&sql!("DELETE FROM erasures WHERE uuid IN {batch}"))?;
    Ok(Remaining::More)
}

/// That includes what was deleted from them earlier, and the thumbnails of files.
fn queue_contents(tx: &Tx, batch: &Sql) -> Result<()> {
    tx.execute(&sql!(
        "INSERT INTO erasures (uuid, root)
         SELECT uuid, root FROM (
             SELECT t.uuid, e.root FROM erasures e CROSS JOIN trashed_objects t ON t.parent_uuid = e.uuid
             WHERE e.uuid IN {batch}
             UNION ALL
             SELECT t.uuid, e.root
             FROM erasures e
             CROSS JOIN trashed_objects f ON f.uuid = e.uuid
             CROSS JOIN trashed_objects t ON t.source_id = f.id
             WHERE e.uuid IN {batch}
         ) inside
         WHERE TRUE
         ON CONFLICT DO NOTHING"
    ))
}

fn remove_from_trash(tx: &Tx, batch: &Sql) -> Result<()> {
    tx.execute(&sql!(
        "INSERT INTO erased_blobs (blob_id, root)
         SELECT t.blob_id, e.root FROM erasures e CROSS JOIN trashed_objects t ON t.uuid = e.uuid
         WHERE e.uuid IN {batch} AND t.blob_id IS NOT NULL
         ON CONFLICT DO NOTHING"
    ))?;
    // A finished upload has the file's name, and would stay as long as bytes that other files share.
    tx.execute(&sql!(
        "DELETE FROM uploads WHERE blob_id IN (SELECT blob_id FROM trashed_objects WHERE uuid IN {batch})"
    ))?;
    let objects: Vec<ObjectId> = tx.fetch_column(&sql!("SELECT id FROM trashed_objects WHERE uuid IN {batch}"))?;
    expiry::remove_objects(tx, &objects)?;
    tx.execute(&sql!("DELETE FROM trashed_rows WHERE stage > 0 AND subject IN {batch}"))?;
    tx.execute(&sql!("DELETE FROM trashed_rows WHERE stage > 0 AND other IN {batch}"))?;
    tx.execute(&sql!("UPDATE trash_entries SET state = 'discarded', problem = NULL WHERE uuid IN {batch}"))
}

/// Rewrites the database so that its files hold nothing that was deleted. Other writers wait meanwhile.
pub fn scrub_database(db: &Db, _: SiteAdmin) -> Result<Scrub> {
    scrub::run(db)
}
