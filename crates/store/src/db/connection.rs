//! The instance's one connection, and reads on it.

pub(crate) mod room;

use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
    rc::Rc,
};

use anyhow::anyhow;
use model::{Result, ids::ObjectId};
use platform::sql::Connection;
use sql::{FromRow, FromSql, Rows, Sql};

use self::room::Room;

thread_local! {
    static OPEN: RefCell<Option<Rc<Connection>>> = const { RefCell::new(None) };
}

/// The work that the subjects of the store add to every transaction. `commit` supplies it.
pub(crate) struct Hooks {
    /// Rebuilds what is derived from these objects.
    pub rebuild: fn(&Tx, &[ObjectId]) -> Result<()>,
    /// Writes the transaction's entries in the audit trail.
    pub audit: fn(&Tx) -> Result<()>,
}

/// Whom an entry of the audit trail names. With nobody and no job, it was a visitor or the first start.
#[derive(Default)]
pub struct Author {
    pub(crate) person: Option<String>,
    pub(crate) token: Option<String>,
    pub(crate) job: Option<&'static str>,
}

/// What a new instance has read along with the schema's version, so that its first request need not ask for it.
#[derive(Default)]
pub(crate) struct ReadAhead {
    /// The name and the digest of each setting that a replica has lately recorded.
    pub recorded_settings: Vec<(String, String)>,
    /// A minute, and the clients that have reached their rate limit in it.
    pub over_their_limit: Option<(i64, Vec<String>)>,
}

/// One request's use of the database. [`open`](crate::open) gives one.
pub struct Db {
    pub(crate) connection: Rc<Connection>,
    pub(crate) author: RefCell<Author>,
    pub(crate) room: Room,
    pub(crate) read_ahead: ReadAhead,
    pub(super) hooks: &'static Hooks,
}

impl Db {
    /// The instance's connection. `prepare` sees it once, when it is opened.
    pub(crate) fn shared(hooks: &'static Hooks, prepare: fn(&Db) -> Result<ReadAhead>) -> Result<Self> {
        if let Some(connection) = OPEN.with_borrow(Clone::clone) {
            return Ok(Self::on(connection, hooks));
        }
        let mut db = Self::on(Rc::new(Connection::open()?), hooks);
        db.read_ahead = prepare(&db)?;
        OPEN.set(Some(db.connection.clone()));
        Ok(db)
    }

    fn on(connection: Rc<Connection>, hooks: &'static Hooks) -> Self {
        Self { connection, author: RefCell::default(), room: Room::default(), read_ahead: ReadAhead::default(), hooks }
    }

    /// Sets whom the audit trail names for the writes from now on.
    pub fn write_as(&self, author: Author) {
        self.author.replace(author);
    }

    /// Runs several large reads on one state of the database.
    pub fn snapshot<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.connection.begin_snapshot()?;
        let outcome = read();
        self.roll_back();
        outcome
    }

    pub(super) fn roll_back(&self) {
        if let Err(error) = self.connection.rollback() {
            // SQLite rolls back by itself after some errors. Either way the next request opens another connection.
            platform::log::warn!("a rollback failed: {error:#}");
            OPEN.set(None);
        }
    }

    /// The result as it came, for rows whose shape is known only at run time.
    pub(crate) fn fetch_rows(&self, sql: &Sql) -> Result<Rows> {
        Ok(self.connection.rows(sql)?)
    }

    /// Every row, read into named fields.
    pub(crate) fn fetch_all<T: FromRow>(&self, sql: &Sql) -> Result<Vec<T>> {
        Ok(self.fetch_rows(sql)?.into_structs()?)
    }

    /// The first row, if there is one.
    pub(crate) fn fetch_optional<T: FromRow>(&self, sql: &Sql) -> Result<Option<T>> {
        Ok(self.fetch_all(sql)?.into_iter().next())
    }

    /// As [`fetch_optional`](Self::fetch_optional), for a simple query by key that may be a request's first.
    pub(crate) fn look_up<T: FromRow>(&self, sql: &Sql) -> Result<Option<T>> {
        Ok(self.connection.look_up(sql)?.into_structs()?.into_iter().next())
    }

    /// The row of a statement that always gives one.
    pub(crate) fn fetch_one<T: FromRow>(&self, sql: &Sql) -> Result<T> {
        Ok(self.fetch_not_empty(sql)?.into_structs()?.swap_remove(0))
    }

    /// The only column of each row.
    pub(crate) fn fetch_column<T: FromSql>(&self, sql: &Sql) -> Result<Vec<T>> {
        Ok(self.fetch_rows(sql)?.into_column()?)
    }

    /// The only column of the first row, if there is one.
    pub(crate) fn fetch_optional_value<T: FromSql>(&self, sql: &Sql) -> Result<Option<T>> {
        Ok(self.fetch_column(sql)?.into_iter().next())
    }

    /// The value of a statement that always gives one, such as a count.
    pub(crate) fn fetch_value<T: FromSql>(&self, sql: &Sql) -> Result<T> {
        Ok(self.fetch_not_empty(sql)?.into_column()?.swap_remove(0))
    }

    /// Whether the statement gives any row.
    pub(crate) fn has_rows(&self, sql: &Sql) -> Result<bool> {
        Ok(!self.fetch_rows(sql)?.is_empty())
    }

    fn fetch_not_empty(&self, sql: &Sql) -> Result<Rows> {
        let rows = self.fetch_rows(sql)?;
        if rows.is_empty() {
            return Err(anyhow!("no row came from: {}", rows.statement()).into());
        }
        Ok(rows)
    }
}

/// A write transaction. It reads as a [`Db`] does, and [`Db::write`] gives one.
pub struct Tx<'db> {
    pub(super) db: &'db Db,
    pub(super) changed: RefCell<BTreeSet<ObjectId>>,
    /// It changes no record, and only has what is derived from some rebuilt.
    pub(crate) is_reindexing: Cell<bool>,
}
