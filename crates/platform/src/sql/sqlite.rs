//! Spin's SQLite. Foreign keys are on, and sync is full, in every connection.

use std::cell::Cell;

use super::{Error, Row, Value};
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

pub struct Connection {
    host: sqlite::Connection,
    waits_briefly: Cell<bool>,
    is_mapped: Cell<bool>,
}

impl Connection {
    pub fn open() -> Result<Self, Error> {
        Ok(Self { host: sqlite::Connection::open("default")?, waits_briefly: false.into(), is_mapped: false.into() })
    }

    /// Spin ignores any text after the first statement.
    pub fn query(&self, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        self.attempt(if self.waits_briefly.get() { PATIENT_TRIES } else { 1 }, statement, parameters)
    }

    fn attempt(&self, tries: u32, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        let mut outcomes = (0..tries).map(|_| self.host.execute(statement, parameters).map_err(Error::from));
        let found = outcomes.find(|outcome| !matches!(outcome, Err(Error::Busy))).unwrap_or(Err(Error::Busy))?;
        Ok(found.rows.into_iter().map(|row| Row(row.values.into_iter())).collect())
    }

    fn set_once(&self, is_set: &Cell<bool>, pragma: &str) -> Result<(), Error> {
        if is_set.get() { Ok(()) } else { self.query(pragma, &[]).map(|_| is_set.set(true)) }
    }

    /// Reads the file through memory that all connections share. A scan is then free of a system call for each page.
    pub fn begin_snapshot(&self) -> Result<(), Error> {
        self.set_once(&self.is_mapped, "PRAGMA mmap_size = 64000000000")?;
        self.query("BEGIN", &[]).map(drop)
    }

    /// SQLite's own wait polls ever more slowly, so that among many writers the one who has waited longest starves.
    /// Short waits in a row give each the same chance.
    pub fn begin_write(&self, is_hasty: bool) -> Result<(), Error> {
        self.set_once(&self.waits_briefly, "PRAGMA busy_timeout = 50")?;
        self.attempt(if is_hasty { HASTY_TRIES } else { PATIENT_TRIES }, "BEGIN IMMEDIATE", &[]).map(drop)
    }
}
