//! Tests of the job queue.

use chrono::{DateTime, Utc};

use super::*;

fn add(db: &Db, kind: JobKind, subject: i64) {
    db.write(|tx| add_each(tx, kind, sql!("SELECT {subject}"))).unwrap();
}

fn next(db: &Db) -> Option<Job> {
    lease(db, Queue::General).unwrap()
}

/// Ends every lease and pause, as if enough time had passed.
fn let_time_pass(db: &Db) {
    db.write(|tx| tx.execute(&sql!("UPDATE jobs SET run_after = '2000' WHERE run_after <> 'never'"))).unwrap();
}

fn run_after(db: &Db) -> DateTime<Utc> {
    db.fetch_value::<String>(&sql!("SELECT run_after FROM jobs")).unwrap().parse().unwrap()
}

#[test]
fn mail_goes_first_and_an_unfinished_job_goes_last() {
    let db = crate::open().unwrap();
    add(&db, JobKind::Refresh, 1);
    add(&db, JobKind::Refresh, 2);
    add(&db, JobKind::SendMail, 3);
    add(&db, JobKind::MakeThumbnail, 4);
    let mut order = Vec::new();
    while let Some(job) = next(&db) {
        let remaining = if job.subject != 1 || order.contains(&1) { Remaining::Nothing } else { Remaining::More };
        db.write(|tx| advance(tx, &job, remaining)).unwrap();
        order.push(job.subject);
    }
    assert_eq!(order, [3, 1, 2, 1]);
    assert_eq!(lease(&db, Queue::Media).unwrap().unwrap().subject, 4);
}

#[test]
fn a_leased_job_comes_again_only_when_its_lease_ends() {
    let db = crate::open().unwrap();
    add(&db, JobKind::Refresh, 1);
    assert_eq!(next(&db).unwrap().attempts, 1);
    add(&db, JobKind::Refresh, 1);
    assert!(next(&db).is_none());
    let_time_pass(&db);
    assert_eq!(next(&db).unwrap().attempts, 2);
}

#[test]
fn a_job_that_never_reports_is_given_up_until_it_is_added_again() {
    let db = crate::open().unwrap();
    add(&db, JobKind::Refresh, 1);
    for _ in 0..MAX_ATTEMPTS {
        assert!(next(&db).is_some());
        let_time_pass(&db);
    }
    assert!(next(&db).is_none());
    assert!(!is_waiting(&db, JobKind::Refresh).unwrap());
    add(&db, JobKind::Refresh, 1);
    assert_eq!(next(&db).unwrap().attempts, 1);
}

#[test]
fn each_failure_triples_the_pause_and_the_tenth_gives_up() {
    let db = crate::open().unwrap();
    add(&db, JobKind::Refresh, 1);
    for seconds in [9, 27, 81, 243, 729, 2187, 6561, 19683, 59049] {
        let job = next(&db).unwrap();
        let before = Utc::now() - chrono::TimeDelta::milliseconds(1);
        db.write(|tx| fail(tx, &job, "no route")).unwrap();
        let failed_at = run_after(&db) - chrono::TimeDelta::seconds(seconds);
        assert!((before..=Utc::now()).contains(&failed_at), "the pause is not {seconds} seconds");
        let_time_pass(&db);
    }
    let job = next(&db).unwrap();
    db.write(|tx| fail(tx, &job, "still no route")).unwrap();

    let system = Actor::system();
    let admin = system.require_site_admin().unwrap();
    assert_eq!(
        serde_json::to_value(summaries(&db, admin).unwrap()).unwrap(),
        serde_json::json!([
            {"kind": "refresh", "waiting": 1, "failing": 1, "givenUp": 1, "lastError": "still no route"}
        ])
    );
    db.write(|tx| retry(tx, admin)).unwrap();
    assert_eq!(next(&db).unwrap().attempts, 1);
}

#[test]
fn the_health_check_warns_of_silence_and_of_general_jobs_that_were_given_up() {
    let db = crate::open().unwrap();
    let warning = || health_warning(&db).unwrap().unwrap_or("none");
    let give_up = |queue| {
        let job = lease(&db, queue).unwrap().unwrap();
        db.write(|tx| note_failure(tx, &job, "not yet", Retry::AfterLease)).unwrap();
        assert!(is_waiting(&db, job.kind).unwrap());
        db.write(|tx| note_failure(tx, &job, "broken", Retry::Never)).unwrap();
    };
    assert!(warning().starts_with("Nothing is running the jobs"));
    note_run(&db, Queue::General).unwrap();
    assert_eq!(warning(), "none");

    add(&db, JobKind::MakeThumbnail, 1);
    assert!(warning().starts_with("Nothing is running the harvests, thumbnails"));
    give_up(Queue::Media);
    assert_eq!(warning(), "none");

    add(&db, JobKind::Refresh, 1);
    give_up(Queue::General);
    assert!(warning().starts_with("Some jobs were given up"));
}
