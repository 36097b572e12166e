//! SQLite, with deferred writes and a fair wait for the write lock.
//!
//! Foreign keys are on, and sync is full, in every connection.

mod batch;
#[cfg_attr(all(feature = "native", not(target_family = "wasm")), path = "native.rs")]
#[cfg_attr(not(all(feature = "native", not(target_family = "wasm"))), path = "hosted.rs")]
mod driver;

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use ::sql::{Rows, Statement, Value};

pub use self::driver::link_sqlite;
use self::{batch::Batch, driver::Driver};
use super::{Error, Failure, LockWait};

/// Each try for the write lock waits 50 ms, so this many make the five seconds of [`LockWait::Full`].
const TRIES_IN_FULL_WAIT: u32 = 100;
/// A file of this size or more is read through a memory map.
/// In a smaller one, the pages that searches read most fit in a connection's own cache.
const MAPPED_FROM_BYTES: u64 = 256 << 20;

/// How long SQLite itself waits for a lock. Once that is cut, a statement that finds the database busy must try again.
#[derive(Clone, Copy, PartialEq)]
enum Timeout {
    Default,
    Short,
    Zero,
}

pub struct Connection {
    driver: Driver,
    timeout: Cell<Timeout>,
    has_considered_mapping: Cell<bool>,
    deferred: RefCell<Batch>,
}

impl Connection {
    pub fn open() -> Result<Self, Error> {
        Ok(Self {
            driver: Driver::open()?,
            timeout: Cell::new(Timeout::Default),
            has_considered_mapping: Cell::new(false),
            deferred: RefCell::default(),
        })
    }

    /// Runs the deferred writes, and then one statement. Spin ignores any text after the first statement.
    pub fn run(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        self.flush()?;
        self.run_now(text, parameters).map_err(|error| error.in_statement(text))
    }

    /// Runs a statement that has no parameters, and whose result is not needed.
    pub fn run_text(&self, text: &str) -> Result<(), Error> {
        self.run(text, &[])?;
        Ok(())
    }

    pub fn defer(&self, statement: Statement) -> Result<(), Error> {
        // A statement in a trigger cannot start with a common table expression.
        if statement.text.starts_with("WITH") {
            return self.run(&statement.text, &statement.parameters).map(drop);
        }
        // The connection keeps a trigger for each batch that it has seen, so a batch must not grow with a loop.
        if self.deferred.borrow().contains(&statement.text) {
            self.flush()?;
        }
        self.deferred.borrow_mut().push(statement);
        Ok(())
    }

    pub fn discard_deferred(&self) {
        self.deferred.take();
    }

    pub fn flush(&self) -> Result<(), Error> {
        let batch = self.deferred.take();
        self.run_batch(&batch).map_err(|error| error.in_statement(&batch.texts()))
    }

    /// Starts a read transaction. In a large file it reads through memory that all connections share,
    /// which spares a scan a system call for each page.
    pub fn begin_snapshot(&self) -> Result<(), Error> {
        if !self.has_considered_mapping.replace(true) && self.gains_by_mapping()? {
            self.run_text("PRAGMA mmap_size = 64000000000")?;
        }
        self.run_text("BEGIN")
    }

    /// SQLite's own wait polls ever more slowly, so that among many writers the one who has waited longest starves.
    /// Short waits in a row give each the same chance.
    pub fn begin_write(&self, wait: LockWait) -> Result<(), Error> {
        if self.timeout.get() == Timeout::Default {
            // Without this, a statement that changes many pages would open a file for its journal.
            self.run_text("PRAGMA temp_store = MEMORY")?;
        }
        let begin = "BEGIN IMMEDIATE";
        let outcome = if wait == LockWait::Full {
            self.set_timeout(Timeout::Short)?;
            self.run_now(begin, &[])
        } else {
            self.set_timeout(Timeout::Zero)?;
            self.driver.execute(begin, &[])
        };
        outcome.map(drop).map_err(|error| error.in_statement(begin))
    }

    /// A rollback can undo a batch's definition, so only SQLite knows whether it is there.
    fn run_batch(&self, batch: &Batch) -> Result<(), Error> {
        let Some(call) = batch.call() else { return Ok(()) };
        match self.run_now(&call, &batch.parameters) {
            Err(Error::Other(failure)) if batch.is_undefined_in(&failure.to_string()) => {
                for statement in batch.definition()? {
                    self.run_now(&statement, &[])?;
                }
                self.run_now(&call, &batch.parameters).map(drop)
            }
            outcome => outcome.map(drop),
        }
    }

    fn run_now(&self, text: &str, parameters: &[Rc<Value>]) -> Result<Rows, Error> {
        for _ in 1..TRIES_IN_FULL_WAIT {
            match self.driver.execute(text, parameters) {
                Err(Error::Busy) if self.timeout.get() != Timeout::Default => self.set_timeout(Timeout::Short)?,
                outcome => return outcome,
            }
        }
        self.driver.execute(text, parameters)
    }

    fn set_timeout(&self, timeout: Timeout) -> Result<(), Error> {
        if self.timeout.get() != timeout {
            let milliseconds = if timeout == Timeout::Zero { 0 } else { 50 };
            self.driver.execute(&format!("PRAGMA busy_timeout = {milliseconds}"), &[])?;
            self.timeout.set(timeout);
        }
        Ok(())
    }

    /// Spin's SQLite is built so that all connections' caches share one lock. There a map gains at any size.
    fn gains_by_mapping(&self) -> Result<bool, Error> {
        let query = format!(
            "SELECT 1 FROM pragma_page_count, pragma_page_size \
             WHERE page_count * page_size >= {MAPPED_FROM_BYTES} \
             OR sqlite_compileoption_used('ENABLE_MEMORY_MANAGEMENT')"
        );
        Ok(!self.run(&query, &[])?.is_empty())
    }
}

/// Spin passes on SQLite's errors as text, without their codes.
fn error_from_message(message: String) -> Error {
    if message.contains("disk is full") {
        Error::Full
    } else if message.contains("database is locked") {
        Error::Busy
    } else if message.contains("constraint failed") {
        Error::Constraint(Failure::new(message))
    } else if message.contains("disk I/O error") || message.contains("unable to open") {
        Error::Unavailable(Failure::new(message))
    } else {
        Error::Other(Failure::new(message))
    }
}
