//! Blocking SQL, on the host's SQLite or on the PostgreSQL that the variable `database_url` names.
//!
//! Statements are built with the `sql` crate. They are written for SQLite, and translated for PostgreSQL.
//! With the feature `native` they run on SQLite, but one that the translator would refuse fails there too.

mod error;
mod postgresql;
mod sqlite;
#[cfg(test)]
#[cfg(not(target_family = "wasm"))]
mod tests;
mod translation;

use ::sql::{Dialect, Literal, Rows, Sql, Statement, split_script, sql};

pub(crate) use self::postgresql::release;
pub use self::{
    error::{Error, Failure},
    sqlite::link_sqlite,
};
use crate::variables;

/// A connection to the site's database.
pub struct Connection(Backend);

enum Backend {
    Sqlite(sqlite::Connection),
    Postgresql(postgresql::Pool),
}

/// How long a transaction waits for other writers before it fails with [`Error::Busy`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockWait {
    /// Five seconds.
    Full,
    /// Not at all, for a write that a reader makes.
    Never,
}

/// Whether the site's database is PostgreSQL.
pub fn is_postgresql() -> bool {
    // If the variable cannot be read, `Connection::open` reports it, and no statement runs.
    variables::optional("database_url").is_ok_and(|url| url.is_some())
}

impl Connection {
    /// Opens the site's database. With the feature `native`, that is a new one in memory.
    pub fn open() -> Result<Self, Error> {
        match variables::optional("database_url") {
            Ok(Some(url)) => Ok(Self(Backend::Postgresql(postgresql::Pool::at(url)))),
            Ok(None) => Ok(Self(Backend::Sqlite(sqlite::Connection::open()?))),
            Err(error) => Err(Error::Unavailable(Failure::new(format!("{error:#}")))),
        }
    }

    /// Opens a new, empty SQLite database that lasts as long as the connection.
    #[cfg(all(feature = "native", not(target_family = "wasm")))]
    pub fn in_memory() -> Result<Self, Error> {
        Ok(Self(Backend::Sqlite(sqlite::Connection::open()?)))
    }

    /// Runs one statement and gives its result.
    pub fn rows(&self, sql: &Sql) -> Result<Rows, Error> {
        self.run(self.render(sql)?)
    }

    /// As [`rows`](Self::rows), for a simple query by key that may be a request's first.
    ///
    /// On PostgreSQL it then shares its round trip with the check of the connection.
    pub fn look_up(&self, sql: &Sql) -> Result<Rows, Error> {
        let statement = self.render(sql)?;
        match &self.0 {
            Backend::Sqlite(_) => self.run(statement),
            Backend::Postgresql(pool) => Ok(pool.look_up(&statement)?.of_statement(statement.text)),
        }
    }

    /// Runs one statement whose result is not needed.
    pub fn execute(&self, sql: &Sql) -> Result<(), Error> {
        self.rows(sql)?;
        Ok(())
    }

    /// Defers a write, so that it can share one call to the host with the writes beside it.
    ///
    /// It runs no later than the transaction's next statement or [`flush`](Self::flush), which may then give its error.
    /// It must be fit for a trigger's body: no `RETURNING` or `INDEXED BY`.
    pub fn execute_later(&self, sql: &Sql) -> Result<(), Error> {
        self.run_later(self.render(sql)?)
    }

