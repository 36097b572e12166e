//! Blocking SQL, on Spin's SQLite or on the PostgreSQL that `database_url` names. Statements are written for SQLite.

mod postgresql;
mod sequence;
mod sqlite;
mod translation;
mod values;

use std::fmt;

pub(crate) use self::postgresql::release;
pub use self::values::{FromSql, Row, ToSql};
pub use crate::bindings::fermyon::spin::sqlite::Value;
use crate::variables;

#[derive(Debug)]
pub enum Error {
    /// Another writer held the lock for the whole wait.
    Busy,
    Full,
    /// It is down, out of reach or failing. A commit that ends so may have taken effect.
    Unavailable(String),
    /// A value is taken, or names a row that is not there.
    Constraint(String),
    /// A value is longer than an index holds.
    TooLong,
    Other(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Busy => f.write_str("the database is locked"),
            Self::Full => f.write_str("the database's disk is full"),
            Self::TooLong => f.write_str("a value is too long for its index"),
            Self::Unavailable(message) | Self::Constraint(message) | Self::Other(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

pub enum Connection {
    Sqlite(sqlite::Connection),
    Postgresql(postgresql::Pool),
}

pub fn is_postgresql() -> bool {
    variables::optional("database_url").is_ok_and(|url| url.is_some())
}

impl Connection {
    pub fn open() -> Result<Self, Error> {
        match variables::optional("database_url").map_err(|error| Error::Unavailable(format!("{error:#}")))? {
            Some(url) => Ok(Self::Postgresql(postgresql::Pool::at(url))),
            None => sqlite::Connection::open().map(Self::Sqlite),
        }
    }

    /// Runs one statement, whose parameters are `?1`, `?2` and so on.
    pub fn query(&self, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        match self {
            Self::Sqlite(connection) => connection.query(statement, parameters),
            Self::Postgresql(pool) => pool.query(statement, parameters),
        }
    }

    /// Runs a write of a transaction no later than its next `query` or `flush`, which may then give the write's error.
    ///
    /// It must be fit for a trigger's body: no `WITH`, `RETURNING` or `INDEXED BY`.
    pub fn defer(&self, statement: &str, parameters: &[Value]) -> Result<(), Error> {
        match self {
            Self::Sqlite(connection) => connection.defer(statement, parameters),
            Self::Postgresql(pool) => pool.query(statement, parameters).map(drop),
        }
    }

    pub fn flush(&self) -> Result<(), Error> {
        if let Self::Sqlite(connection) = self { connection.flush() } else { Ok(()) }
    }

    /// Runs a statement of a migration that both databases share.
    pub fn define(&self, statement: &str) -> Result<(), Error> {
        match self {
            Self::Sqlite(connection) => connection.query(statement, &[]).map(drop),
            Self::Postgresql(pool) => translation::definition(statement).iter().try_for_each(|own| pool.verbatim(own)),
        }
    }

    /// Runs a statement in PostgreSQL's own language. On SQLite it does nothing.
    pub fn on_postgresql(&self, statement: &str) -> Result<(), Error> {
        if let Self::Postgresql(pool) = self { pool.verbatim(statement) } else { Ok(()) }
    }

    /// SQLite's write-ahead logging then stays with the file.
    pub fn prepare_new_database(&self) -> Result<(), Error> {
        if let Self::Sqlite(connection) = self {
            connection.query("PRAGMA journal_mode = WAL", &[]).map(drop)
        } else {
            Ok(())
        }
    }

    /// Has SQLite keep a large transaction's pages in up to 64 MB of the host's memory.
    pub fn prepare_for_bulk(&self) -> Result<(), Error> {
        let Self::Sqlite(connection) = self else { return Ok(()) };
        let settings = ["PRAGMA cache_size = -64000", "PRAGMA wal_autocheckpoint = 20000"];
        settings.iter().try_for_each(|setting| connection.query(setting, &[]).map(drop))
    }

    /// Starts a transaction that sees one state of the database.
    pub fn begin_snapshot(&self) -> Result<(), Error> {
        match self {
            Self::Sqlite(connection) => connection.begin_snapshot(),
            Self::Postgresql(pool) => pool.begin_snapshot(),
        }
    }

    /// Starts a transaction that excludes every other writer. It waits five seconds for them, or if hasty a quarter of one.
    pub fn begin_write(&self, is_hasty: bool) -> Result<(), Error> {
        match self {
            Self::Sqlite(connection) => connection.begin_write(is_hasty),
            Self::Postgresql(pool) => pool.begin_write(is_hasty),
        }
    }
}
