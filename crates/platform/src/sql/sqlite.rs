//! Spin's SQLite. Foreign keys are on, and sync is full, in every connection.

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

pub struct Connection(sqlite::Connection);

impl Connection {
    pub fn open() -> Result<Self, Error> {
        Ok(Self(sqlite::Connection::open("default")?))
    }

    /// Spin ignores any text after the first statement.
    pub fn query(&self, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        let rows = self.0.execute(statement, parameters)?.rows;
        Ok(rows.into_iter().map(|row| Row(row.values.into_iter())).collect())
    }

    /// Reads the file through memory that all connections share. A scan is then free of a system call for each page.
    pub fn begin_snapshot(&self) -> Result<(), Error> {
        self.query("PRAGMA mmap_size = 2000000000", &[])?;
        self.query("BEGIN", &[]).map(drop)
    }

    /// SQLite's own wait polls ever more slowly, so that among many writers the one who has waited longest starves.
    /// Short waits in a row give each the same chance.
    pub fn begin_write(&self, is_hasty: bool) -> Result<(), Error> {
        self.query("PRAGMA busy_timeout = 50", &[])?;
        let mut tries = (0..if is_hasty { 5 } else { 100 }).map(|_| self.query("BEGIN IMMEDIATE", &[]));
        let outcome = tries.find(|outcome| !matches!(outcome, Err(Error::Busy))).unwrap_or(Err(Error::Busy));
        self.query("PRAGMA busy_timeout = 5000", &[]).and(outcome).map(drop)
    }
}
