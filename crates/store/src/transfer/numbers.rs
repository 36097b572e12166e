//! The numbers that rows have, which an import keeps where it can.

use std::{collections::BTreeMap, fmt::Display};

use model::{Error, Result};
use sql::{Fragment, Literal, Sql, sql};

use crate::{Db, Tx};

/// Far above any real number, and leaves room to count on.
const MAX: i64 = 1 << 40;
/// The one counter that belongs to no table.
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

/// Refuses a number from a record that is negative, or too large to count on from.
pub fn checked(number: impl TryInto<i64> + Display + Copy) -> Result<i64> {
    match number.try_into() {
        Ok(number) if (0..MAX).contains(&number) => Ok(number),
        _ => Err(Error::unprocessable(format!("The number {number} is out of range"))),
    }
}

/// A value for the `id` of a new row: the wanted number if no row has it, else `NULL`, which gives the next.
pub fn if_free(table: Literal, wanted: impl Fragment) -> Sql {
    sql!(
        "(SELECT CAST({wanted} AS BIGINT)
          WHERE {wanted} BETWEEN 1 AND {} AND NOT EXISTS (SELECT 1 FROM {table} WHERE id = {wanted}))",
        Sql::number(MAX),
    )
}

/// The last number that each counter has given, by its name in a record.
pub fn last_given(db: &Db) -> Result<BTreeMap<String, i64>> {
    let mut found = BTreeMap::new();
    found.insert(HANDLES.into(), db.fetch_value(&sql!("SELECT value FROM counters WHERE name = 'handle'"))?);
    for (name, table) in COUNTERS {
        if let Some(last) = db.fetch_optional_value(&sql!("SELECT seq FROM sqlite_sequence WHERE name = {table}"))? {
            found.insert(name.into(), last);
        }
    }
    Ok(found)
}

/// Has a counter give no number up to `last` from now on.
pub fn raise(tx: &Tx, name: &str, last: i64) -> Result<()> {
    let last = checked(last)?;
    if name == HANDLES {
        return tx.execute(&sql!("UPDATE counters SET value = {last} WHERE name = 'handle' AND value < {last}"));
    }
    let Some((_, table)) = COUNTERS.iter().find(|(known, _)| *known == name) else {
        return Err(Error::not_found("counter", name));
    };
    tx.execute(&sql!(
        "INSERT INTO sqlite_sequence (name, seq)
         SELECT {table}, 0 WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = {table})"
    ))?;
    tx.execute(&sql!("UPDATE sqlite_sequence SET seq = {last} WHERE name = {table} AND seq < {last}"))
}
