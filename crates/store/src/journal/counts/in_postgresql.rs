//! The backlog of counts on PostgreSQL: a row of `facts` for each, which all replicas see.
//!
//! The tables of counts will not do, since an insert there waits for a writer who is deleting its object.

use anyhow::Context;
use model::Result;
use platform::sql::LockWait;
use sql::{Literal, Sql, literal, sql};
use uuid::Uuid;

use super::Count;
use crate::{Db, db::facts};

const NAME_PREFIX: &str = "count/";
/// The names with that prefix, as a range of the table's key.
const IS_COUNT: Literal = literal!("name > 'count/' AND name < 'count0'");
/// How many counts one transaction merges.
const MERGED_AT_ONCE: i64 = 500;
/// How many counts a report looks at. So many pile up only if no jobs run.
const READ_AT_ONCE: i64 = 20_000;

pub(super) fn set_aside(db: &Db, count: &Count) -> Result<()> {
    let name = format!("{NAME_PREFIX}{}", Uuid::new_v4());
    db.write_if_free(|tx| facts::set(tx, &name, &serde_json::to_string(count)?))
}

pub(super) fn backlog(db: &Db) -> Result<Vec<Count>> {
    parse(db.fetch_column(&sql!("SELECT value FROM facts WHERE {IS_COUNT} LIMIT {}", Sql::number(READ_AT_ONCE)))?)
}

pub(super) fn merge(db: &Db) -> Result<()> {
    // Counts that come meanwhile do not add rounds, so that a busy site cannot keep this from ending.
    let waiting: u64 = db.fetch_value(&sql!("SELECT count(*) FROM facts WHERE {IS_COUNT}"))?;
    let take_some = sql!(
        "DELETE FROM facts WHERE name IN (SELECT name FROM facts WHERE {IS_COUNT} LIMIT {}) RETURNING value",
        Sql::number(MERGED_AT_ONCE),
    );
    for _ in 0..waiting.div_ceil(MERGED_AT_ONCE.unsigned_abs()) {
        db.write_counts(LockWait::Full, |tx| {
            parse(tx.fetch_column(&take_some)?)?.iter().try_for_each(|count| count.write(tx))
        })?;
    }
    Ok(())
}

fn parse(stored: Vec<String>) -> Result<Vec<Count>> {
    stored.iter().map(|json| Ok(serde_json::from_str(json).context("reading a count that was set aside")?)).collect()
}
