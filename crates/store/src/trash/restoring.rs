//! Brings an entry back in steps: its containers from the top down, then its items, and then the links.
//!
//! Each unit moves from the trash to the live tables in one transaction, with its policies.
//! So at every moment it is in one of the two places, and no more open than it was.

use model::{Error, Result, ids::ObjectId};
use sql::{Sql, sql};
use uuid::Uuid;

pub use super::rows::Notes;
use super::{
    entries::{self, Entry, Retention},
    rows,
    units::{self, Unit},
};
use crate::{SiteAdmin, Tx, jobs::Remaining, jobs::pace};

/// A step begins no further unit once it has brought back this many objects.
const OBJECTS_AT_ONCE: usize = 200;
const UNITS_AT_ONCE: u32 = 50;
/// The links of an ordinary item take one batch for each of their stages, and so come back with it.
const LINK_BATCHES_AT_ONCE: usize = 6;

/// Marks the entry of this object as on its way back. Gives 409 with the cause if it cannot come back.
pub(crate) fn begin(tx: &Tx, admin: SiteAdmin, retention: Retention, uuid: Uuid) -> Result<Entry> {
    let entry = match entries::load(tx, admin, retention, uuid) {
        Err(Error::NotFound(message)) => {
            return Err(match entries::holding(tx, retention, &uuid.to_string())? {
                Some(around) => Error::Conflict(format!("It was deleted with the {around}. Restore that.")),
                None => Error::NotFound(message),
            });
        }
        found => found?,
    };
    let root = sql!("SELECT {} FROM trashed_objects t WHERE t.id = {}", units::COLUMNS, entry.id);
    if let Some(root) = tx.fetch_optional::<Unit>(&root)? {
        let Some(parent) = root.parent(tx)? else {
            return Err(parent_is_gone(tx, retention, root.parent_uuid.as_deref().unwrap_or_default())?);
        };
        if let Err(error) = root.require_room(tx, &parent) {
            return Err(Error::Conflict(error.into_cause()?));
        }
    }
    if entry.problem.is_some() {
        tx.execute(&sql!(
            "UPDATE trashed_objects SET obstacle = NULL WHERE entry_id = {} AND obstacle IS NOT NULL",
            entry.id,
        ))?;
    }
    tx.execute(&sql!(
        "UPDATE trash_entries SET state = 'restoring', restored_by = {}, problem = NULL WHERE id = {}",
        tx.author.borrow().person,
        entry.id,
    ))?;
    Ok(entry)
}

fn parent_is_gone(tx: &Tx, retention: Retention, parent: &str) -> Result<Error> {
    Ok(Error::Conflict(match entries::holding(tx, retention, parent)? {
        Some(around) => format!("What it was in is deleted too. First restore the {around}."),
        None => format!("It was in {parent}, which is gone for good. Only a backup can bring that back."),
    }))
}

/// Takes one step. The entry's containers must have been purged.
pub(crate) fn put_back_some(tx: &Tx, entry: ObjectId, notes: &mut Notes) -> Result<Remaining> {
    let next_units = sql!(
        "SELECT {} FROM trashed_objects t
         WHERE t.entry_id = {entry} AND t.turn >= 0 AND t.obstacle IS NULL
         ORDER BY t.turn, t.id
         LIMIT {}",
        units::COLUMNS,
        Sql::number(pace::at_once(UNITS_AT_ONCE)?.into()),
    );
    let mut objects = 0;
    for unit in tx.fetch_all::<Unit>(&next_units)? {
        if objects >= OBJECTS_AT_ONCE {
            break;
        }
        match tx.attempt(|| unit.put_back(tx, notes))? {
            Ok(count) => objects += count,
            Err(cause) => tx.execute(&sql!(
                "UPDATE trashed_objects SET obstacle = {} WHERE id = {}",
                format!("The {} {} stays in the trash: {cause}", unit.kind, unit.uuid),
                unit.id,
            ))?,
        }
    }
    if tx.has_rows(&next_units)? {
        return Ok(Remaining::More);
    }
    for _ in 0..LINK_BATCHES_AT_ONCE {
        if !rows::put_back_some_links(tx, entry, notes)? {
            finish(tx, entry)?;
            return Ok(Remaining::Nothing);
        }
    }
    Ok(Remaining::More)
}

/// Removes the entry, unless some of its units could not come back.
fn finish(tx: &Tx, entry: ObjectId) -> Result<()> {
    let left = sql!("trashed_objects WHERE entry_id = {entry} AND turn >= 0");
    let first: Option<String> =
        tx.fetch_optional_value(&sql!("SELECT obstacle FROM {left} ORDER BY turn, id LIMIT 1"))?;
    let Some(mut problem) = first else {
        return tx.execute(&sql!("DELETE FROM trash_entries WHERE id = {entry}"));
    };
    let count: u64 = tx.fetch_value(&sql!("SELECT count(*) FROM {left}"))?;
    if count > 1 {
        problem = format!("{count} objects could not be restored. {problem}");
    }
    tx.execute(&sql!("UPDATE trash_entries SET state = 'kept', problem = {problem} WHERE id = {entry}"))
}
