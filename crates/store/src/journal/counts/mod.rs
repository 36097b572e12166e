//! What reads write: usage, the counts behind rate limits, and the day of an API token's last use.
//!
//! A read never waits for the write lock. If the lock is taken, its count is set aside, and a job merges it later.
//! The merge adds a count and takes it off the backlog in one transaction, so each is counted exactly once.

mod count;
mod in_postgresql;
mod in_slots;
mod slots;

use model::{Error, Result};
use platform::sql::{Error as SqlError, LockWait, is_postgresql};

pub(crate) use self::count::Count;
use crate::Db;

/// Where a count went.
#[derive(PartialEq)]
pub(crate) enum Place {
    Table,
    Backlog,
}

/// Writes the count now if no other writer has the lock, and otherwise sets it aside.
pub(crate) fn add(db: &Db, count: Count) -> Result<Place> {
    match db.write_counts(LockWait::Never, |tx| count.write(tx)) {
        Ok(()) => return Ok(Place::Table),
        Err(error) if !is_busy(&error) => return Err(error),
        Err(_) if is_postgresql() => in_postgresql::set_aside(db, &count)?,
        Err(_) => in_slots::set_aside(db, count)?,
    }
    Ok(Place::Backlog)
}

/// The counts that are set aside. Read them in one snapshot with the tables that they are to be added to.
pub(crate) fn backlog(db: &Db) -> Result<Vec<Count>> {
    if is_postgresql() { in_postgresql::backlog(db) } else { in_slots::backlog(db) }
}

/// Writes the counts that are set aside. If the lock stays taken, they are left for the next time.
pub(crate) fn merge(db: &Db) -> Result<()> {
    let outcome = if is_postgresql() { in_postgresql::merge(db) } else { in_slots::merge(db) };
    match outcome {
        Err(error) if is_busy(&error) => Ok(()),
        outcome => outcome,
    }
}

fn is_busy(error: &Error) -> bool {
    matches!(error, Error::Internal(cause) if matches!(cause.downcast_ref(), Some(SqlError::Busy)))
}
