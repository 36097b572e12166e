//! Lets the transactions of writers who stand in line share one commit, and so one wait for the disk.
//!
//! Each is a savepoint, and is undone alone. Nobody hears that theirs was committed, and no reader sees it, before the
//! batch is on disk. They also share a connection: any other would have to drop its cache of pages, and read them again.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use rusqlite::{Connection, Result};

const MAX_TRANSACTIONS: usize = 8;

/// Set once, when the batch has been committed or lost.
pub type Outcome = Arc<OnceLock<Result<(), String>>>;

pub struct Batch {
    pub connection: Connection,
    outcome: Outcome,
    /// Those that were begun since the last commit, kept or not.
    transactions: usize,
    has_unfinished: bool,
}

impl Batch {
    pub fn on(connection: Connection) -> Result<Self> {
        // Savepoints keep copies of pages there.
        connection.pragma_update(None, "temp_store", "MEMORY")?;
        Ok(Self { connection, outcome: Outcome::default(), transactions: 0, has_unfinished: false })
    }

    fn run(&self, sql: &str) -> Result<()> {
        self.connection.prepare_cached(sql)?.execute([]).map(drop)
    }

    pub fn holds_the_lock(&self) -> bool {
        !self.connection.is_autocommit()
    }

    pub fn has_room(&self) -> bool {
        self.holds_the_lock() && self.transactions < MAX_TRANSACTIONS
    }

    /// `patience` is for writers in other processes.
    pub fn begin(&mut self, patience: Duration) -> Result<()> {
        if !self.holds_the_lock() {
            self.connection.busy_timeout(patience)?;
            self.run("BEGIN IMMEDIATE")?;
        }
        (self.transactions, self.has_unfinished) = (self.transactions + 1, true);
        self.run("SAVEPOINT batched")
    }

    pub fn keep(&mut self) -> Result<Outcome> {
        self.run("RELEASE batched")?;
        self.has_unfinished = false;
        Ok(self.outcome.clone())
    }

    /// `None` if the whole batch is lost, as when SQLite has rolled it back on a full disk.
    pub fn undo_unfinished(mut self) -> Option<Self> {
        if std::mem::take(&mut self.has_unfinished) {
            self.run("ROLLBACK TO batched").and_then(|()| self.run("RELEASE batched")).ok()?;
        }
        Some(self)
    }

    /// `None` if it failed. Closing the connection then rolls back what is left.
    pub fn commit(mut self) -> Option<Self> {
        if self.transactions > 0 {
            let outcome = self.run("COMMIT").map_err(|error| error.to_string());
            std::mem::take(&mut self.outcome).get_or_init(|| outcome).as_ref().ok()?;
            self.transactions = 0;
        }
        Some(self)
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.outcome.get_or_init(|| Err("disk I/O error in a transaction that shared the commit".into()));
    }
}
