//! `fermyon:spin/sqlite`, on the file that Spin would use, with Spin's defaults.
//!
//! A guest sees a plain connection. Behind it, writers wait in a queue, and those who wait together share a commit.

mod batch;
mod connection;
mod database;
mod rows;
mod statement;
#[cfg(test)]
mod tests;
mod write_queue;

use wasmtime::{Result, component::Resource};

pub use self::{connection::Connection, database::Database};
use super::{
    Guest, LABEL,
    bindings::fermyon::spin::sqlite::{self, Error, QueryResult, Value},
};

/// How many extra slices of time a guest gets with the write lock. While it waited for a thread, all writers would wait.
const EXTRA_TIME_SLICES: u8 = 10;

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Io(error.to_string())
    }
}

impl sqlite::Host for Guest {}

impl sqlite::HostConnection for Guest {
    fn open(&mut self, label: String) -> Result<Result<Resource<Connection>, Error>> {
        if label != LABEL || !self.grants.allows_sqlite {
            return Ok(Err(Error::AccessDenied));
        }
        Ok(match Connection::open(self.grants.stores.sqlite.clone()) {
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
        let had_write_lock = connection.has_write_lock();
        let outcome = connection.execute(&sql, parameters);
        if connection.has_write_lock() != had_write_lock {
            self.extra_time_slices = if had_write_lock { 0 } else { EXTRA_TIME_SLICES };
        }
        Ok(outcome)
    }

    fn drop(&mut self, connection: Resource<Connection>) -> Result<()> {
        self.table.delete(connection)?;
        Ok(())
    }
}
