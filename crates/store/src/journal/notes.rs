//! Notes for the audit trail. Triggers write most of them.

use model::{Result, ids::ObjectId};
use serde_json::Value;
use sql::sql;

use crate::Tx;

/// Notes a change that no trigger can tell.
pub(crate) fn add(tx: &Tx, object: ObjectId, aspect: &str, before: Value, after: Value) -> Result<()> {
    tx.execute(&sql!(
        "INSERT INTO audit_notes (object_id, aspect, old_value, new_value) VALUES ({object}, {aspect}, {}, {})",
        format!("[{before}]"),
        format!("[{after}]"),
    ))
}
