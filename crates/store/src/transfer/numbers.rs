//! The numbers that rows have, which an import keeps where it can.

use std::collections::BTreeMap;

use model::{Error, Result};
use platform::params;

use crate::{Db, Tx};

/// Far above any real one, and leaves room to count on.
const MAX: i64 = 1 << 40;
const HANDLES: &str = "handles";

/// Each counter's name in a record, and its table.
const COUNTERS: [(&str, &str); 11] = [
    ("objects", "objects"),
    ("policies", "policies"),
    ("conditions", "access_conditions"),
    ("submissions", "submissions"),
    ("tasks", "tasks"),
    ("relationships", "relationships"),
    ("versions", "versions"),
    ("histories", "version_histories"),
    ("schemas", "metadata_schemas"),
    ("fields", "metadata_fields"),
    ("formats", "formats"),
];

pub fn checked(number: i64) -> Result<i64> {
    if (0..MAX).contains(&number) {
        Ok(number)
    } else {
        Err(Error::unprocessable(format!("The number {number} is out of range")))
    }
}

/// A value for the `id` of a new row: the number in `?1` if no row has it, else the next.
pub fn if_free(table: &str) -> String {
    format!(
        "(SELECT CAST(?1 AS BIGINT) WHERE ?1 BETWEEN 1 AND {MAX} AND NOT EXISTS (SELECT 1 FROM {table} WHERE id = ?1))"
    )
}

pub fn last_given(db: &Db) -> Result<BTreeMap<String, i64>> {
    let mut found =
        BTreeMap::from([(HANDLES.into(), db.value("SELECT value FROM counters WHERE name = 'handle'", &[])?)]);
    for (name, table) in COUNTERS {
        found.extend(
            db.optional("SELECT seq FROM sqlite_sequence WHERE name = ?1", params![table])?
                .map(|last| (name.into(), last)),
        );
    }
    Ok(found)
}

pub fn raise(tx: &Tx, name: &str, last: i64) -> Result<()> {
    let last = checked(last)?;
    if name == HANDLES {
        return tx.old_execute("UPDATE counters SET value = ?1 WHERE name = 'handle' AND value < ?1", params![last]);
    }
    let table = COUNTERS.iter().find(|(known, _)| *known == name).ok_or_else(|| Error::not_found("counter", name))?.1;
    let sql = "INSERT INTO sqlite_sequence (name, seq) SELECT ?1, 0 WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = ?1)";
    tx.old_execute(sql, params![table])?;
    tx.old_execute("UPDATE sqlite_sequence SET seq = ?2 WHERE name = ?1 AND seq < ?2", params![table, last])
}
