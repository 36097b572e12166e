//! One thing that a read has counted, and how it is written to its table.

use model::{
    Result,
    ids::{ObjectId, TokenId},
};
use serde::{Deserialize, Serialize};
use sql::sql;

use crate::{Tx, journal::changes};

/// One thing that a read has counted. A backlog stores it as JSON, which later releases must still read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Count {
    /// An event happened once to each of these objects.
    Usage { objects: Vec<ObjectId>, event: String, month: String },
    /// A client made so many requests in a minute.
    Requests { minute: i64, client: String, requests: u64, limit: u64 },
    /// An API token was used on this day.
    TokenUse { token: TokenId, day: String },
}

impl Count {
    /// Adds it to its table. Its object or its token may have been deleted since it was counted.
    pub(super) fn write(&self, tx: &Tx) -> Result<()> {
        match self {
            Self::Usage { objects, event, month } => {
                tx.execute(&sql!(
                    "INSERT INTO usage (object_id, event, month, count)
                     SELECT o.id, {event}, {month}, 1 FROM {} s CROSS JOIN objects o ON o.id = s.value WHERE TRUE
                     ON CONFLICT (object_id, event, month) DO UPDATE SET count = usage.count + 1",
                    sql::each_number(objects.iter().copied()),
                ))?;
                changes::note(tx, objects)
            }
            Self::Requests { minute, client, requests, limit } => {
                tx.execute(&sql!("DELETE FROM rates WHERE minute < {minute}"))?;
                tx.execute(&sql!(
                    "INSERT INTO rates (minute, client, requests, is_over)
                     VALUES ({minute}, {client}, {requests}, CAST({requests} >= {limit} AS INTEGER))
                     ON CONFLICT (minute, client) DO UPDATE
                     SET requests = rates.requests + {requests},
                         is_over = CAST(rates.requests + {requests} >= {limit} AS INTEGER)"
                ))
            }
            Self::TokenUse { token, day } => tx.execute(&sql!(
                "UPDATE api_tokens SET last_used_on = {day} WHERE id = {token} AND coalesce(last_used_on, '') < {day}"
            )),
        }
    }
}
