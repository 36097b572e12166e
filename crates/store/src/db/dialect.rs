//! The SQL that cannot be written once for SQLite and PostgreSQL, apart from full-text search.

use platform::sql::is_postgresql;
use sql::{Literal, Sql, sql};

/// Gives a row if the database has this table.
pub fn table_named(name: &str) -> Sql {
    if is_postgresql() {
        sql!("SELECT 1 FROM pg_tables WHERE tablename = {name} AND schemaname = current_schema()")
    } else {
        sql!("SELECT 1 FROM sqlite_master WHERE name = {name}")
    }
}

/// `IN` with a subquery that depends on an earlier table.
///
/// PostgreSQL would run that for every row of the column's table.
pub fn among(column: Literal, subquery: Sql) -> Sql {
    if is_postgresql() { sql!("{column} = ANY (ARRAY({subquery}))") } else { sql!("{column} IN ({subquery})") }
}

/// `EXISTS`, run for each row. PostgreSQL would else read all of the subquery's table to test a few rows.
pub fn exists(subquery: Sql) -> Sql {
    if is_postgresql() { sql!("EXISTS ({subquery} OFFSET 0)") } else { sql!("EXISTS ({subquery})") }
}
