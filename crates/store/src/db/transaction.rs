//! Write transactions.

use std::{cell::RefCell, ops::Deref};

use model::{Error, Result, ids::ObjectId};
use platform::sql::{Error as SqlError, LockWait};
use sql::{Literal, Sql, literal};

use crate::{Db, Tx};

const SAVEPOINT: Literal = literal!("part");

/// What a transaction is for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// A change to records. It waits its turn for the lock, and goes into the audit trail.
    Change,
    /// Counts and notes, which the audit trail leaves out.
    Bookkeeping(LockWait),
    /// Notes in rows that no other transaction touches, so that PostgreSQL needs no lock for them.
    BesideWriters,
}

impl Db {
    /// Runs `change` whole or not at all. It cannot await, so no other request runs inside it.
    pub fn write<T>(&self, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.transact(Purpose::Change, change)
    }

    /// As [`write`](Self::write), for hundreds of records.
    pub fn write_in_bulk<T>(&self, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.connection.prepare_for_bulk()?;
        self.write(change)
    }

    /// As [`write`](Self::write), but with no audit entry, and perhaps with no wait for the lock.
    pub(crate) fn write_counts<T>(&self, wait: LockWait, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.transact(Purpose::Bookkeeping(wait), change)
    }

    /// Writes rows that have no foreign key, and that no change touches.
    ///
    /// PostgreSQL needs no lock for them. On SQLite this fails at once if the lock is taken.
    pub(crate) fn write_if_free<T>(&self, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.transact(Purpose::BesideWriters, change)
    }

    /// This is compiled again for each closure, so the work is in `begin` and `commit`.
    fn transact<T>(&self, purpose: Purpose, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        let tx = self.begin(purpose)?;
        let outcome = change(&tx).and_then(|value| {
            tx.commit(purpose)?;
            Ok(value)
        });
        if outcome.is_err() {
            self.roll_back();
        }
        outcome
    }

    fn begin(&self, purpose: Purpose) -> Result<Tx<'_>> {
        match purpose {
            Purpose::Change => self.connection.begin(LockWait::Full)?,
            Purpose::Bookkeeping(wait) => self.connection.begin(wait)?,
            Purpose::BesideWriters => self.connection.begin_beside_writers()?,
        }
        Ok(Tx { db: self, changed: RefCell::default(), is_reindexing: false.into() })
    }
}

impl Tx<'_> {
    /// Runs a write now.
    pub(crate) fn execute(&self, sql: &Sql) -> Result<()> {
        Ok(self.connection.execute(sql)?)
    }

    /// Runs a write no later than the next statement, so that it can share a call to the host with those beside it.
    ///
    /// It must be fit for a trigger's body: no `WITH`, `RETURNING` or `INDEXED BY`.
    pub(crate) fn execute_later(&self, sql: &Sql) -> Result<()> {
        Ok(self.connection.execute_later(sql)?)
    }

    /// Runs the writes that are waiting.
    pub(crate) fn flush(&self) -> Result<()> {
        Ok(self.connection.flush()?)
    }

    /// Has what is derived from the object rebuilt before the commit.
    pub(crate) fn changed(&self, id: ObjectId) {
        self.changed.borrow_mut().insert(id);
    }

    /// Rebuilds what is derived from the objects that have changed, and puts them in the sequence of changes.
    pub(crate) fn settle(&self) -> Result<()> {
        // Rebuilding an item can mark the items that borrow metadata from it, so this may take several rounds.
        loop {
            let changed = Vec::from_iter(self.changed.take());
            if changed.is_empty() {
                return Ok(());
            }
            (self.hooks.rebuild)(self, &changed)?;
        }
    }

    /// Runs a part of the transaction whole or not at all.
    ///
    /// The inner error is the message of a fault in what was sent. Any other fault ends the whole transaction.
    pub(crate) fn attempt<T>(&self, part: impl FnOnce() -> Result<T>) -> Result<Result<T, String>> {
        self.connection.savepoint(SAVEPOINT)?;
        let outcome = part().and_then(|value| {
            self.flush()?;
            Ok(value)
        });
        let outcome = match outcome {
            Ok(value) => Ok(value),
            Err(error) => {
                let message = message_for_sender(error)?;
                self.connection.rollback_to_savepoint(SAVEPOINT)?;
                Err(message)
            }
        };
        self.connection.release_savepoint(SAVEPOINT)?;
        Ok(outcome)
    }

    fn commit(&self, purpose: Purpose) -> Result<()> {
        self.settle()?;
        if purpose == Purpose::Change {
            (self.hooks.audit)(self)?;
        }
        Ok(self.connection.commit()?)
    }
}

fn message_for_sender(error: Error) -> Result<String> {
    match error {
        Error::Internal(cause) if matches!(cause.downcast_ref(), Some(SqlError::Constraint(_) | SqlError::TooLong)) => {
            Ok(format!("It clashes with what is here: {cause}"))
        }
        other => other.into_cause(),
    }
}

impl Deref for Tx<'_> {
    type Target = Db;

    fn deref(&self) -> &Db {
        self.db
    }
}
