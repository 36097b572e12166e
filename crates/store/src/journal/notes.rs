//! Notes for the audit trail. Triggers write most of them.

use model::Result;
use platform::params;
use serde_json::Value;

use crate::Tx;

/// For a change that no trigger can tell.
pub(crate) fn add(tx: &Tx, object: i64, aspect: &str, before: Value, after: Value) -> Result<()> {
    let sql = "INSERT INTO audit_notes (object_id, aspect, old_value, new_value) VALUES (?1, ?2, ?3, ?4)";
    tx.execute(sql, params![object, aspect, format!("[{before}]"), format!("[{after}]")])
}
