use ::sql::{FromRow, Value, each_number, each_row, literal};
use proptest::prelude::*;

use super::*;
use crate::tests::seeded;

fn in_transaction() -> Connection {
    let connection = Connection::in_memory().unwrap();
    connection
        .run_migration(
            "CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT UNIQUE, size INTEGER NOT NULL DEFAULT 0);
             CREATE TABLE replies (note_id INTEGER REFERENCES notes (id));",
        )
        .unwrap();
    connection.begin(LockWait::Full).unwrap();
    connection
}

fn ids(connection: &Connection) -> Vec<i64> {
    connection.rows(&sql!("SELECT id FROM notes ORDER BY id")).unwrap().into_column().unwrap()
}

fn insert(id: i64) -> Sql {
    sql!("INSERT INTO notes (id) VALUES ({id})")
}

#[test]
fn reads_rows_by_the_names_that_sqlite_gives() {
    #[derive(Debug, PartialEq, FromRow)]
    struct Note {
        body: String,
        id: i64,
    }

    let connection = in_transaction();
    let notes = each_row(&[(1, "it's ?1")]).unwrap();
    connection.execute(&sql!("INSERT INTO notes (id, body) SELECT value ->> 0, value ->> 1 FROM {notes}")).unwrap();
    let query = sql!("SELECT n.id, n.body FROM {} s CROSS JOIN notes n ON n.id = s.value", each_number([1, 2]));
    let found = connection.rows(&query).unwrap().into_structs::<Note>().unwrap();
    assert_eq!(found, [Note { id: 1, body: "it's ?1".into() }]);
}

#[test]
fn an_error_names_its_statement_for_the_log_only() {
    let connection = in_transaction();
    let insert = sql!("INSERT INTO notes (body) VALUES ({})", "a secret");
    connection.execute(&insert).unwrap();
    let error = connection.execute(&insert).unwrap_err();

    let message = "UNIQUE constraint failed: notes.body";
    let logged = format!("{message}: in the statement `INSERT INTO notes (body) VALUES (?1)`");
    assert!(matches!(error, Error::Constraint(_)));
    assert_eq!(error.to_string(), message);
    assert_eq!(format!("{error:#}"), logged);
    assert_eq!(format!("{:#}", anyhow::Error::from(error)), logged);
}

#[test]
fn the_error_of_a_batch_names_its_writes_and_not_the_next_statement() {
    let connection = in_transaction();
    connection.execute_later(&insert(1)).unwrap();
    connection.execute_later(&sql!("INSERT INTO replies VALUES ({})", 2_i64)).unwrap();
    let error = connection.commit().unwrap_err();
    assert!(matches!(error, Error::Constraint(_)));
    assert_eq!(error.statement(), Some("INSERT INTO notes (id) VALUES (?1); INSERT INTO replies VALUES (?1)"));
}

#[test]
fn a_rollback_drops_deferred_writes_without_running_them() {
    let connection = in_transaction();
    connection.execute(&insert(1)).unwrap();
    connection.execute_later(&insert(1)).unwrap();
    connection.rollback().unwrap();
    assert!(ids(&connection).is_empty());
}

#[test]
fn a_savepoint_undoes_only_what_came_after_it() {
    let part = literal!("part");
    let connection = in_transaction();
    connection.execute_later(&insert(1)).unwrap();
    connection.savepoint(part).unwrap();
    connection.execute(&insert(2)).unwrap();
    connection.execute_later(&insert(3)).unwrap();
    connection.rollback_to_savepoint(part).unwrap();
    connection.release_savepoint(part).unwrap();
    connection.commit().unwrap();
    assert_eq!(ids(&connection), [1]);
}

#[test]
fn a_batch_is_defined_again_after_a_rollback() {
    let connection = in_transaction();
    for _ in 0..2 {
        connection.execute_later(&insert(1)).unwrap();
        connection.execute_later(&sql!("UPDATE notes SET id = id + {}", 5_i64)).unwrap();
        assert_eq!(ids(&connection), [6]);
        let triggers = connection.rows(&sql!("SELECT name FROM sqlite_temp_master WHERE type = 'trigger'")).unwrap();
        assert_eq!(triggers.len(), 1);
        connection.rollback().unwrap();
        connection.begin(LockWait::Never).unwrap();
    }
}

#[test]
fn a_statement_that_postgresql_would_refuse_fails_on_sqlite_too() {
    let error = in_transaction().execute(&sql!("SELECT ifnull(body, '') FROM notes")).unwrap_err();
    assert!(error.to_string().ends_with("`ifnull` is not a known function"), "{error}");
}

/// One of several writes whose results depend on their order.
fn write(kind: u8, id: i64, text: &str) -> Sql {
    let next = Sql::recursive_table(literal!("next"), literal!("id"), sql!("SELECT {id} + 1"));
    match kind {
        0 => sql!("INSERT INTO notes (id, body) VALUES ({id}, {text}) ON CONFLICT DO NOTHING"),
        1 => sql!("UPDATE notes SET size = size * 2 + {id} WHERE id <= {id}"),
        2 => sql!("UPDATE notes SET body = id || ' ?1 -- ''?2' || {text} WHERE id = {id}"),
        3 => sql!("DELETE FROM notes WHERE id IN (SELECT value FROM {})", each_number([id])),
        4 => sql!("UPDATE notes SET size = size + 1"),
        _ => sql!("INSERT INTO notes (id) SELECT id FROM {next} WHERE TRUE ON CONFLICT DO NOTHING"),
    }
}

fn contents(connection: &Connection) -> Vec<Vec<Value>> {
    connection.rows(&sql!("SELECT * FROM notes ORDER BY id")).unwrap().into_values()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn deferred_writes_do_what_they_would_one_by_one(
        writes in prop::collection::vec((0..6_u8, 0..4_i64, "[a?1';]{0,3}"), 0..16)
    ) {
        let batched = in_transaction();
        let one_by_one = in_transaction();
        for (kind, id, text) in &writes {
            batched.execute_later(&write(*kind, *id, text)).unwrap();
            one_by_one.execute(&write(*kind, *id, text)).unwrap();
        }
        prop_assert_eq!(contents(&batched), contents(&one_by_one));
    }
}
