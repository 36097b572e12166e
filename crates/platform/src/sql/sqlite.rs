//! Spin's SQLite. Foreign keys are on, and sync is full, in every connection.

use std::cell::{Cell, RefCell};

use super::{Error, Row, Value, sequence::Sequence};
use crate::bindings::fermyon::spin::sqlite;

impl From<sqlite::Error> for Error {
    // Spin passes on SQLite's errors as text, without their codes.
    fn from(error: sqlite::Error) -> Self {
        match error {
            sqlite::Error::DatabaseFull => Self::Full,
            sqlite::Error::Io(text) if text.contains("disk is full") => Self::Full,
            sqlite::Error::Io(text) if text.contains("database is locked") => Self::Busy,
            sqlite::Error::Io(text) if text.contains("constraint failed") => Self::Constraint(text),
            sqlite::Error::Io(text) if text.contains("disk I/O error") || text.contains("unable to open") => {
                Self::Unavailable(text)
            }
            sqlite::Error::Io(text) => Self::Other(text),
            other => Self::Unavailable(other.to_string()),
        }
    }
}

/// Of 50 ms each.
const PATIENT_TRIES: u32 = 100;
const HASTY_TRIES: u32 = 5;
/// In a smaller file, the pages that searches read most fit in a connection's own cache.
const MAPPED_FROM_BYTES: u64 = 256 << 20;

pub struct Connection {
    host: sqlite::Connection,
    waits_briefly: Cell<bool>,
    is_sized_up: Cell<bool>,
    deferred: RefCell<Sequence>,
}

impl Connection {
    pub fn open() -> Result<Self, Error> {
        let host = sqlite::Connection::open("default")?;
        Ok(Self { host, waits_briefly: false.into(), is_sized_up: false.into(), deferred: RefCell::default() })
    }

    /// Spin ignores any text after the first statement.
    pub fn query(&self, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        if statement.starts_with("ROLLBACK") {
            self.deferred.take();
        }
        self.flush()?;
        self.attempt(if self.waits_briefly.get() { PATIENT_TRIES } else { 1 }, statement, parameters)
    }

    /// A connection keeps each sequence that it has seen, so none may grow with a loop.
    pub fn defer(&self, statement: &str, parameters: &[Value]) -> Result<(), Error> {
        if self.deferred.borrow().has(statement) {
            self.flush()?;
        }
        self.deferred.borrow_mut().push(statement, parameters);
        Ok(())
    }

    /// A rollback can undo a sequence's definition, so only SQLite knows whether it is there.
    pub fn flush(&self) -> Result<(), Error> {
        let sequence = self.deferred.take();
        let Some(call) = sequence.call() else { return Ok(()) };
        match self.query(&call, &sequence.parameters) {
            Err(Error::Other(message)) if sequence.is_missed_in(&message) => {
                sequence.definition().iter().try_for_each(|part| self.query(part, &[]).map(drop))?;
                self.query(&call, &sequence.parameters).map(drop)
            }
            outcome => outcome.map(drop),
        }
    }

    fn attempt(&self, tries: u32, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        let mut outcomes = (0..tries).map(|_| self.host.execute(statement, parameters).map_err(Error::from));
        let found = outcomes.find(|outcome| !matches!(outcome, Err(Error::Busy))).unwrap_or(Err(Error::Busy))?;
        Ok(found.rows.into_iter().map(|row| Row(row.values.into_iter())).collect())
    }

    /// Spin's SQLite is built so that all connections' caches share one lock, which a map goes round.
    fn gains_by_a_map(&self) -> Result<bool, Error> {
        let sql = format!(
            "SELECT 1 FROM pragma_page_count, pragma_page_size \
             WHERE page_count * page_size >= {MAPPED_FROM_BYTES} OR sqlite_compileoption_used('ENABLE_MEMORY_MANAGEMENT')"
        );
        Ok(!self.query(&sql, &[])?.is_empty())
    }

    /// May read the file through memory that all connections share. A scan is then free of a system call for each page.
    pub fn begin_snapshot(&self) -> Result<(), Error> {
        if !self.is_sized_up.replace(true) && self.gains_by_a_map()? {
            self.query("PRAGMA mmap_size = 64000000000", &[])?;
        }
        self.query("BEGIN", &[]).map(drop)
    }

    /// SQLite's own wait polls ever more slowly, so that among many writers the one who has waited longest starves.
    /// Short waits in a row give each the same chance.
    pub fn begin_write(&self, is_hasty: bool) -> Result<(), Error> {
        if !self.waits_briefly.get() {
            // Or a statement that changes many pages would open a file for its journal.
            self.query("PRAGMA temp_store = MEMORY", &[])?;
            self.query("PRAGMA busy_timeout = 50", &[])?;
            self.waits_briefly.set(true);
        }
        self.attempt(if is_hasty { HASTY_TRIES } else { PATIENT_TRIES }, "BEGIN IMMEDIATE", &[]).map(drop)
    }
}
