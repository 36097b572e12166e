//! Checks `migrations/schema/sqlite.sql` against what the migrations make.

#![cfg(test)]
#![cfg(not(target_family = "wasm"))]

use std::{env, fs, path::Path};

use platform::sql::Connection;
use sql::sql;

const HEADER: &str = "\
-- The schema that the migrations make in SQLite, for reading and review. Carrel does not run this file.
-- It leaves out `migrations`, the table in which Carrel records those that it has applied.
-- To rewrite it: UPDATE_SCHEMA=1 cargo test -p carrel-platform --test schema
";

fn replay(folder: &Path) -> Connection {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "sql"));
    paths.sort();
    let connection = Connection::in_memory().unwrap();
    for path in paths {
        connection.run_migration(fs::read_to_string(path).unwrap().leak()).unwrap();
    }
    connection
}

/// Each table with its indexes and triggers. SQLite's own tables, and those behind a full-text table, are left out.
fn schema(connection: &Connection) -> String {
    let query = sql!(
        "SELECT CASE type WHEN 'table' THEN '\n' ELSE '' END || sql || ';\n'
         FROM sqlite_master
         WHERE sql IS NOT NULL
           AND name <> 'sqlite_sequence'
           AND tbl_name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow')
         ORDER BY tbl_name, type <> 'table', type, name"
    );
    connection.rows(&query).unwrap().into_column::<String>().unwrap().concat()
}

#[test]
fn the_migrations_make_the_committed_schema() {
    let migrations = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../migrations");
    let made = HEADER.to_owned() + &schema(&replay(&migrations));
    let path = migrations.join("schema/sqlite.sql");
    if env::var_os("UPDATE_SCHEMA").is_some() {
        fs::write(&path, &made).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap();
    let same_lines = made.lines().zip(committed.lines()).take_while(|(made, committed)| made == committed).count();
    assert!(
        made == committed,
        "sqlite.sql differs from line {} on. If that is meant, rewrite it as its header says.",
        same_lines + 1
    );
}
