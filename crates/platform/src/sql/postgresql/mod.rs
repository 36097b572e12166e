//! PostgreSQL through Spin's pool, which has three traits that shape this code.
//!
//! - It has 64 connections and no limit on the wait for one. So a connection is held only until its request pauses.
//! - It takes a connection back with any transaction that a stopped guest left open. So each is checked when taken.
//! - It never answers a `query` that has no rows. So each query is made to have one, and other statements go by
//!   `execute`.

use std::{borrow::Cow, cell::RefCell, rc::Rc};

use ::sql::{Rows, Statement, Value};

use super::{Error, Failure, LockWait, translation};
use crate::{
    bindings::spin::postgres::postgres::{self, Connection, DbValue, ParameterValue, RowSet},
    log,
};

/// Tells whether a transaction was left open, and restores the settings that the pool resets.
///
/// - Every transaction is begun DEFERRABLE, which changes nothing, to mark it as open.
/// - The server ends an abandoned transaction before a writer's wait for it is over.
/// - Joins are made in their written order, as in SQLite.
/// - Merge joins are off, as one would walk an index to find one row.
const PREPARE_CONNECTION: &str = "SELECT current_setting('transaction_deferrable') = 'on', \
    set_config('idle_in_transaction_session_timeout', '4s', false), \
    set_config('lock_timeout', '5s', false), \
    set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false), \
    set_config('join_collapse_limit', '1', false), \
    set_config('random_page_cost', '1.1', false), \
    set_config('jit', 'off', false), \
    set_config('enable_mergejoin', 'off', false)";
/// The lock's number is "carrel" in ASCII.
const LOCK_OUT_WRITERS: &str = "SELECT 1 FROM pg_advisory_xact_lock(109270385386860)";

thread_local! {
    /// The connection that the running request has taken from the pool.
    static HELD: RefCell<Option<Connection>> = const { RefCell::new(None) };
}

/// Gives the running request's connection back to the pool.
pub fn release() {
    HELD.take();
}

pub struct Pool {
    url: String,
}

impl Pool {
    pub fn at(url: String) -> Self {
        Self { url }
    }

    /// Translates a statement and runs it.
    pub fn run(&self, statement: &Statement) -> Result<Rows, Error> {
        self.translate_and_run(&statement.text, &statement.parameters)
            .map_err(|error| error.in_statement(&statement.text))
    }

    /// Translates a statement of a migration and runs it.
    pub fn run_definition(&self, text: &str) -> Result<(), Error> {
        for translated in translation::definition(text) {
            self.run_untranslated(&translated)?;
        }
        Ok(())
    }

    /// Runs a statement in PostgreSQL's own language.
    pub fn run_untranslated(&self, text: &str) -> Result<(), Error> {
        self.with_connection(|connection| connection.execute(text, &[])).map_err(|error| error.in_statement(text))?;
        Ok(())
    }

    pub fn begin_snapshot(&self) -> Result<(), Error> {
        self.run_untranslated("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY DEFERRABLE")
    }

    pub fn begin_write(&self, wait: LockWait) -> Result<(), Error> {
        self.run_untranslated("BEGIN ISOLATION LEVEL READ COMMITTED DEFERRABLE")?;
        let outcome = self.lock_out_writers(wait);
        if outcome.is_err()
            && let Err(error) = self.run_untranslated("ROLLBACK")
        {
            log::warn!("a transaction that did not get the write lock could not be ended: {error:#}");
        }
        outcome
    }

    fn lock_out_writers(&self, wait: LockWait) -> Result<(), Error> {
        if wait == LockWait::Brief {
            self.run_untranslated("SET LOCAL lock_timeout = '250ms'")?;
        }
        self.run_untranslated(LOCK_OUT_WRITERS)
    }

    fn translate_and_run(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        let mut used: Vec<&Value> = Vec::new();
        let mut names = vec![None; parameters.len()];
        let translated = translation::statement(text, &mut |number| {
            let name = || {
                let value = &*parameters[number - 1];
                let kind = match value {
                    Value::Null => return "NULL".to_owned(),
                    Value::Integer(_) => "bigint",
                    Value::Real(_) => "float8",
                    Value::Blob(_) => "bytea",
                    Value::Text(_) => "text",
                };
                used.push(value);
                format!("${}::{kind}", used.len())
            };
            names.get_mut(number.wrapping_sub(1)).map_or("?".into(), |known| known.get_or_insert_with(name).clone())
        });
        let storable: Vec<Cow<Value>> = used.into_iter().map(without_nul).collect();
        let sent: Vec<ParameterValue> = storable.iter().map(|value| to_host(value)).collect();
        if !translation::gives_rows(text) {
            self.with_connection(|connection| connection.execute(&translated, &sent))?;
            return Ok(Rows::default());
        }
        // The first column is TRUE in the statement's own rows, and NULL in the row that stands in for none.
        let never_empty = format!(
            "WITH answer AS MATERIALIZED ({translated}) \
             SELECT marked.* FROM (SELECT 1) one LEFT JOIN (SELECT TRUE, * FROM answer) marked ON TRUE"
        );
        marked_rows(self.with_connection(|connection| connection.query(&never_empty, &sent))?)
    }

