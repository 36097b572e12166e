//! Tests of the write queue and its batches, through guests' connections to a real database file.

use std::{
    sync::{Arc, Mutex, mpsc},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use proptest::prelude::*;
use tempfile::TempDir;

use super::{Connection, Database, Error, QueryResult, Value};
use crate::testing::seeded;

/// Only a test that is failing waits this long.
const GIVE_UP_AFTER: Duration = Duration::from_secs(60);

/// A database with a table `notes`, to which each writer adds its own number.
#[derive(Clone)]
struct Site {
    database: Arc<Database>,
    folder: Arc<TempDir>,
}

impl Site {
    fn new() -> Self {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        let database = Arc::new(Database::new(folder.path().join("test.db"), false));
        let schema = "
            PRAGMA journal_mode = WAL;
            CREATE TABLE notes (writer INTEGER UNIQUE);
            CREATE TABLE replies (writer INTEGER REFERENCES notes (writer) DEFERRABLE INITIALLY DEFERRED)";
        database.connect().unwrap().execute_batch(schema).unwrap();
        Self { database, folder }
    }

    fn guest(&self) -> Connection {
        self.guest_that_waits(GIVE_UP_AFTER)
    }

    fn guest_that_waits(&self, timeout: Duration) -> Connection {
        let mut guest = Connection::open(self.database.clone()).unwrap();
        run(&mut guest, &format!("PRAGMA busy_timeout = {}", timeout.as_millis())).unwrap();
        guest
    }

    /// A connection that goes round the queue, as one from another process does.
    fn outsider(&self) -> rusqlite::Connection {
        let outsider = rusqlite::Connection::open(self.folder.path().join("test.db")).unwrap();
        outsider.busy_timeout(GIVE_UP_AFTER).unwrap();
        outsider
    }

    /// The notes that a reader sees, in the order that they were written.
    fn committed(&self) -> Vec<usize> {
        let reader = self.outsider();
        let mut statement = reader.prepare("SELECT writer FROM notes ORDER BY rowid").unwrap();
        statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }

    /// A guest that has begun a transaction and added its note.
    fn writer(&self, number: usize) -> Connection {
        let mut guest = self.guest();
        run(&mut guest, "BEGIN IMMEDIATE").unwrap();
        run(&mut guest, &format!("INSERT INTO notes VALUES ({number})")).unwrap();
        guest
    }

    /// Starts a thread, and returns once that thread waits in the queue. Somebody else must hold the lock.
    fn enqueue<T: Send + 'static>(&self, work: impl FnOnce(Site) -> T + Send + 'static) -> JoinHandle<T> {
        let queue = &self.database.write_queue;
        let length_before = queue.length();
        let site = self.clone();
        let thread = thread::spawn(move || work(site));
        let started = Instant::now();
        while queue.length() == length_before {
            assert!(started.elapsed() < GIVE_UP_AFTER, "the writer did not join the queue");
            thread::sleep(Duration::from_micros(200));
        }
        thread
    }

    /// Has writer 0 commit while `second` waits behind it, so that they share a batch. Returns both outcomes.
    fn after_writer_0<T: Send + 'static>(
        &self,
        second: impl FnOnce(Site) -> T + Send + 'static,
    ) -> (Result<(), String>, T) {
        let mut first = self.writer(0);
        let second = self.enqueue(second);
        (run(&mut first, "COMMIT"), second.join().unwrap())
    }
}

fn query(guest: &mut Connection, sql: &str) -> Result<QueryResult, String> {
    guest.execute(sql, Vec::new()).map_err(|error| match error {
        Error::Io(message) => message,
        other => panic!("{other:?}"),
    })
}

fn run(guest: &mut Connection, sql: &str) -> Result<(), String> {
    query(guest, sql).map(drop)
}

fn number(guest: &mut Connection, sql: &str) -> i64 {
    match query(guest, sql).unwrap().rows[0].values[0] {
        Value::Integer(number) => number,
        ref other => panic!("{other:?}"),
    }
}

