//! An SQLite in memory that is linked in, for tests. It is the library that `carrel serve` has, set up the same way.

use std::rc::Rc;

use ::sql::{Rows, Value};
use rusqlite::{
    limits::Limit,
    params_from_iter,
    types::{ToSqlOutput, ValueRef},
};

use super::{Error, error_from_message};

const CACHED_STATEMENTS: usize = 128;

/// Outside Wasm, SQLite is always there.
pub fn link_sqlite() {}

pub struct Driver(rusqlite::Connection);

impl Driver {
    pub fn open() -> Result<Self, Error> {
        let connection = rusqlite::Connection::open_in_memory().map_err(as_from_host)?;
        connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0).map_err(as_from_host)?;
        connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        Ok(Self(connection))
    }

    pub fn execute(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        self.query(text, parameters).map_err(as_from_host)
    }

    fn query(&self, text: &str, parameters: &[Rc<Value>]) -> rusqlite::Result<Rows> {
        let mut statement = self.0.prepare_cached(text)?;
        let columns: Vec<String> = statement.column_names().into_iter().map(str::to_owned).collect();
        let mut found = statement.query(params_from_iter(parameters.iter().map(|value| to_sqlite(value))))?;
        let mut rows = Vec::new();
        while let Some(row) = found.next()? {
            let values = (0..columns.len()).map(|column| row.get_ref(column).map(from_sqlite));
            rows.push(values.collect::<rusqlite::Result<_>>()?);
        }
        Ok(Rows::new(columns, rows))
    }
}

/// The error's code is left aside, as a host leaves it, so that tests cover the reading of messages.
fn as_from_host(error: rusqlite::Error) -> Error {
    error_from_message(error.to_string())
}

fn to_sqlite(value: &Value) -> ToSqlOutput<'_> {
    ToSqlOutput::Borrowed(match value {
        Value::Integer(number) => ValueRef::Integer(*number),
        Value::Real(number) => ValueRef::Real(*number),
        Value::Text(text) => ValueRef::Text(text.as_bytes()),
        Value::Blob(bytes) => ValueRef::Blob(bytes),
        Value::Null => ValueRef::Null,
    })
}

fn from_sqlite(value: ValueRef) -> Value {
    match value {
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Real(number) => Value::Real(number),
        ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into_owned()),
        ValueRef::Blob(bytes) => Value::Blob(bytes.to_vec()),
        ValueRef::Null => Value::Null,
    }
}
