//! How many requests each client makes in a minute. All replicas share the counts.

use model::Result;
use platform::log;
use sql::sql;

use crate::{
    Db,
    journal::counts::{self, Count, Place},
};

/// The clients that have reached their limit in this minute.
pub fn over_their_limit(db: &Db, minute: i64) -> Result<Vec<String>> {
    db.fetch_column(&sql!("SELECT client FROM rates WHERE minute = {minute} AND is_over = 1"))
}

/// Counts a client's requests, with no wait for the write lock. Returns whether it has now reached its limit.
///
/// A count is not worth a reader's failure, so after an error the client goes on.
pub fn add(db: &Db, minute: i64, client: &str, requests: u64, limit: u64) -> bool {
    let count = Count::Requests { minute, client: client.into(), requests, limit };
    let total = counts::add(db, count).and_then(|place| match place {
        Place::Table => in_table(db, minute, client),
        Place::Backlog => db.snapshot(|| Ok(in_table(db, minute, client)? + in_backlog(db, minute, client)?)),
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
