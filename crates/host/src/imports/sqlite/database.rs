//! What all of a server's connections to SQLite share.

use std::{
    collections::HashSet,
    path::PathBuf,
    sync::{Arc, PoisonError, RwLock},
};

use rusqlite::limits::Limit;

use super::write_queue::WriteQueue;

const CACHED_STATEMENTS: usize = 128;
/// How many slow statements are remembered. After that many, all are forgotten, and found again as they run.
const MAX_SLOW_STATEMENTS: usize = 2000;

/// The server's SQLite database.
pub struct Database {
    path: PathBuf,
    /// The writers of this server.
    pub(super) write_queue: Arc<WriteQueue>,
    /// Hashes of the statements that have been slow at some time, and so may be again.
    slow_statements: RwLock<HashSet<u64>>,
    pub(super) logs_statements: bool,
}

impl Database {
    /// The database in this file, which the first connection makes if it is not there.
    pub fn new(path: PathBuf, logs_statements: bool) -> Self {
        Self { path, write_queue: Arc::default(), slow_statements: RwLock::default(), logs_statements }
    }

    pub(super) fn connect(&self) -> rusqlite::Result<rusqlite::Connection> {
        let connection = rusqlite::Connection::open(&self.path)?;
        // `ATTACH` would let a guest reach other files.
        connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
        connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        Ok(connection)
    }

    pub(super) fn has_been_slow(&self, sql: &str) -> bool {
        self.slow_statements.read().unwrap_or_else(PoisonError::into_inner).contains(&hash(sql))
    }

    pub(super) fn note_slow(&self, sql: &str) {
        let mut known = self.slow_statements.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MAX_SLOW_STATEMENTS {
            known.clear();
        }
        known.insert(hash(sql));
    }
}

fn hash(sql: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(sql.as_bytes())
}
