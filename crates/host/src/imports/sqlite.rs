//! `fermyon:spin/sqlite`, on the file that Spin would use, with Spin's defaults.

use std::{
    collections::HashSet,
    io::Write,
    sync::{Arc, RwLock},
    time::Duration,
};

use rusqlite::{
    StatementStatus,
    limits::Limit,
    params_from_iter,
    types::{self, ValueRef},
};
use wasmtime::{Result, component::Resource};

use super::{
    Guest, LABEL, Stores,
    bindings::fermyon::spin::sqlite::{self, Error, QueryResult, RowResult, Value},
    writers::Turn,
};

/// As in Spin.
const MAX_RESULT_BYTES: usize = 128 << 20;
const CACHED_STATEMENTS: usize = 128;

/// Of SQLite's virtual machine, in about a millisecond.
const MANY_STEPS: i32 = 30_000;
const REMEMBERED_READS: usize = 2000;

pub struct Connection {
    sqlite: rusqlite::Connection,
    stores: Arc<Stores>,
    /// Held for as long as a transaction that writes.
    turn: Option<Turn>,
    /// Of a wait that ran out. It holds if the next statement is another try.
    ticket: Option<u64>,
    /// The guest has changed settings that the writers' shared connection lacks.
    is_tuned: bool,
}

/// Digests of the statements that have taken many steps at some time, and so may again.
#[derive(Default)]
pub struct LongReads(RwLock<HashSet<u64>>);

impl LongReads {
    fn have(&self, digest: u64) -> bool {
        self.0.read().is_ok_and(|known| known.contains(&digest))
    }

    fn add(&self, digest: u64) {
        if let Ok(mut known) = self.0.write() {
            if known.len() >= REMEMBERED_READS {
                known.clear();
            }
            known.insert(digest);
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Io(error.to_string())
    }
}

impl Connection {
    fn open(guest: &Guest, label: &str) -> Result<Self, Error> {
        if label != LABEL || !guest.grants.database {
            return Err(Error::AccessDenied);
        }
        let stores = guest.grants.stores.clone();
        Ok(Self { sqlite: connect(&stores)?, stores, turn: None, ticket: None, is_tuned: false })
    }

    fn current(&self) -> &rusqlite::Connection {
        let shared = self.turn.as_ref().and_then(|turn| turn.connection.as_ref());
        shared.filter(|_| !self.is_tuned).unwrap_or(&self.sqlite)
    }

    fn execute(&mut self, sql: &str, parameters: Vec<Value>) -> Result<QueryResult, Error> {
        let ticket = self.ticket.take();
        if self.turn.is_none() && self.sqlite.is_autocommit() {
            self.is_tuned |= sql.starts_with("PRAGMA") && !sql.starts_with("PRAGMA busy_timeout");
            if sql == "BEGIN IMMEDIATE" {
                self.turn = Some(self.wait_for_turn(ticket.unwrap_or_else(|| self.stores.writers.ticket()))?);
            }
        }
        let outcome = self.run_statement(sql, parameters);
        if self.current().is_autocommit() {
            self.turn = None;
        }
        outcome
    }

    fn wait_for_turn(&mut self, ticket: u64) -> Result<Turn, Error> {
        let milliseconds: u32 = self.sqlite.pragma_query_value(None, "busy_timeout", |row| row.get(0))?;
        let patience = Duration::from_millis(milliseconds.into());
        let wait = |patience| self.stores.writers.wait(ticket, patience);
        let Some(mut turn) = wait(Duration::ZERO).or_else(|| tokio::task::block_in_place(|| wait(patience))) else {
            self.ticket = Some(ticket);
            return Err(Error::Io("database is locked".into()));
        };
        let connection = turn.connection.take().map_or_else(|| connect(&self.stores), Ok)?;
        turn.connection.insert(connection).busy_timeout(patience)?;
        Ok(turn)
    }

    fn run_statement(&self, sql: &str, parameters: Vec<Value>) -> Result<QueryResult, Error> {
        let mut statement = self.current().prepare_cached(sql)?;
        let waits_for_lock_or_disk = sql == "COMMIT" || (self.current().is_autocommit() && !statement.readonly());
        let digest = xxhash_rust::xxh3::xxh3_64(sql.as_bytes());
        let run = || run(&mut statement, parameters);
        // Handing the thread over costs more than most statements do.
        let outcome = match waits_for_lock_or_disk || self.stores.long_reads.have(digest) {
            true => tokio::task::block_in_place(run),
            false => run(),
        };
        let steps = statement.reset_status(StatementStatus::VmStep);
        if steps > MANY_STEPS {
            self.stores.long_reads.add(digest);
        }
        if self.stores.logs_sql {
            let scanned = statement.reset_status(StatementStatus::FullscanStep);
            let _ = writeln!(std::io::stdout(), "sql steps={steps} scanned={scanned} {}", sql.replace('\n', " "));
        }
        outcome
    }
}

fn connect(stores: &Stores) -> Result<rusqlite::Connection, Error> {
    let connection = rusqlite::Connection::open(&stores.database)?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    Ok(connection)
}

fn run(statement: &mut rusqlite::Statement, parameters: Vec<Value>) -> Result<QueryResult, Error> {
    let columns: Vec<_> = statement.column_names().into_iter().map(str::to_owned).collect();
    let mut found = statement.query(params_from_iter(parameters.into_iter().map(to_sqlite)))?;
    let (mut rows, mut bytes) = (Vec::new(), 0);
    while let Some(row) = found.next()? {
        let mut values = Vec::with_capacity(columns.len());
        for column in 0..columns.len() {
            let value = row.get_ref(column)?;
            bytes += size_of::<Value>() + value.as_bytes().map_or(0, <[u8]>::len);
            values.push(from_sqlite(value));
        }
        if bytes > MAX_RESULT_BYTES {
            return Err(Error::Io(format!("query result exceeds limit of {MAX_RESULT_BYTES} bytes")));
        }
        rows.push(RowResult { values });
    }
    Ok(QueryResult { columns, rows })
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
        ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into_owned()),
        ValueRef::Blob(bytes) => Value::Blob(bytes.to_vec()),
    }
}

impl sqlite::Host for Guest {}

impl sqlite::HostConnection for Guest {
    fn open(&mut self, label: String) -> Result<Result<Resource<Connection>, Error>> {
        Ok(match Connection::open(self, &label) {
            Ok(connection) => Ok(self.table.push(connection)?),
            Err(error) => Err(error),
        })
    }

    fn execute(
        &mut self,
        connection: Resource<Connection>,
        sql: String,
        parameters: Vec<Value>,
    ) -> Result<Result<QueryResult, Error>> {
        Ok(self.table.get_mut(&connection)?.execute(&sql, parameters))
    }

    fn drop(&mut self, connection: Resource<Connection>) -> Result<()> {
        Ok(self.table.delete(connection).map(drop)?)
    }
}
