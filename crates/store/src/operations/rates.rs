//! How many requests each client makes in a minute. All replicas share the counts.

use model::Result;
use platform::{log, sql::is_postgresql};
use sql::{Sql, sql};

use crate::{
    Db,
    db::facts,
    journal::counts::{self, Count, Place},
};

const OVER_LIMIT: &str = "over_limit/";

/// The clients that have reached their limit in this minute.
pub fn over_their_limit(db: &Db, minute: i64) -> Result<Vec<String>> {
    match &db.read_ahead.over_their_limit {
        Some((read_in, clients)) if *read_in == minute => Ok(clients.clone()),
        _ => db.fetch_column(&query_over_their_limit(minute)),
    }
}

pub(crate) fn query_over_their_limit(minute: i64) -> Sql {
    sql!(
        "SELECT client FROM rates WHERE minute = {minute} AND is_over = 1
         UNION ALL SELECT value FROM facts WHERE name > {} AND name < {}",
        notes_of(minute),
        notes_of(minute + 1),
    )
}

/// The start of the names of the facts that `note_over_limit` writes in that minute. They sort by the minute.
fn notes_of(minute: i64) -> String {
    format!("{OVER_LIMIT}{minute:012}/")
}

/// Tells other instances of a client whose last counts wait in the backlog. On an edge host, each request may have its own.
fn note_over_limit(db: &Db, minute: i64, client: &str) -> Result<()> {
    db.write_if_free(|tx| {
        tx.execute(&sql!("DELETE FROM facts WHERE name > {OVER_LIMIT} AND name < {}", notes_of(minute)))?;
        facts::set(tx, &(notes_of(minute) + client), client)
    })
}

/// Counts a client's requests, with no wait for the write lock. Returns whether it has now reached its limit.
///
/// A count is not worth a reader's failure, so after an error the client goes on.
pub fn add(db: &Db, minute: i64, client: &str, requests: u64, limit: u64) -> bool {
    let count = Count::Requests { minute, client: client.into(), requests, limit };
    let total = counts::add(db, count).and_then(|place| match place {
        Place::Table => in_table(db, minute, client),
        Place::Backlog => {
            let total = db.snapshot(|| Ok(in_table(db, minute, client)? + in_backlog(db, minute, client)?))?;
            // SQLite takes no write while its lock is taken.
            if total >= limit && is_postgresql() {
                note_over_limit(db, minute, client)?;
            }
            Ok(total)
        }
    });
    match total {
        Ok(total) => total >= limit,
        Err(error) => {
            log::warn!("requests were not counted for the rate limit: {error}");
            false
        }
    }
}

fn in_table(db: &Db, minute: i64, client: &str) -> Result<u64> {
    let requests = sql!("SELECT requests FROM rates WHERE minute = {minute} AND client = {client}");
    Ok(db.fetch_optional_value(&requests)?.unwrap_or(0))
}

fn in_backlog(db: &Db, this_minute: i64, this_client: &str) -> Result<u64> {
    let mut total = 0;
    for count in counts::backlog(db)? {
        if let Count::Requests { minute, client, requests, .. } = count
            && minute == this_minute
            && client == this_client
        {
            total += requests;
        }
    }
    Ok(total)
}
