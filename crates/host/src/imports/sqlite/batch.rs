//! Lets the transactions of writers who wait in the queue share one commit, and so one wait for the disk.
//!
//! Each transaction is a savepoint, and is undone alone. No writer hears that theirs was committed, and no reader sees
//! it, before the batch is on disk. The writers also share a connection, because after each commit any other
//! connection has to drop its cache of pages and read them again.

use std::{
    mem,
    sync::{Arc, OnceLock},
    time::Duration,
};

use rusqlite::{Connection, Result};

/// How many transactions may share a commit. The first of them waits for all the others.
const MAX_TRANSACTIONS: usize = 8;

/// The connection on which writers write, with the transactions that they have made since its last commit.
///
/// If it is dropped, those transactions are lost, and their writers are told so.
pub struct Batch {
    connection: Connection,
    commit: PendingCommit,
    /// How many transactions were begun since the last commit, whether they were kept or undone.
    transactions: usize,
    has_open_transaction: bool,
}

/// A commit that has yet to happen. It is settled once, when its batch is on disk or has been lost.
#[derive(Clone, Default)]
pub struct PendingCommit(Arc<OnceLock<Result<(), String>>>);

impl PendingCommit {
    /// Blocks until the commit has happened. An error is SQLite's message.
    pub fn wait(&self) -> Result<(), String> {
        self.0.wait().clone()
    }

    /// Only the first call has an effect.
    fn settle(&self, outcome: Result<(), String>) {
        self.0.get_or_init(|| outcome);
    }
}

impl Batch {
    /// An empty batch on this connection.
    pub fn new(connection: Connection) -> Result<Self> {
        // Savepoints keep copies of pages in the temporary store.
        connection.pragma_update(None, "temp_store", "MEMORY")?;
        Ok(Self { connection, commit: PendingCommit::default(), transactions: 0, has_open_transaction: false })
    }

    /// The connection for the statements of the open transaction.
    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    /// Whether it has begun, and one more transaction may join it.
    pub fn has_room(&self) -> bool {
        self.holds_file_lock() && self.transactions < MAX_TRANSACTIONS
    }

    /// Opens the next writer's transaction. `timeout` is how long to wait for a writer in another process.
    pub fn begin_transaction(&mut self, timeout: Duration) -> Result<()> {
        if !self.holds_file_lock() {
            self.connection.busy_timeout(timeout)?;
            self.run("BEGIN IMMEDIATE")?;
        }
        self.transactions += 1;
        self.has_open_transaction = true;
        self.run("SAVEPOINT batched")
    }

    /// Ends the open transaction and keeps its changes. They last only if the commit that this returns succeeds.
    pub fn keep_transaction(&mut self) -> Result<PendingCommit> {
        self.run("RELEASE batched")?;
        self.has_open_transaction = false;
        Ok(self.commit.clone())
    }

    /// Undoes the open transaction, if there is one.
    ///
    /// This fails if SQLite has rolled back the whole batch, as it may on a full disk.
    pub fn undo_transaction(mut self) -> Result<Self> {
        if self.has_open_transaction {
            self.run("ROLLBACK TO batched")?;
            self.run("RELEASE batched")?;
            self.has_open_transaction = false;
        }
        Ok(self)
    }

    /// Commits the transactions that were kept, tells their writers, and returns the batch empty.
    ///
    /// If it fails, the connection is closed, which rolls back what is left.
    pub fn commit(mut self) -> Result<Self> {
        if self.transactions == 0 {
            return Ok(self);
        }
        let outcome = self.run("COMMIT");
        mem::take(&mut self.commit).settle(outcome.as_ref().copied().map_err(ToString::to_string));
        outcome?;
        self.transactions = 0;
        Ok(self)
    }

    fn holds_file_lock(&self) -> bool {
        !self.connection.is_autocommit()
    }

    fn run(&self, sql: &str) -> Result<()> {
        self.connection.prepare_cached(sql)?.execute([])?;
        Ok(())
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.commit.settle(Err("disk I/O error in a transaction that shared the commit".into()));
    }
}