/// How a writer ends, after it has added its note.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Commits,
    RollsBack,
    /// A statement breaks a constraint, and the writer rolls back.
    Fails,
    /// Its connection is dropped, as when its instance is stopped.
    GoesAway,
}

/// Queues one writer for each ending, and then lets them all run. Returns the notes committed as each had the lock.
fn play(site: &Site, endings: &[Ending]) -> Vec<Vec<usize>> {
    let queue = &site.database.write_queue;
    let gate = queue.wait(queue.ticket(), GIVE_UP_AFTER).unwrap();
    let order = Arc::new(Mutex::new(Vec::new()));
    let mut threads = Vec::new();
    for (writer, &ending) in endings.iter().enumerate() {
        let order = order.clone();
        threads.push(site.enqueue(move |site| {
            let mut guest = site.writer(writer);
            order.lock().unwrap().push(writer);
            let committed = site.committed();
            match ending {
                Ending::Commits => {
                    run(&mut guest, "COMMIT").unwrap();
                    assert!(site.committed().contains(&writer), "writer {writer} was answered too early");
                }
                Ending::RollsBack => run(&mut guest, "ROLLBACK").unwrap(),
                Ending::Fails => {
                    run(&mut guest, &format!("INSERT INTO notes VALUES ({writer})")).unwrap_err();
                    run(&mut guest, "ROLLBACK").unwrap();
                }
                Ending::GoesAway => drop(guest),
            }
            committed
        }));
    }
    drop(gate);
    let seen = threads.into_iter().map(|thread| thread.join().unwrap()).collect();
    assert_eq!(*order.lock().unwrap(), Vec::from_iter(0..endings.len()));
    seen
}

#[test]
fn up_to_eight_writers_share_a_commit() {
    let site = Site::new();
    let committed_before_each: Vec<usize> = play(&site, &[Ending::Commits; 18]).iter().map(Vec::len).collect();
    assert_eq!(committed_before_each, [0, 0, 0, 0, 0, 0, 0, 0, 8, 8, 8, 8, 8, 8, 8, 8, 16, 16]);
    assert_eq!(site.committed(), Vec::from_iter(0..18));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn each_writer_succeeds_or_fails_alone_and_in_order(
        endings in prop::collection::vec(
            prop_oneof![
                3 => Just(Ending::Commits),
                1 => Just(Ending::RollsBack),
                1 => Just(Ending::Fails),
                1 => Just(Ending::GoesAway),
            ],
            1..20,
        ),
    ) {
        let site = Site::new();
        let kept_of_first = |count: usize| Vec::from_iter((0..count).filter(|&one| endings[one] == Ending::Commits));
        for (writer, committed) in play(&site, &endings).into_iter().enumerate() {
            let in_earlier_batches = writer - writer % 8;
            prop_assert_eq!(committed, kept_of_first(in_earlier_batches));
        }
        prop_assert_eq!(site.committed(), kept_of_first(endings.len()));
    }
}

#[test]
fn a_writer_is_neither_answered_nor_seen_before_its_batch_is_committed() {
    let site = Site::new();
    let mut first = site.writer(0);
    let second = site.enqueue(|site| site.writer(1));
    let (sender, answer) = mpsc::channel();
    thread::spawn(move || sender.send(run(&mut first, "COMMIT")));

    let mut second = second.join().unwrap();
    assert_eq!(number(&mut second, "SELECT count(*) FROM notes"), 2, "a writer builds on those before it");
    assert_eq!(number(&mut site.guest(), "SELECT count(*) FROM notes"), 0);
    assert_eq!(answer.try_recv(), Err(mpsc::TryRecvError::Empty));

    run(&mut second, "COMMIT").unwrap();
    assert_eq!(answer.recv().unwrap(), Ok(()));
    assert_eq!(site.committed(), [0, 1]);
}

#[test]
fn a_batch_is_committed_with_a_full_sync() {
    const FULL: i64 = 2;
    assert_eq!(number(&mut Site::new().writer(0), "PRAGMA synchronous"), FULL);
}

