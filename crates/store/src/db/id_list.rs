//! Ids that one statement gives as a JSON list, and that later statements take.

use platform::sql::is_postgresql;
use sql::{FromSql, Literal, Sql, Value, sql};

/// The result of `json_group_array` over ids. One cell costs far less to fetch than a row for each id.
pub(crate) struct IdList {
    ids: Vec<i64>,
    /// The list as it came, bound once however often a statement uses it.
    json: Sql,
}

impl IdList {
    /// How many ids the list has.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// The ids, in their order.
    pub fn ids(&self) -> &[i64] {
        &self.ids
    }

    /// Whether the list has no id.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// A table with each id in the column `value`, and its position in the column `key`.
    pub fn table(&self) -> Sql {
        sql::each_number_in(&self.json)
    }

    /// A condition that the column is in the list.
    pub fn has(&self, column: Literal) -> Sql {
        if is_postgresql() {
            // PostgreSQL is shown the ids, or it would guess that few rows pass, and test them last.
            sql!("{column} = ANY ({})", Sql::number_array(self.ids.iter().copied()))
        } else {
            sql!("{column} IN (SELECT value FROM {})", self.table())
        }
    }
}

impl FromSql for IdList {
    fn from_sql(value: Value) -> Option<Self> {
        let json = String::from_sql(value)?;
        // The reader of the row turns `None` into an error that names the column.
        let ids = serde_json::from_str(&json).ok()?;
        Some(Self { ids, json: Sql::value(json) })
    }
}
