//! PostgreSQL through Spin's pool.
//!
//! The pool has 64 connections and no limit on the wait for one, so a connection is held only until its request pauses.
//! Spin takes one back with any transaction that a stopped guest left open, so each is checked when it is taken.
//! Spin never answers a `query` that has no rows, so each is made to have one, and other statements go by `execute`.

use std::cell::RefCell;

use super::{Error, Row, Value, translation};
use crate::bindings::spin::postgres::postgres::{self, Connection, DbValue, ParameterValue};

/// Every transaction is begun DEFERRABLE, which changes nothing, to mark it. The pool resets all other settings.
/// The server ends one that is abandoned before a writer's wait for it is over.
/// Joins are made in their written order, as in SQLite. A merge join would walk an index to find one row.
const ON_TAKING: &str = "SELECT current_setting('transaction_deferrable') = 'on', \
    set_config('idle_in_transaction_session_timeout', '4s', false), set_config('lock_timeout', '5s', false), \
    set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false), \
    set_config('join_collapse_limit', '1', false), set_config('random_page_cost', '1.1', false), set_config('jit', 'off', false), \
    set_config('enable_mergejoin', 'off', false)";
/// The number is "carrel" in ASCII.
const LOCK_OUT_WRITERS: &str = "SELECT 1 FROM pg_advisory_xact_lock(109270385386860)";

thread_local! {
    static HELD: RefCell<Option<Connection>> = const { RefCell::new(None) };
}

pub fn release() {
    HELD.take();
}

impl From<postgres::Error> for Error {
    // Spin passes on the driver's account of an error as text.
    fn from(error: postgres::Error) -> Self {
        let text = match error {
            postgres::Error::QueryFailed(text) => text,
            postgres::Error::ConnectionFailed(text) | postgres::Error::Other(text) => return Self::Unavailable(text),
            other => return Self::Other(other.to_string()),
        };
        match text.split_once("SqlState(E").and_then(|(_, rest)| rest.get(..5)).map(|code| code.split_at(2)) {
            Some(("55", "P03") | ("40", _)) => Self::Busy,
            Some(("53", "100")) => Self::Full,
            Some(("54", "000")) => Self::TooLong,
            Some(("23", _)) => Self::Constraint(text),
            None | Some(("08" | "25" | "53" | "57" | "58", _)) => Self::Unavailable(text),
            Some(_) => Self::Other(text),
        }
    }
}

pub struct Pool {
    url: String,
}

impl Pool {
    pub fn at(url: String) -> Self {
        Self { url }
    }

    fn take(&self) -> Result<Connection, Error> {
        let connection = Connection::open(&self.url)?;
        if matches!(
            connection.query(ON_TAKING, &[])?.rows.first().and_then(|row| row.first()),
            Some(DbValue::Boolean(true))
        ) {
            connection.execute("ROLLBACK", &[])?;
            connection.query(ON_TAKING, &[])?;
        }
        Ok(connection)
    }

    /// A connection that has broken stays held, so that the rest of its transaction cannot run on another.
    fn run<T>(&self, call: impl FnOnce(&Connection) -> Result<T, postgres::Error>) -> Result<T, Error> {
        HELD.with_borrow_mut(|held| {
            let connection = if let Some(connection) = held { connection } else { held.insert(self.take()?) };
            Ok(call(connection)?)
        })
    }

    pub fn verbatim(&self, statement: &str) -> Result<(), Error> {
        self.run(|connection| connection.execute(statement, &[])).map(drop)
    }

    pub fn query(&self, statement: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        let (mut sent, mut names) = (Vec::new(), vec![None; parameters.len()]);
        let translated = translation::statement(statement, &mut |number| {
            let name = || match parameter(&parameters[number - 1]) {
                Some((value, kind)) => {
                    sent.push(value);
                    format!("${}::{kind}", sent.len())
                }
                None => "NULL".into(),
            };
            names.get_mut(number.wrapping_sub(1)).map_or("?".into(), |known| known.get_or_insert_with(name).clone())
        });
        if !translation::gives_rows(statement) {
            return self.run(|connection| connection.execute(&translated, &sent)).map(|_| Vec::new());
        }
        let never_empty = format!(
            "WITH answer AS MATERIALIZED ({translated}) \
             SELECT marked.* FROM (SELECT 1) one LEFT JOIN (SELECT TRUE, * FROM answer) marked ON TRUE"
        );
        let rows = self.run(|connection| connection.query(&never_empty, &sent))?.rows.into_iter();
        rows.filter(|row| matches!(row.first(), Some(DbValue::Boolean(true))))
            .map(|row| Ok(Row(row.into_iter().skip(1).map(value).collect::<Result<Vec<_>, _>>()?.into_iter())))
            .collect()
    }

    pub fn begin_snapshot(&self) -> Result<(), Error> {
        self.verbatim("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY DEFERRABLE")
    }

    pub fn begin_write(&self, is_hasty: bool) -> Result<(), Error> {
        self.verbatim("BEGIN ISOLATION LEVEL READ COMMITTED DEFERRABLE")?;
        let hurried = if is_hasty { self.verbatim("SET LOCAL lock_timeout = '250ms'") } else { Ok(()) };
        hurried.and_then(|()| self.verbatim(LOCK_OUT_WRITERS)).inspect_err(|_| drop(self.verbatim("ROLLBACK")))
    }
}

fn parameter(value: &Value) -> Option<(ParameterValue, &'static str)> {
    Some(match value {
        Value::Null => return None,
        Value::Integer(number) => (ParameterValue::Int64(*number), "bigint"),
        Value::Real(number) => (ParameterValue::Floating64(*number), "float8"),
        Value::Blob(bytes) => (ParameterValue::Binary(bytes.clone()), "bytea"),
        Value::Text(text) => (ParameterValue::Str(without_nul(text)), "text"),
    })
}

/// PostgreSQL holds no NUL, neither in text nor escaped in JSON.
fn without_nul(text: &str) -> String {
    let is_escaped = text.starts_with(['[', '{']) && text.contains("\\u0000");
    let text = text.replace('\0', "\u{fffd}");
    if is_escaped {
        text.split("\\\\").map(|part| part.replace("\\u0000", "\u{fffd}")).collect::<Vec<_>>().join("\\\\")
    } else {
        text
    }
}

fn value(value: DbValue) -> Result<Value, Error> {
    Ok(match value {
        DbValue::DbNull => Value::Null,
        DbValue::Boolean(is_so) => Value::Integer(is_so.into()),
        DbValue::Int32(number) => Value::Integer(number.into()),
        DbValue::Int64(number) => Value::Integer(number),
        DbValue::Str(text) => Value::Text(text),
        DbValue::Binary(bytes) => Value::Blob(bytes),
        other => return Err(Error::Other(format!("a column has a type that is not read: {other:?}"))),
    })
}