#[test]
fn a_last_writer_who_goes_away_still_commits_the_others() {
    let site = Site::new();
    let (first, ()) = site.after_writer_0(|site| drop(site.writer(1)));
    assert_eq!(first, Ok(()));
    assert_eq!(site.committed(), [0]);
}

#[test]
fn the_statements_of_a_batch_may_be_spelled_in_any_way() {
    let site = Site::new();
    let (first, ()) = site.after_writer_0(|site| {
        let mut guest = site.guest();
        run(&mut guest, "/* mine */ begin exclusive transaction;").unwrap();
        assert_eq!(site.committed(), [0; 0], "it shares the first writer's batch");
        run(&mut guest, "INSERT INTO notes VALUES (1)").unwrap();
        run(&mut guest, "\nrollback transaction").unwrap();
    });
    assert_eq!(first, Ok(()));

    let mut guest = site.writer(2);
    assert!(run(&mut guest, "COMMIT nonsense").unwrap_err().contains("syntax error"));
    assert_eq!(site.committed(), [0]);
    run(&mut guest, "end").unwrap();
    assert_eq!(site.committed(), [0, 2]);
}

#[test]
fn a_writer_may_use_savepoints_of_its_own() {
    let site = Site::new();
    let mut guest = site.writer(0);
    for sql in ["SAVEPOINT part", "INSERT INTO notes VALUES (1)", "ROLLBACK TO part", "COMMIT"] {
        run(&mut guest, sql).unwrap();
    }
    assert_eq!(site.committed(), [0]);
}

#[test]
fn when_sqlite_rolls_back_a_whole_batch_no_writer_hears_of_success() {
    let site = Site::new();
    let (first, second) = site.after_writer_0(|site| {
        let mut guest = site.writer(1);
        run(&mut guest, "INSERT OR ROLLBACK INTO notes VALUES (1)").unwrap_err();
        run(&mut guest, "COMMIT")
    });
    assert!(first.unwrap_err().contains("shared the commit"));
    assert!(second.unwrap_err().contains("no transaction is active"));

    run(&mut site.writer(2), "COMMIT").unwrap();
    assert_eq!(site.committed(), [2]);
}

#[test]
fn a_commit_that_fails_does_so_for_all_who_share_it() {
    let site = Site::new();
    let (first, second) = site.after_writer_0(|site| {
        let mut guest = site.writer(1);
        run(&mut guest, "INSERT INTO replies VALUES (99)").unwrap();
        run(&mut guest, "COMMIT")
    });
    assert!(first.unwrap_err().contains("FOREIGN KEY"));
    assert!(second.unwrap_err().contains("FOREIGN KEY"));

    run(&mut site.writer(2), "COMMIT").unwrap();
    assert_eq!(site.committed(), [2]);
}

#[test]
fn a_writer_who_gives_up_waiting_holds_up_nobody() {
    let site = Site::new();
    let mut first = site.writer(0);
    let mut impatient = site.guest_that_waits(Duration::ZERO);
    assert_eq!(run(&mut impatient, "BEGIN IMMEDIATE").unwrap_err(), "database is locked");
    run(&mut first, "COMMIT").unwrap();
    assert_eq!(site.committed(), [0]);
}

#[test]
fn a_writer_keeps_its_place_only_if_it_tries_again_at_once() {
    for (between_tries, expected) in [(None, [0, 1, 2]), (Some("SELECT 1"), [0, 2, 1])] {
        let site = Site::new();
        let mut first = site.writer(0);
        let mut retrying = site.guest_that_waits(Duration::ZERO);
        run(&mut retrying, "BEGIN IMMEDIATE").unwrap_err();
        let later = site.enqueue(|site| run(&mut site.writer(2), "COMMIT"));

        if let Some(sql) = between_tries {
            run(&mut retrying, sql).unwrap();
        }
        // A statement would cost the guest its place, so the timeout is changed behind its back.
        retrying.set_timeout(GIVE_UP_AFTER);
        let retrying = site.enqueue(move |_| {
            for sql in ["BEGIN IMMEDIATE", "INSERT INTO notes VALUES (1)", "COMMIT"] {
                run(&mut retrying, sql).unwrap();
            }
        });

        run(&mut first, "COMMIT").unwrap();
        retrying.join().unwrap();
        later.join().unwrap().unwrap();
        assert_eq!(site.committed(), expected);
    }
}

