//! How many requests each client makes in a minute. All replicas share the counts.

use model::Result;
use platform::log;
use sql::sql;

use crate::Db;

/// The clients that have reached their limit in this minute.
pub fn over_their_limit(db: &Db, minute: i64) -> Result<Vec<String>> {
    db.fetch_column(&sql!("SELECT client FROM rates WHERE minute = {minute} AND is_over = 1"))
}

/// Counts a client's requests. Returns whether it has now reached its limit.
///
/// A count is not worth a wait for the lock. One that cannot be written at once is dropped, and the client goes on.
pub fn add(db: &Db, minute: i64, client: &str, requests: u64, limit: u64) -> bool {
    let is_over = db.write_if_free(|tx| {
        tx.execute(&sql!("DELETE FROM rates WHERE minute < {minute}"))?;
        tx.fetch_value(&sql!(
            "INSERT INTO rates (minute, client, requests, is_over)
             VALUES ({minute}, {client}, {requests}, CAST({requests} >= {limit} AS INTEGER))
             ON CONFLICT (minute, client) DO UPDATE
             SET requests = rates.requests + {requests},
                 is_over = CAST(rates.requests + {requests} >= {limit} AS INTEGER)
             RETURNING is_over"
        ))
    });
    is_over.unwrap_or_else(|error| {
        log::warn!("requests were not counted for the rate limit: {error}");
        false
    })
}