    /// Runs the writes that have been deferred.
    pub fn flush(&self) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.flush(),
            Backend::Postgresql(pool) => pool.flush(),
        }
    }

    /// Starts a transaction that excludes every other writer.
    pub fn begin(&self, wait: LockWait) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.begin_write(wait),
            Backend::Postgresql(pool) => pool.begin_write(wait),
        }
    }

    /// Starts a transaction on rows that no holder of the write lock touches. On PostgreSQL it takes no lock.
    ///
    /// SQLite has only the one lock, so there it is as `begin` with [`LockWait::Never`].
    pub fn begin_beside_writers(&self) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.begin_write(LockWait::Never),
            Backend::Postgresql(pool) => pool.begin_without_lock(),
        }
    }

    /// Starts a transaction that only reads, and sees one state of the database. End it with `rollback`.
    pub fn begin_snapshot(&self) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.begin_snapshot(),
            Backend::Postgresql(pool) => pool.begin_snapshot(),
        }
    }

    /// Runs the deferred writes, and commits the transaction.
    pub fn commit(&self) -> Result<(), Error> {
        self.execute(&sql!("COMMIT"))
    }

    /// Ends the transaction and undoes its writes, the deferred ones too.
    pub fn rollback(&self) -> Result<(), Error> {
        self.discard_deferred();
        self.execute(&sql!("ROLLBACK"))
    }

    /// Marks a point that the transaction can go back to.
    pub fn savepoint(&self, name: Literal) -> Result<(), Error> {
        self.execute(&sql!("SAVEPOINT {name}"))
    }

    /// Undoes the writes since the savepoint, the deferred ones too. The savepoint must still be released.
    pub fn rollback_to_savepoint(&self, name: Literal) -> Result<(), Error> {
        self.discard_deferred();
        self.execute(&sql!("ROLLBACK TO {name}"))
    }

    /// Forgets the savepoint, and keeps the writes since it.
    pub fn release_savepoint(&self, name: Literal) -> Result<(), Error> {
        self.execute(&sql!("RELEASE {name}"))
    }

    /// Runs each statement of a migration that both databases share.
    pub fn run_migration(&self, script: &'static str) -> Result<(), Error> {
        for statement in split_script(script)? {
            self.run_definition(statement)?;
        }
        Ok(())
    }

    /// Runs each statement of a migration in PostgreSQL's own language. On SQLite it does nothing.
    pub fn run_postgresql_migration(&self, script: &'static str) -> Result<(), Error> {
        for statement in split_script(script)? {
            self.run_on_postgresql(statement)?;
        }
        Ok(())
    }

    /// Turns on SQLite's write-ahead logging, which then stays with the file. Call it outside a transaction.
    pub fn prepare_new_database(&self) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.run_text("PRAGMA journal_mode = WAL"),
            Backend::Postgresql(_) => Ok(()),
        }
    }

    /// Has SQLite keep a large transaction's pages in up to 64 MB of the host's memory.
    pub fn prepare_for_bulk(&self) -> Result<(), Error> {
        if let Backend::Sqlite(connection) = &self.0 {
            connection.run_text("PRAGMA cache_size = -64000")?;
            connection.run_text("PRAGMA wal_autocheckpoint = 20000")?;
        }
        Ok(())
    }

    fn render(&self, sql: &Sql) -> Result<Statement, Error> {
        #[cfg(all(feature = "native", not(target_family = "wasm")))]
        check_translation(&sql.render(Dialect::Postgresql)?)?;
        Ok(sql.render(self.dialect())?)
    }

    fn dialect(&self) -> Dialect {
        match &self.0 {
            Backend::Sqlite(_) => Dialect::Sqlite,
            Backend::Postgresql(_) => Dialect::Postgresql,
        }
    }

    fn run(&self, statement: Statement) -> Result<Rows, Error> {
        let rows = match &self.0 {
            Backend::Sqlite(connection) => connection.run(&statement.text, &statement.parameters)?,
            Backend::Postgresql(pool) => pool.run(&statement)?,
        };
        Ok(rows.of_statement(statement.text))
    }

    fn run_later(&self, statement: Statement) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.defer(statement),
            Backend::Postgresql(pool) => pool.defer(statement),
        }
    }

    fn discard_deferred(&self) {
        match &self.0 {
            Backend::Sqlite(connection) => connection.discard_deferred(),
            Backend::Postgresql(pool) => pool.discard_deferred(),
        }
    }

    fn run_definition(&self, statement: &str) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(connection) => connection.run_text(statement),
            Backend::Postgresql(pool) => pool.run_definition(statement),
        }
    }

    fn run_on_postgresql(&self, statement: &str) -> Result<(), Error> {
        match &self.0 {
            Backend::Sqlite(_) => Ok(()),
            Backend::Postgresql(pool) => pool.run_untranslated(statement),
        }
    }
}

/// Makes a test on SQLite fail on a statement that could not be run on PostgreSQL.
#[cfg(all(feature = "native", not(target_family = "wasm")))]
pub(crate) fn check_translation(statement: &Statement) -> Result<(), Error> {
    translation::check(&statement.text, &statement.parameters)
        .map_err(|refusal| Error::from(refusal).in_statement(&statement.text))
}