#[test]
fn a_writer_with_settings_of_its_own_commits_the_batch_and_writes_alone() {
    let site = Site::new();
    let (first, ()) = site.after_writer_0(|site| {
        let mut guest = site.guest();
        run(&mut guest, "PRAGMA cache_size = -1234").unwrap();
        run(&mut guest, "BEGIN IMMEDIATE").unwrap();
        assert_eq!(site.committed(), [0]);
        assert_eq!(number(&mut guest, "PRAGMA cache_size"), -1234);
        run(&mut guest, "INSERT INTO notes VALUES (1)").unwrap();
        run(&mut guest, "COMMIT").unwrap();
        assert!(!guest.has_write_lock());
    });
    assert_eq!(first, Ok(()));
    assert_eq!(site.committed(), [0, 1]);
}

#[test]
fn a_lock_held_by_another_process_fails_the_writer_and_frees_the_queue() {
    let site = Site::new();
    let mut guest = site.guest_that_waits(Duration::ZERO);
    let outsider = site.outsider();
    outsider.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert_eq!(run(&mut guest, "BEGIN IMMEDIATE").unwrap_err(), "database is locked");

    outsider.execute_batch("ROLLBACK").unwrap();
    run(&mut site.writer(0), "COMMIT").unwrap();
    assert_eq!(site.committed(), [0]);
}

#[test]
fn values_make_the_round_trip_under_the_names_of_their_columns() {
    let sent =
        vec![Value::Null, Value::Integer(-1), Value::Real(0.5), Value::Text("é".into()), Value::Blob(vec![0, 255])];
    let sql = "SELECT ?1 AS a, ?2 AS b, ?3 AS c, ?4 AS d, ?5 AS e";
    let result = Site::new().guest().execute(sql, sent.clone()).unwrap();
    assert_eq!(result.columns, ["a", "b", "c", "d", "e"]);
    assert_eq!(format!("{:?}", result.rows[0].values), format!("{sent:?}"));
}

#[test]
fn a_guest_that_knows_the_names_of_the_columns_gets_only_the_values() {
    let result = query(&mut Site::new().guest(), "SELECT 1 AS a, 2 AS b -- without names").unwrap();
    assert!(result.columns.is_empty());
    assert_eq!(format!("{:?}", result.rows[0].values), format!("{:?}", [Value::Integer(1), Value::Integer(2)]));
}

#[test]
fn a_guest_cannot_attach_another_database() {
    let error = run(&mut Site::new().guest(), "ATTACH ':memory:' AS other").unwrap_err();
    assert!(error.contains("too many attached databases"), "{error}");
}

#[test]
fn a_guest_can_rewrite_the_database_but_not_copy_it() {
    let site = Site::new();
    let mut guest = site.guest();
    run(&mut guest, "VACUUM").unwrap();
    for statement in ["VACUUM INTO ':memory:'", "ATTACH ':memory:' AS other"] {
        let error = run(&mut guest, statement).unwrap_err();
        assert!(error.contains("too many attached databases"), "{error}");
    }
}

#[test]
fn a_writer_who_would_not_wait_for_the_lock_does_not_wait_for_the_next_writer() {
    let site = Site::new();
    let mut reader = site.guest_that_waits(Duration::ZERO);
    run(&mut reader, "BEGIN IMMEDIATE").unwrap();
    run(&mut reader, "INSERT INTO notes VALUES (0)").unwrap();
    let (tell, hear) = mpsc::channel();
    let slow_writer = site.enqueue(move |site| {
        let _open_transaction = site.writer(1);
        hear.recv_timeout(GIVE_UP_AFTER).is_ok()
    });
    run(&mut reader, "COMMIT").unwrap();
    assert_eq!(site.committed(), [0]);
    tell.send(()).unwrap();
    assert!(slow_writer.join().unwrap());
}