    /// A connection that has broken stays held, so that the rest of its transaction cannot run on another.
    fn with_connection<T>(&self, call: impl FnOnce(&Connection) -> Result<T, postgres::Error>) -> Result<T, Error> {
        HELD.with_borrow_mut(|held| {
            let connection = match held {
                Some(connection) => connection,
                None => held.insert(self.take_connection().map_err(error_from_host)?),
            };
            call(connection).map_err(error_from_host)
        })
    }

    fn take_connection(&self) -> Result<Connection, postgres::Error> {
        let connection = Connection::open(&self.url)?;
        let answer = connection.query(PREPARE_CONNECTION, &[])?;
        let is_in_transaction = answer.rows.first().is_some_and(|row| starts_with_true(row));
        if is_in_transaction {
            connection.execute("ROLLBACK", &[])?;
            connection.query(PREPARE_CONNECTION, &[])?;
        }
        Ok(connection)
    }
}

fn starts_with_true(row: &[DbValue]) -> bool {
    matches!(row.first(), Some(DbValue::Boolean(true)))
}

/// The rows whose first column is TRUE, without that column.
fn marked_rows(answer: RowSet) -> Result<Rows, Error> {
    let columns = answer.columns.into_iter().skip(1).map(|column| column.name).collect();
    let mut rows = Vec::with_capacity(answer.rows.len());
    for row in answer.rows {
        if starts_with_true(&row) {
            rows.push(row.into_iter().skip(1).map(from_host).collect::<Result<_, _>>()?);
        }
    }
    Ok(Rows::new(columns, rows))
}

/// PostgreSQL holds no NUL, neither in text nor escaped in JSON. The replacement character takes its place.
fn without_nul(value: &Value) -> Cow<'_, Value> {
    let Value::Text(text) = value else { return Cow::Borrowed(value) };
    let has_escaped_nul = text.starts_with(['[', '{']) && text.contains("\\u0000");
    if !has_escaped_nul && !text.contains('\0') {
        return Cow::Borrowed(value);
    }
    let mut text = text.replace('\0', "\u{fffd}");
    if has_escaped_nul {
        // After an escaped backslash, `u0000` is plain text.
        let parts: Vec<String> = text.split("\\\\").map(|part| part.replace("\\u0000", "\u{fffd}")).collect();
        text = parts.join("\\\\");
    }
    Cow::Owned(Value::Text(text))
}

fn to_host(value: &Value) -> ParameterValue<'_> {
    match value {
        Value::Integer(number) => ParameterValue::Int64(*number),
        Value::Real(number) => ParameterValue::Floating64(*number),
        Value::Text(text) => ParameterValue::Str(text),
        Value::Blob(bytes) => ParameterValue::Binary(bytes),
        Value::Null => ParameterValue::DbNull,
    }
}

fn from_host(value: DbValue) -> Result<Value, Error> {
    Ok(match value {
        DbValue::DbNull => Value::Null,
        DbValue::Boolean(is_true) => Value::Integer(is_true.into()),
        DbValue::Int32(number) => Value::Integer(number.into()),
        DbValue::Int64(number) => Value::Integer(number),
        DbValue::Str(text) => Value::Text(text),
        DbValue::Binary(bytes) => Value::Blob(bytes),
        _ => return Err(Error::Other(Failure::new("a column is not a boolean, integer, bigint, text or bytea"))),
    })
}

fn error_from_host(error: postgres::Error) -> Error {
    let text = match error {
        postgres::Error::QueryFailed(text) => text,
        postgres::Error::ConnectionFailed(text) | postgres::Error::Other(text) => {
            return Error::Unavailable(Failure::new(text));
        }
        other => return Error::Other(Failure::new(other.to_string())),
    };
    match text.split_once("SqlState(E").and_then(|(_, rest)| rest.get(..5)).map(|code| code.split_at(2)) {
        Some(("55", "P03") | ("40", _)) => Error::Busy,
        Some(("53", "100")) => Error::Full,
        Some(("54", "000")) => Error::TooLong,
        Some(("23", _)) => Error::Constraint(Failure::new(text)),
        None | Some(("08" | "25" | "53" | "57" | "58", _)) => Error::Unavailable(Failure::new(text)),
        Some(_) => Error::Other(Failure::new(text)),
    }
}
