//! Blocking SQL on Spin's SQLite. Parameters are written `?1`, `?2` and so on.

use std::fmt;

use uuid::Uuid;

use crate::bindings::fermyon::spin::sqlite;
pub use crate::bindings::fermyon::spin::sqlite::Value;

#[derive(Debug)]
pub enum Error {
    /// Another writer held the lock for the whole busy timeout.
    Busy,
    Full,
    /// A value is taken, or names a row that is not there.
    Constraint(String),
    Other(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Busy => f.write_str("the database is locked"),
            Self::Full => f.write_str("the database's disk is full"),
            Self::Constraint(message) | Self::Other(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<sqlite::Error> for Error {
    // Spin passes on SQLite's errors as text, without their codes.
    fn from(error: sqlite::Error) -> Self {
        match error {
            sqlite::Error::DatabaseFull => Self::Full,
            sqlite::Error::Io(text) if text.contains("disk is full") => Self::Full,
            sqlite::Error::Io(text) if text.contains("database is locked") => Self::Busy,
            sqlite::Error::Io(text) if text.contains("constraint failed") => Self::Constraint(text),
            sqlite::Error::Io(text) => Self::Other(text),
            other => Self::Other(other.to_string()),
        }
    }
}

pub struct Connection(sqlite::Connection);

impl Connection {
    /// Opens the default database. Foreign keys are on, and sync is full, in every Spin connection.
    pub fn open() -> Result<Self, Error> {
        Ok(Self(sqlite::Connection::open("default")?))
    }

    /// Runs one statement. Spin ignores any text after the first.
    pub fn query(&self, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        let rows = self.0.execute(statement, parameters)?.rows;
        Ok(rows.into_iter().map(|row| Row(row.values.into_iter())).collect())
    }

    /// Switches to write-ahead logging, which then stays with the file.
    pub fn prepare_new_database(&self) -> Result<(), Error> {
        self.query("PRAGMA journal_mode = WAL", &[]).map(drop)
    }

    /// Reads the file through memory that all connections share. A scan is then free of a system call for each page.
    pub fn prepare_to_scan(&self) -> Result<(), Error> {
        self.query("PRAGMA mmap_size = 2000000000", &[]).map(drop)
    }

    /// While `work` runs, a lock is waited for a quarter of a second, not Spin's five.
    pub fn with_short_wait<T>(&self, work: impl FnOnce() -> T) -> Result<T, Error> {
        self.query("PRAGMA busy_timeout = 250", &[])?;
        let outcome = work();
        self.query("PRAGMA busy_timeout = 5000", &[]).map(|_| outcome)
    }

    /// Starts a transaction that excludes every other writer.
    pub fn begin_write(&self) -> Result<(), Error> {
        self.query("BEGIN IMMEDIATE", &[]).map(drop)
    }
}

/// A result row, read from left to right.
pub struct Row(std::vec::IntoIter<Value>);

impl Row {
    pub fn take<T: FromSql>(&mut self) -> Result<T, Error> {
        self.0.next().and_then(T::from_sql).ok_or_else(|| {
            let (wanted, after) = (std::any::type_name::<T>(), self.0.len());
            Error::Other(format!("the column with {after} more after it is not a {wanted}"))
        })
    }
}

pub trait FromSql: Sized {
    fn from_sql(value: Value) -> Option<Self>;
}

impl FromSql for i64 {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Integer(number) => Some(number),
            _ => None,
        }
    }
}

impl FromSql for u64 {
    fn from_sql(value: Value) -> Option<Self> {
        i64::from_sql(value)?.try_into().ok()
    }
}

impl FromSql for bool {
    fn from_sql(value: Value) -> Option<Self> {
        i64::from_sql(value).map(|number| number != 0)
    }
}

impl FromSql for Vec<u8> {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Blob(bytes) => Some(bytes),
            _ => None,
        }
    }
}

impl FromSql for String {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl FromSql for Uuid {
    fn from_sql(value: Value) -> Option<Self> {
        String::from_sql(value)?.parse().ok()
    }
}

impl<T: FromSql> FromSql for Option<T> {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Null => Some(None),
            value => T::from_sql(value).map(Some),
        }
    }
}

pub trait ToSql {
    fn to_sql(&self) -> Value;
}

impl ToSql for i64 {
    fn to_sql(&self) -> Value {
        Value::Integer(*self)
    }
}

impl ToSql for u64 {
    fn to_sql(&self) -> Value {
        Value::Integer(i64::try_from(*self).unwrap_or(i64::MAX))
    }
}

impl ToSql for bool {
    fn to_sql(&self) -> Value {
        Value::Integer((*self).into())
    }
}

impl ToSql for str {
    fn to_sql(&self) -> Value {
        Value::Text(self.to_owned())
    }
}

impl ToSql for String {
    fn to_sql(&self) -> Value {
        Value::Text(self.clone())
    }
}

impl ToSql for Uuid {
    fn to_sql(&self) -> Value {
        Value::Text(self.to_string())
    }
}

impl<T: ToSql> ToSql for Option<T> {
    fn to_sql(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::to_sql)
    }
}

impl<T: ToSql + ?Sized> ToSql for &T {
    fn to_sql(&self) -> Value {
        T::to_sql(self)
    }
}

/// The parameters `?1`, `?2` and so on of a statement.
#[macro_export]
macro_rules! params {
    ($($value:expr),* $(,)?) => { &[$($crate::sql::ToSql::to_sql(&$value)),*] };
}
