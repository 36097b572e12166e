//! A guest's connection. It reads on its own, and writes through the queue and the shared batch.

use std::{sync::Arc, time::Duration};

use rusqlite::{StatementStatus, limits::Limit};
use tokio::task::block_in_place;

use super::{
    Database,
    batch::Batch,
    rows::{self, Names},
    statement::{self, Kind},
    write_queue::{Ticket, WriteLock},
};
use crate::{
    imports::bindings::fermyon::spin::sqlite::{Error, QueryResult, Value},
    log::{self, Entry},
};

/// A statement is slow if it takes more steps of SQLite's virtual machine than this, which is about a millisecond.
const SLOW_STEPS: i32 = 30_000;

/// What a guest sees as one connection to SQLite.
pub struct Connection {
    own: rusqlite::Connection,
    database: Arc<Database>,
    /// Held for as long as a transaction that writes.
    write_lock: Option<WriteLock>,
    /// The place in the queue of a wait that timed out. It is kept only if the next statement is another try.
    ticket: Option<Ticket>,
    /// The guest has changed settings that the batch's connection lacks, so it writes on its own connection.
    has_own_settings: bool,
}

impl Connection {
    pub(super) fn open(database: Arc<Database>) -> Result<Self, Error> {
        Ok(Self { own: database.connect()?, database, write_lock: None, ticket: None, has_own_settings: false })
    }

    pub(super) fn has_write_lock(&self) -> bool {
        self.write_lock.is_some()
    }

    /// Sets how long a write waits for the lock, without running a statement.
    #[cfg(test)]
    pub(super) fn set_timeout(&self, timeout: Duration) {
        self.own.busy_timeout(timeout).unwrap();
    }

    pub(super) fn execute(&mut self, sql: &str, parameters: Vec<Value>) -> Result<QueryResult, Error> {
        let (names, sql) = Names::asked_by(sql);
        let kind = statement::classify(sql);
        let ticket = self.ticket.take();
        let is_idle = self.write_lock.is_none() && self.own.is_autocommit();
        let is_in_batch = self.batch().is_some();
        if kind == Kind::OwnSetting && is_idle {
            self.has_own_settings = true;
        }

        let outcome = match kind {
            Kind::BeginWrite if is_idle => self.instead_of(sql, |this| this.begin_write(ticket)),
            Kind::Commit if is_in_batch => self.instead_of(sql, Self::commit_in_batch),
            Kind::Rollback if is_in_batch => self.instead_of(sql, Self::roll_back_in_batch),
            Kind::Maintenance if is_idle => block_in_place(|| self.maintain(sql, ticket)),
            _ => self.run(sql, kind, parameters, names),
        };

        // A transaction on the guest's own connection has ended, or SQLite has rolled one back after an error.
        if self.write_lock.is_some() && self.current().is_autocommit() {
            // This may commit a batch.
            block_in_place(|| self.write_lock = None);
        }
        outcome
    }

    /// The batch, while the guest's transaction is a part of it.
    fn batch(&self) -> Option<&Batch> {
        if self.has_own_settings {
            return None;
        }
        self.write_lock.as_ref()?.batch.as_ref()
    }

    /// The connection on which the guest's next statement runs.
    fn current(&self) -> &rusqlite::Connection {
        self.batch().map_or(&self.own, Batch::connection)
    }

    /// Has SQLite check the statement's syntax, and then does `action` in its place. The action may block.
    fn instead_of(
        &mut self,
        sql: &str,
        action: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<QueryResult, Error> {
        self.current().prepare_cached(sql)?;
        block_in_place(|| action(self))?;
        Ok(rows::none())
    }

    fn timeout(&self) -> Result<Duration, Error> {
        let milliseconds: u32 = self.own.pragma_query_value(None, "busy_timeout", |row| row.get(0))?;
        Ok(Duration::from_millis(milliseconds.into()))
    }

    fn wait_for_lock(&mut self, earlier_ticket: Option<Ticket>, timeout: Duration) -> Result<WriteLock, Error> {
        let queue = &self.database.write_queue;
        let ticket = earlier_ticket.unwrap_or_else(|| queue.ticket());
        queue.wait(ticket, timeout).ok_or_else(|| {
            self.ticket = Some(ticket);
            // These are SQLite's own words for a wait that timed out.
            Error::Io("database is locked".into())
        })
    }

    /// Runs the statement in its turn among the writers, who would otherwise never leave it a gap.
    fn maintain(&mut self, sql: &str, earlier_ticket: Option<Ticket>) -> Result<QueryResult, Error> {
        let mut write_lock = self.wait_for_lock(earlier_ticket, self.timeout()?)?;
        write_lock.commit_batch();
        // `VACUUM` attaches a temporary database.
        let usual_limit = self.own.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 1)?;
        let outcome = self.run(sql, Kind::Maintenance, Vec::new(), Names::Wanted);
        self.own.set_limit(Limit::SQLITE_LIMIT_ATTACHED, usual_limit)?;
        outcome
    }

    fn begin_write(&mut self, earlier_ticket: Option<Ticket>) -> Result<(), Error> {
        let timeout = self.timeout()?;
        let mut write_lock = self.wait_for_lock(earlier_ticket, timeout)?;
        if self.has_own_settings {
            write_lock.commit_batch();
            self.own.execute_batch("BEGIN IMMEDIATE")?;
        } else {
            let batch = match write_lock.batch.take() {
                Some(batch) => batch,
                None => Batch::new(self.database.connect()?)?,
            };
            write_lock.batch.insert(batch).begin_transaction(timeout)?;
        }
        self.write_lock = Some(write_lock);
        Ok(())
    }

    /// Lets the next writer in, and waits until some writer has committed the batch.
    fn commit_in_batch(&mut self) -> Result<(), Error> {
        let Some(WriteLock { batch: Some(batch), .. }) = &mut self.write_lock else {
            return Err(Error::Io("cannot commit - no transaction is active".into()));
        };
        let commit = batch.keep_transaction()?;
        self.write_lock = None;
        commit.wait().map_err(Error::Io)
    }

    /// Giving up the lock undoes the transaction.
    fn roll_back_in_batch(&mut self) -> Result<(), Error> {
        self.write_lock = None;
        Ok(())
    }

    fn run(&self, sql: &str, kind: Kind, parameters: Vec<Value>, names: Names) -> Result<QueryResult, Error> {
        let connection = self.current();
        let mut statement = connection.prepare_cached(sql)?;
        let waits_for_disk = kind == Kind::Commit || (connection.is_autocommit() && !statement.readonly());
        // Handing this thread's other tasks over costs more than most statements do.
        let outcome = if waits_for_disk || self.database.has_been_slow(sql) {
            block_in_place(|| rows::fetch(&mut statement, parameters, names))
        } else {
            rows::fetch(&mut statement, parameters, names)
        };

        let steps = statement.reset_status(StatementStatus::VmStep);
        if steps > SLOW_STEPS {
            self.database.note_slow(sql);
        }
        if self.database.logs_statements {
            let scanned = statement.reset_status(StatementStatus::FullscanStep);
            log::write(&Entry::Statement { sql, steps, scanned });
        }
        outcome
    }
}
