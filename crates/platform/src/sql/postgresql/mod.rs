//! PostgreSQL through Spin's pool, which has three traits that shape this code.
//!
//! - It has 64 connections and no limit on the wait for one. So a connection is held only until its request pauses.
//! - It takes a connection back with any transaction that a stopped guest left open. So each is checked when taken.
//! - It never answers a `query` that has no rows. So each query is made to have one, and other statements go by
//!   `execute`.

mod batch;
mod errors;
mod values;

use std::{borrow::Cow, cell::RefCell, rc::Rc};

use ::sql::{Rows, Statement, Value};

use self::{
    batch::Batch,
    errors::error_from_host,
    values::{from_host, to_host, without_nul},
};
use super::{Error, LockWait, translation};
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
const PREPARE_CONNECTION: &str = "SELECT current_setting('transaction_deferrable') = 'on' AS is_in_transaction, \
    set_config('idle_in_transaction_session_timeout', '4s', false), \
    set_config('lock_timeout', '5s', false), \
    set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false), \
    set_config('join_collapse_limit', '1', false), \
    set_config('random_page_cost', '1.1', false), \
    set_config('jit', 'off', false), \
    set_config('enable_mergejoin', 'off', false)";
/// The lock's number is "carrel" in ASCII.
const LOCK_OUT_WRITERS: &str = "SELECT 1 FROM pg_advisory_xact_lock(109270385386860)";
const TRY_TO_LOCK_OUT_WRITERS: &str = "SELECT pg_try_advisory_xact_lock(109270385386860)";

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
    deferred: RefCell<Batch>,
}

impl Pool {
    pub fn at(url: String) -> Self {
        Self { url, deferred: RefCell::default() }
    }

    /// Runs the deferred writes, and then translates a statement and runs it.
    pub fn run(&self, statement: &Statement) -> Result<Rows, Error> {
        self.flush()?;
        self.translate_and_run(&statement.text, &statement.parameters)
            .map_err(|error| error.in_statement(&statement.text))
    }

    /// Runs a query whose plan needs none of the connection's settings.
    ///
    /// If the request has no connection yet, the one that it takes is prepared in the same round trip.
    pub fn look_up(&self, query: &Statement) -> Result<Rows, Error> {
        if HELD.with_borrow(Option::is_none)
            && let Some(rows) = self.prepare_along_with(query).map_err(|error| error.in_statement(&query.text))?
        {
            return Ok(rows);
        }
        self.run(query)
    }

    /// Gives `None` if the connection came with a transaction, in which the query may have seen what was not committed.
    fn prepare_along_with(&self, query: &Statement) -> Result<Option<Rows>, Error> {
        let translation = translation::statement(&query.text, &query.parameters)?;
        let storable: Vec<Cow<Value>> = translation.parameters.into_iter().map(without_nul).collect();
        let sent: Vec<ParameterValue> = storable.iter().map(|value| to_host(value)).collect();
        let combined = format!(
            "WITH prepared AS MATERIALIZED ({PREPARE_CONNECTION}), answer AS MATERIALIZED ({}) \
             SELECT marked.*, is_in_transaction FROM prepared LEFT JOIN (SELECT TRUE, * FROM answer) marked ON TRUE",
            translation.text,
        );
        let connection = Connection::open(&self.url).map_err(error_from_host)?;
        let mut answer = connection.query(&combined, &sent).map_err(error_from_host)?;
        answer.columns.pop();
        let mut is_in_transaction = false;
        for row in &mut answer.rows {
            is_in_transaction |= matches!(row.pop(), Some(DbValue::Boolean(true)));
        }
        if is_in_transaction {
            start_afresh(&connection).map_err(error_from_host)?;
        }
        HELD.set(Some(connection));
        if is_in_transaction { Ok(None) } else { marked_rows(answer).map(Some) }
    }

    /// Keeps a write for the next batch, or runs it now if it is not fit for one.
    pub fn defer(&self, write: Statement) -> Result<(), Error> {
        if !self.deferred.borrow().has_room_for(&write) {
            return self.run(&write).map(drop);
        }
        self.deferred.borrow_mut().0.push(write);
        Ok(())
    }

    pub fn discard_deferred(&self) {
        self.deferred.take();
    }

    pub fn flush(&self) -> Result<(), Error> {
        let batch = self.deferred.take();
        match &batch.0[..] {
            [] => Ok(()),
            [only] => self.run(only).map(drop),
            _ => {
                let writes = batch.to_json()?;
                let call = |connection: &Connection| connection.execute(batch::CALL, &[ParameterValue::Str(&writes)]);
                self.with_connection(call).map(drop).map_err(|error| error.in_statement(&batch.texts()))
            }
        }
    }

    /// Translates a statement of a migration and runs it.
    pub fn run_definition(&self, text: &str) -> Result<(), Error> {
        let translations = translation::definition(text).map_err(|refusal| Error::from(refusal).in_statement(text))?;
        for translated in translations {
            self.run_untranslated(&translated)?;
        }
        Ok(())
    }

    /// Runs a statement in PostgreSQL's own language.
    pub fn run_untranslated(&self, text: &str) -> Result<(), Error> {
        self.flush()?;
        self.with_connection(|connection| connection.execute(text, &[])).map_err(|error| error.in_statement(text))?;
        Ok(())
    }

    pub fn begin_snapshot(&self) -> Result<(), Error> {
        self.run_untranslated("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY DEFERRABLE")
    }

    pub fn begin_without_lock(&self) -> Result<(), Error> {
        self.run_untranslated("BEGIN ISOLATION LEVEL READ COMMITTED DEFERRABLE")
    }

    pub fn begin_write(&self, wait: LockWait) -> Result<(), Error> {
        self.begin_without_lock()?;
        let outcome = self.lock_out_writers(wait);
        if outcome.is_err()
            && let Err(error) = self.run_untranslated("ROLLBACK")
        {
            log::warn!("a transaction that did not get the write lock could not be ended: {error:#}");
        }
        outcome
    }

    fn lock_out_writers(&self, wait: LockWait) -> Result<(), Error> {
        if wait == LockWait::Full {
            return self.run_untranslated(LOCK_OUT_WRITERS);
        }
        let answer = self.with_connection(|connection| connection.query(TRY_TO_LOCK_OUT_WRITERS, &[]))?;
        let has_lock = answer.rows.first().is_some_and(|row| starts_with_true(row));
        if has_lock { Ok(()) } else { Err(Error::Busy) }
    }

    fn translate_and_run(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        let translation = translation::statement(text, parameters)?;
        let translated = translation.text;
        let storable: Vec<Cow<Value>> = translation.parameters.into_iter().map(without_nul).collect();
        let sent: Vec<ParameterValue> = storable.iter().map(|value| to_host(value)).collect();
        if !translation.gives_rows {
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
            start_afresh(&connection)?;
        }
        Ok(connection)
    }
}

/// Ends the transaction that a stopped guest left. That also undoes the settings that were made in it.
fn start_afresh(connection: &Connection) -> Result<(), postgres::Error> {
    connection.execute("ROLLBACK", &[])?;
    connection.query(PREPARE_CONNECTION, &[])?;
    Ok(())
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
