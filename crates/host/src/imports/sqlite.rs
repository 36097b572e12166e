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
use tokio::task::block_in_place;
use wasmtime::{Result, component::Resource};

use super::{
    Guest, LABEL, Stores,
    batch::Batch,
    bindings::fermyon::spin::sqlite::{self, Error, QueryResult, RowResult, Value},
    writers::Turn,
};

/// As in Spin.
const MAX_RESULT_BYTES: usize = 128 << 20;
const CACHED_STATEMENTS: usize = 128;

/// Of SQLite's virtual machine, in about a millisecond.
const MANY_STEPS: i32 = 30_000;
const REMEMBERED_READS: usize = 2000;
/// Every other writer would wait while one that has the lock waits for a thread.
const SPARE_SLICES: u8 = 10;
/// Settings that a batch has, or can do without.
const FIT_FOR_BATCH: [&str; 3] = ["busy_timeout", "mmap_size", "temp_store"];

pub struct Connection {
    sqlite: rusqlite::Connection,
    stores: Arc<Stores>,
    /// Held for as long as a transaction that writes.
    turn: Option<Turn>,
    /// Of a wait that ran out. It holds if the next statement is another try.
    ticket: Option<u64>,
    /// The guest has changed settings that a batch's connection lacks, so it writes on its own.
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

    fn batch(&mut self) -> Option<&mut Batch> {
        self.turn.as_mut()?.batch.as_mut().filter(|_| !self.is_tuned)
    }

    fn current(&self) -> &rusqlite::Connection {
        let batch = self.turn.as_ref().and_then(|turn| turn.batch.as_ref()).filter(|_| !self.is_tuned);
        batch.map_or(&self.sqlite, |batch| &batch.connection)
    }

    fn execute(&mut self, sql: &str, parameters: Vec<Value>) -> Result<QueryResult, Error> {
        let (ticket, is_idle) = (self.ticket.take(), self.turn.is_none() && self.sqlite.is_autocommit());
        self.is_tuned |= is_idle && sql.starts_with("PRAGMA") && !FIT_FOR_BATCH.iter().any(|name| sql.contains(name));
        let no_rows = |()| QueryResult { columns: Vec::new(), rows: Vec::new() };
        let outcome = match (sql, self.batch()) {
            ("BEGIN IMMEDIATE", _) if is_idle => block_in_place(|| self.begin(ticket)).map(no_rows),
            ("COMMIT", Some(batch)) => {
                let outcome = batch.keep()?;
                self.end_turn();
                block_in_place(|| outcome.wait().clone()).map(no_rows).map_err(Error::Io)
            }
            ("ROLLBACK", Some(_)) => {
                self.end_turn();
                Ok(no_rows(()))
            }
            _ => self.run_statement(sql, parameters),
        };
        if self.turn.is_some() && self.current().is_autocommit() {
            self.end_turn();
        }
        outcome
    }

    fn begin(&mut self, ticket: Option<u64>) -> Result<(), Error> {
        let milliseconds: u32 = self.sqlite.pragma_query_value(None, "busy_timeout", |row| row.get(0))?;
        let (patience, ticket) =
            (Duration::from_millis(milliseconds.into()), ticket.unwrap_or_else(|| self.stores.writers.ticket()));
        let Some(mut turn) = self.stores.writers.wait(ticket, patience) else {
            self.ticket = Some(ticket);
            return Err(Error::Io("database is locked".into()));
        };
        if self.is_tuned {
            turn.batch = turn.batch.take().and_then(Batch::commit);
            self.sqlite.execute_batch("BEGIN IMMEDIATE")?;
        } else {
            let batch = turn.batch.take().map_or_else(|| connect(&self.stores).and_then(Batch::on), Ok)?;
            turn.batch.insert(batch).begin(patience)?;
        }
        self.turn = Some(turn);
        Ok(())
    }

    /// This may commit a batch.
    fn end_turn(&mut self) {
        block_in_place(|| self.turn = None);
    }

    fn run_statement(&self, sql: &str, parameters: Vec<Value>) -> Result<QueryResult, Error> {
        let mut statement = self.current().prepare_cached(sql)?;
        let waits_for_lock_or_disk = sql == "COMMIT" || (self.current().is_autocommit() && !statement.readonly());
        let digest = xxhash_rust::xxh3::xxh3_64(sql.as_bytes());
        let run = || run(&mut statement, parameters);
        // Handing the thread over costs more than most statements do.
        let outcome = match waits_for_lock_or_disk || self.stores.long_reads.have(digest) {
            true => block_in_place(run),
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

fn connect(stores: &Stores) -> rusqlite::Result<rusqlite::Connection> {
    let connection = rusqlite::Connection::open(&stores.database)?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    Ok(connection)
}

fn run(statement: &mut rusqlite::Statement, parameters: Vec<Value>) -> Result<QueryResult, Error> {
    let columns = statement.column_count();
    let mut found = statement.query(params_from_iter(parameters.into_iter().map(to_sqlite)))?;
    let (mut rows, mut bytes) = (Vec::new(), 0);
    while let Some(row) = found.next()? {
        let mut values = Vec::with_capacity(columns);
        for column in 0..columns {
            let value = row.get_ref(column)?;
            bytes += size_of::<Value>() + value.as_bytes().map_or(0, <[u8]>::len);
            values.push(from_sqlite(value));
        }
        if bytes > MAX_RESULT_BYTES {
            return Err(Error::Io(format!("query result exceeds limit of {MAX_RESULT_BYTES} bytes")));
        }
        rows.push(RowResult { values });
    }
    // Carrel reads columns by their place, and each name would take a call into the guest.
    Ok(QueryResult { columns: Vec::new(), rows })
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
        ValueRef::Text(text) => {
            // The lossy check alone is several times slower.
            Value::Text(str::from_utf8(text).map_or_else(|_| String::from_utf8_lossy(text).into_owned(), str::to_owned))
        }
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
        let connection = self.table.get_mut(&connection)?;
        let (was_writing, outcome) = (connection.turn.is_some(), connection.execute(&sql, parameters));
        if connection.turn.is_some() != was_writing {
            self.spare_slices = if was_writing { 0 } else { SPARE_SLICES };
        }
        Ok(outcome)
    }

    fn drop(&mut self, connection: Resource<Connection>) -> Result<()> {
        Ok(self.table.delete(connection).map(drop)?)
    }
}
