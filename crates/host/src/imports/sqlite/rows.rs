//! Runs a prepared statement, and converts its values between the guest's types and SQLite's.

use rusqlite::{
    Statement, params_from_iter,
    types::{self, ValueRef},
};

use crate::imports::bindings::fermyon::spin::sqlite::{Error, QueryResult, RowResult, Value};

/// Spin has the same limit.
const MAX_RESULT_BYTES: usize = 128 << 20;

/// A guest ends a statement with this comment if it knows the names of its columns.
const WITHOUT_NAMES: &str = " -- without names";

/// Whether a result names its columns.
#[derive(Clone, Copy, PartialEq)]
pub enum Names {
    Wanted,
    Known,
}

impl Names {
    /// What a statement asks for, and its text without that comment.
    pub fn asked_by(sql: &str) -> (Self, &str) {
        sql.strip_suffix(WITHOUT_NAMES).map_or((Self::Wanted, sql), |rest| (Self::Known, rest))
    }
}

/// The result of a statement that gives no rows.
pub fn none() -> QueryResult {
    QueryResult { columns: Vec::new(), rows: Vec::new() }
}

/// Runs the statement to its end, and collects its rows.
pub fn fetch(statement: &mut Statement, parameters: Vec<Value>, names: Names) -> Result<QueryResult, Error> {
    let mut result = none();
    let mut bytes = 0;
    let mut found = statement.query(params_from_iter(parameters.into_iter().map(to_sqlite)))?;
    while let Some(row) = found.next()? {
        // Each name costs a call into the guest, so a result with no rows has none.
        if names == Names::Wanted && result.rows.is_empty() {
            result.columns = row.as_ref().column_names().into_iter().map(str::to_owned).collect();
        }
        let width = row.as_ref().column_count();
        let mut values = Vec::with_capacity(width);
        for index in 0..width {
            let value = row.get_ref(index)?;
            bytes += size(value);
            values.push(from_sqlite(value));
        }
        if bytes > MAX_RESULT_BYTES {
            return Err(Error::Io(format!("query result exceeds limit of {MAX_RESULT_BYTES} bytes")));
        }
        result.rows.push(RowResult { values });
    }
    Ok(result)
}

fn size(value: ValueRef) -> usize {
    match value {
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => size_of::<Value>() + bytes.len(),
        _ => size_of::<Value>(),
    }
}

fn to_sqlite(value: Value) -> types::Value {
    match value {
        Value::Null => types::Value::Null,
        Value::Integer(number) => number.into(),
        Value::Real(number) => number.into(),
        Value::Text(text) => text.into(),
        Value::Blob(bytes) => bytes.into(),
    }
}

fn from_sqlite(value: ValueRef) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Real(number) => Value::Real(number),
        // The lossy conversion alone is several times slower.
        ValueRef::Text(bytes) => match str::from_utf8(bytes) {
            Ok(text) => Value::Text(text.to_owned()),
            Err(_) => Value::Text(String::from_utf8_lossy(bytes).into_owned()),
        },
        ValueRef::Blob(bytes) => Value::Blob(bytes.to_vec()),
    }
}
