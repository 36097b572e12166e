//! How many requests each client makes in a minute. All replicas share the counts.

use model::Result;
use platform::params;

use crate::Db;

pub fn over_their_limit(db: &Db, minute: i64) -> Result<Vec<String>> {
    db.column("SELECT client FROM rates WHERE minute = ?1 AND is_over = 1", params![minute])
}

/// Returns whether the client is now over its limit. A count is not worth a wait for the lock.
pub fn add(db: &Db, minute: i64, client: &str, requests: u64, limit: u64) -> bool {
    let count = db.write_if_free(|tx| {
        tx.old_execute("DELETE FROM rates WHERE minute < ?1", params![minute])?;
        tx.value(
            "INSERT INTO rates (minute, client, requests, is_over) VALUES (?1, ?2, ?3, CAST(?3 >= ?4 AS INTEGER)) ON CONFLICT (minute, client) \
             DO UPDATE SET requests = rates.requests + ?3, is_over = CAST(rates.requests + ?3 >= ?4 AS INTEGER) RETURNING is_over",
            params![minute, client, requests, limit],
        )
    });
    count.unwrap_or(false)
}
