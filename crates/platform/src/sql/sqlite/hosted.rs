//! The host's SQLite, through Spin's interface.

use std::rc::Rc;

use ::sql::{Rows, Value};

use super::{Error, Failure, error_from_message};
use crate::bindings::fermyon::spin::sqlite::{self, ValueParam, ValueResult};

pub struct Driver(sqlite::Connection);

impl Driver {
    pub fn open() -> Result<Self, Error> {
        sqlite::Connection::open("default").map(Self).map_err(error_from_host)
    }

    pub fn execute(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        let parameters: Vec<_> = parameters.iter().map(|value| to_host(value)).collect();
        let result = self.0.execute(text, &parameters).map_err(error_from_host)?;
        let rows = result.rows.into_iter().map(|row| row.values.into_iter().map(from_host).collect()).collect();
        Ok(Rows::new(result.columns, rows))
    }
}

fn to_host(value: &Value) -> ValueParam<'_> {
    match value {
        Value::Integer(number) => ValueParam::Integer(*number),
        Value::Real(number) => ValueParam::Real(*number),
        Value::Text(text) => ValueParam::Text(text),
        Value::Blob(bytes) => ValueParam::Blob(bytes),
        Value::Null => ValueParam::Null,
    }
}

fn from_host(value: ValueResult) -> Value {
    match value {
        ValueResult::Integer(number) => Value::Integer(number),
        ValueResult::Real(number) => Value::Real(number),
        ValueResult::Text(text) => Value::Text(text),
        ValueResult::Blob(bytes) => Value::Blob(bytes),
        ValueResult::Null => Value::Null,
    }
}

fn error_from_host(error: sqlite::Error) -> Error {
    match error {
        sqlite::Error::DatabaseFull => Error::Full,
        sqlite::Error::Io(message) => error_from_message(message),
        other => Error::Unavailable(Failure::new(other.to_string())),
    }
}
