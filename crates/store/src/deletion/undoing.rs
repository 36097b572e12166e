//! Undoing a deletion. A small one is undone in one transaction, and a large one in steps that a job can go on with.

use model::{Result, ids::ObjectId};
use sql::{FromRow, sql};
use uuid::Uuid;

use super::containers;
use crate::{
    SiteAdmin, Tx,
    db::connection::Author,
    jobs::{self, Job, JobKind, Remaining},
    trash::{Notes, Retention, entries::Entry, restoring},
};

/// Begins to restore the object with this UUID, and takes the first step.
pub fn begin(
    tx: &Tx,
    admin: SiteAdmin,
    retention: Retention,
    uuid: Uuid,
    notes: &mut Notes,
) -> Result<(Entry, Remaining)> {
    let entry = restoring::begin(tx, admin, retention, uuid)?;
    let remaining = step(tx, entry.id, notes)?;
    if remaining == Remaining::More {
        jobs::add_each(tx, JobKind::Restore, sql!("SELECT {}", entry.id))?;
    }
    Ok((entry, remaining))
}

/// Takes a further step for the administrator who waits for it.
pub fn go_on(tx: &Tx, _: SiteAdmin, entry: &Entry, notes: &mut Notes) -> Result<Remaining> {
    step(tx, entry.id, notes)
}

/// Takes a further step as a job, in the name of whoever asked for the restore.
pub fn go_on_as_job(tx: &Tx, job: &Job) -> Result<()> {
    let entry = ObjectId::from(job.subject);
    let person: Option<Option<String>> =
        tx.fetch_optional_value(&sql!("SELECT restored_by FROM trash_entries WHERE id = {entry}"))?;
    tx.write_as(Author { person: person.flatten(), token: None, job: Some(job.kind.as_str()) });
    let mut notes = Notes::default();
    let remaining = step(tx, entry, &mut notes)?;
    for sentence in notes.sentences() {
        platform::log::warn!("in restoring the entry {entry} of the trash: {sentence}");
    }
    jobs::advance(tx, job, remaining)
}

fn step(tx: &Tx, entry: ObjectId, notes: &mut Notes) -> Result<Remaining> {
    #[derive(FromRow)]
    struct Standing {
        is_anything_being_erased: bool,
        unpurged: Option<ObjectId>,
    }

    let standing = tx.fetch_optional(&sql!(
        "SELECT EXISTS (SELECT 1 FROM erasures) AS is_anything_being_erased,
             (SELECT min(d.id) FROM deleted_containers d CROSS JOIN trashed_objects t ON t.id = d.id
              WHERE t.entry_id = {entry}) AS unpurged
         FROM trash_entries
         WHERE id = {entry} AND state = 'restoring'"
    ))?;
    match standing {
        None => Ok(Remaining::Nothing),
        Some(Standing { unpurged: Some(container), .. }) => {
            containers::purge_some(tx, container)?;
            Ok(Remaining::More)
        }
        // What is being erased may be in this entry.
        Some(Standing { is_anything_being_erased: true, .. }) => Ok(Remaining::More),
        Some(_) => restoring::put_back_some(tx, entry, notes),
    }
}
