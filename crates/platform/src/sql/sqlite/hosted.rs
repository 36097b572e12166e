//! The host's SQLite, through Spin's interface.

use std::{
    borrow::Cow,
    cell::{Cell, RefCell},
    collections::HashMap,
    rc::Rc,
};

use ::sql::{Columns, Rows, Value};
use xxhash_rust::xxh3::xxh3_128;

use super::{Error, Failure, error_from_message};
use crate::bindings::fermyon::spin::sqlite::{self, QueryResult, ValueParam, ValueResult};

/// Ends a statement whose columns are known, and asks `carrel serve` to leave out their names. To Spin it is a comment.
///
/// Each name is a call into the guest, and together they would cost more than a small query does.
const WITHOUT_NAMES: &str = " -- without names";
/// After this many statements, the names of all are forgotten.
const MAX_KNOWN_STATEMENTS: usize = 500;

/// Runs a statement on one of the host's connections.
type Execute = Box<dyn Fn(&str, &[ValueParam]) -> Result<QueryResult, sqlite::Error>>;
type Open = fn() -> Result<Execute, sqlite::Error>;

thread_local! {
    static OPEN: Cell<Option<Open>> = const { Cell::new(None) };
}

/// Lets this component use SQLite. Only a component that calls this imports the host's interface for it.
pub fn link_sqlite() {
    let open: Open = || {
        let connection = sqlite::Connection::open("default")?;
        Ok(Box::new(move |text, parameters| connection.execute(text, parameters)))
    };
    // If the optimiser saw that only this is ever stored, it would call it directly in every component.
    OPEN.set(Some(std::hint::black_box(open)));
}

pub struct Driver {
    execute: Execute,
    /// The columns of the statements that have given rows, by the digest of their text.
    known: RefCell<HashMap<u128, Columns, foldhash::fast::FixedState>>,
    /// The host has sent names that were not wanted. Asking again would only make it prepare each statement twice.
    always_sends_names: Cell<bool>,
}

impl Driver {
    pub fn open() -> Result<Self, Error> {
        let Some(open) = OPEN.get() else {
            return Err(Error::Unavailable(Failure::new("this application has no SQLite: set `database_url`")));
        };
        Ok(Self {
            execute: open().map_err(error_from_host)?,
            known: RefCell::default(),
            always_sends_names: Cell::new(false),
        })
    }

    pub fn execute(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        let digest = xxh3_128(text.as_bytes());
        let known = self.known.borrow().get(&digest).cloned();
        let declines_names = known.is_some() && !self.always_sends_names.get();
        let sent = if declines_names { Cow::Owned([text, WITHOUT_NAMES].concat()) } else { Cow::Borrowed(text) };

        let parameters: Vec<_> = parameters.iter().map(|value| to_host(value)).collect();
        let result = (self.execute)(&sent, &parameters).map_err(error_from_host)?;
        if declines_names && !result.columns.is_empty() {
            self.always_sends_names.set(true);
        }
        let rows = result.rows.into_iter().map(|row| row.values.into_iter().map(from_host).collect()).collect();
        Ok(Rows::with_columns(known.unwrap_or_else(|| self.remember(digest, result.columns)), rows))
    }

    /// Statements name the columns that they give, so no migration changes them.
    fn remember(&self, digest: u128, names: Vec<String>) -> Columns {
        if names.is_empty() {
            return Columns::default();
        }
        let mut known = self.known.borrow_mut();
        if known.len() >= MAX_KNOWN_STATEMENTS {
            known.clear();
        }
        known.entry(digest).or_insert(names.into()).clone()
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
