//! The instance's one connection, and transactions on it.

use std::{cell::RefCell, collections::BTreeSet, ops::Deref, rc::Rc};

use model::{Error, Result};
use platform::sql::{self, Connection, FromSql, Row, Value};

thread_local! {
    static OPEN: RefCell<Option<Rc<Connection>>> = const { RefCell::new(None) };
}

/// The work that the subjects of the store add to every transaction. `commit` supplies it.
pub(crate) struct Hooks {
    /// Rebuilds what is derived from these objects.
    pub rebuild: fn(&Tx, &[i64]) -> Result<()>,
    /// Writes the transaction's entries in the audit trail.
    pub audit: fn(&Tx) -> Result<()>,
}

/// One request's use of the connection.
pub struct Db {
    pub(crate) connection: Rc<Connection>,
    pub(crate) author: RefCell<Author>,
    hooks: &'static Hooks,
}

impl Db {
    /// The instance's connection, which `prepare` sees once, when it is opened.
    pub(crate) fn shared(hooks: &'static Hooks, prepare: fn(&Db) -> Result<()>) -> Result<Self> {
        let on = |connection| Self { connection, author: RefCell::default(), hooks };
        if let Some(connection) = OPEN.with_borrow(Clone::clone) {
            return Ok(on(connection));
        }
        let db = on(Rc::new(Connection::open()?));
        prepare(&db)?;
        OPEN.set(Some(db.connection.clone()));
        Ok(db)
    }

    /// Whom the audit trail names for the writes from now on.
    pub fn write_as(&self, author: Author) {
        self.author.replace(author);
    }

    /// Runs `change` whole or not at all. It cannot await, so no other request runs inside it.
    pub fn write<T>(&self, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.transact(false, change)
    }

    /// As `write`, for hundreds of records.
    pub fn write_in_bulk<T>(&self, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.connection.prepare_for_bulk()?;
        self.write(change)
    }

    /// As `write`, but gives up soon if another writer has the lock. For counts that a reader should not wait
    /// for, and that the audit trail leaves out.
    pub(crate) fn write_if_free<T>(&self, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.transact(true, change)
    }

    fn transact<T>(&self, is_hasty: bool, change: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.connection.begin_write(is_hasty)?;
        let tx = Tx { db: self, changed: RefCell::default() };
        let outcome = change(&tx).and_then(|value| {
            tx.settle()?;
            if !is_hasty {
                (self.hooks.audit)(&tx)?;
            }
            tx.execute("COMMIT", &[])?;
            Ok(value)
        });
        if outcome.is_err() && self.execute("ROLLBACK", &[]).is_err() {
            // The connection's state is unknown, so the next request opens another.
            OPEN.set(None);
        }
        outcome
    }

    /// Runs several large reads on one state of the database.
    pub fn snapshot<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.connection.begin_snapshot()?;
        let outcome = read();
        if self.execute("ROLLBACK", &[]).is_err() {
            OPEN.set(None);
        }
        outcome
    }

    pub(crate) fn rows(&self, sql: &str, parameters: &[Value]) -> Result<Vec<Row>> {
        Ok(self.connection.query(sql, parameters)?)
    }

    pub(crate) fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        self.rows(sql, parameters).map(drop)
    }

    /// The first column of each row.
    pub(crate) fn column<T: FromSql>(&self, sql: &str, parameters: &[Value]) -> Result<Vec<T>> {
        self.rows(sql, parameters)?.into_iter().map(|mut row| Ok(row.take()?)).collect()
    }

    pub(crate) fn optional<T: FromSql>(&self, sql: &str, parameters: &[Value]) -> Result<Option<T>> {
        Ok(self.column(sql, parameters)?.into_iter().next())
    }

    pub(crate) fn value<T: FromSql>(&self, sql: &str, parameters: &[Value]) -> Result<T> {
        Ok(self.optional(sql, parameters)?.ok_or_else(|| anyhow::anyhow!("no row from: {sql}"))?)
    }

    pub(crate) fn any(&self, sql: &str, parameters: &[Value]) -> Result<bool> {
        Ok(!self.rows(sql, parameters)?.is_empty())
    }
}

pub struct Tx<'db> {
    db: &'db Db,
    changed: RefCell<BTreeSet<i64>>,
}

impl Tx<'_> {
    /// Has what is derived from the object rebuilt before the commit.
    pub(crate) fn changed(&self, id: i64) {
        self.changed.borrow_mut().insert(id);
    }

    /// A write that may wait for the next statement, to share a call with those beside it. See [`Connection::defer`].
    pub(crate) fn defer(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        Ok(self.connection.defer(sql, parameters)?)
    }

    pub(crate) fn flush(&self) -> Result<()> {
        Ok(self.connection.flush()?)
    }

    /// Rebuilds what is derived from the objects that have changed, and puts them in the sequence of changes.
    pub(crate) fn settle(&self) -> Result<()> {
        // Refreshing an item can mark those that borrow from it.
        while let changed = Vec::from_iter(self.changed.take())
            && !changed.is_empty()
        {
            (self.hooks.rebuild)(self, &changed)?;
        }
        Ok(())
    }

    /// Runs a part of the transaction whole or not at all. A fault in what was sent comes back as its cause.
    pub(crate) fn attempt<T>(&self, part: impl FnOnce() -> Result<T>) -> Result<Result<T, String>> {
        self.execute("SAVEPOINT part", &[])?;
        let outcome = match part().and_then(|value| self.flush().map(|()| value)) {
            Ok(value) => Ok(value),
            Err(Error::Internal(cause))
                if matches!(cause.downcast_ref(), Some(sql::Error::Constraint(_) | sql::Error::TooLong)) =>
            {
                Err(format!("It clashes with what is here: {cause}"))
            }
            Err(error) => Err(error.into_cause()?),
        };
        if outcome.is_err() {
            self.execute("ROLLBACK TO part", &[])?;
        }
        self.execute("RELEASE part", &[]).map(|()| outcome)
    }
}

impl Deref for Tx<'_> {
    type Target = Db;

    fn deref(&self) -> &Db {
        self.db
    }
}

/// Whom an entry names. With nobody and no job, it was a visitor or the first start.
#[derive(Default)]
pub struct Author {
    pub(crate) person: Option<String>,
    pub(crate) token: Option<String>,
    pub(crate) job: Option<&'static str>,
}
