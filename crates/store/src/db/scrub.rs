//! Rewrites SQLite's files, so that what was deleted cannot be read from them.
//!
//! Deleted content stays in three places: the segments of the full-text indexes, free space in the database's pages,
//! and the write-ahead log. Clearing them at each delete would slow every write, so it is done only on demand.

use model::Result;
use platform::sql::{Connection, Error as SqlError, is_postgresql};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::Db;

const FULL_TEXT_TABLES: [Literal; 2] = [literal!("listing_text"), literal!("file_words")];
/// How many pages of a full-text index one transaction rewrites.
const PAGES_AT_ONCE: i64 = 500;
const TRIES: usize = 3;

/// How a scrub ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Scrub {
    /// The database's files hold nothing that was deleted.
    Done,
    /// Writers or a long read kept it from finishing. It is worth another try.
    Busy,
    /// The database is PostgreSQL, whose files only its operator can rewrite.
    LeftToOperator,
}

pub(crate) fn run(db: &Db) -> Result<Scrub> {
    if is_postgresql() {
        return Ok(Scrub::LeftToOperator);
    }
    for table in FULL_TEXT_TABLES {
        merge_segments(db, table)?;
    }
    // The usual connection keeps temporary tables in memory, and `VACUUM` makes a copy of the whole database in one.
    let connection = Connection::open()?;
    // Other writers wait while it waits for readers, and they give up after five seconds.
    connection.execute(&sql!("PRAGMA busy_timeout = 1000"))?;
    // The log is emptied first too, so that a long read stops this before the costly part.
    let is_done = succeeds(|| empty_log(&connection))?
        && succeeds(|| connection.execute(&sql!("VACUUM")).map(|()| true))?
        && succeeds(|| empty_log(&connection))?;
    Ok(if is_done { Scrub::Done } else { Scrub::Busy })
}

/// A deleted row's words stay in their segment until that is merged.
fn merge_segments(db: &Db, table: Literal) -> Result<()> {
    // A negative number begins a merge of all segments, and a positive one goes on with it.
    let mut pages = -PAGES_AT_ONCE;
    loop {
        let rows_written = db.write(|tx| {
            let before: i64 = tx.fetch_value(&sql!("SELECT total_changes()"))?;
            tx.execute(&sql!("INSERT INTO {table} ({table}, rank) VALUES ('merge', {})", Sql::number(pages)))?;
            Ok(tx.fetch_value::<i64>(&sql!("SELECT total_changes()"))? - before)
        })?;
        // The command itself counts as one.
        if rows_written < 2 {
            return Ok(());
        }
        pages = PAGES_AT_ONCE;
    }
}

/// Returns false if a reader still needs the log.
fn empty_log(connection: &Connection) -> Result<bool, SqlError> {
    #[derive(FromRow)]
    struct Outcome {
        busy: bool,
    }

    let outcomes: Vec<Outcome> = connection.rows(&sql!("PRAGMA wal_checkpoint(TRUNCATE)"))?.into_structs()?;
    Ok(outcomes.iter().all(|outcome| !outcome.busy))
}

/// Returns false if the database was busy at each try.
fn succeeds(attempt: impl Fn() -> Result<bool, SqlError>) -> Result<bool> {
    for _ in 0..TRIES {
        match attempt() {
            Ok(true) => return Ok(true),
            Ok(false) | Err(SqlError::Busy) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(false)
}
