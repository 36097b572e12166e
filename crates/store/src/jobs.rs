//! The table of slow work. A job is leased, and each of its steps may safely run twice.

use model::{Error, Result, named_enum};
use platform::params;
use serde::Serialize;
use sql::{Sql, sql};

use crate::{
    Db, SiteAdmin, Tx,
    db::{clock::in_seconds, facts},
    legacy::query::variant,
    now,
};

/// Failures in a row after which a job is given up. The pauses between them add up to about a day.
const MAX_ATTEMPTS: i64 = 10;
const LEASE_SECONDS: i64 = 600;
/// Sorts after every instant.
const NEVER: &str = "never";

const LAST_RUN: &str = "jobs_last_run";
const NOTE_RUNS_EVERY_SECONDS: i64 = 60;
const SILENCE_SECONDS: i64 = 900;

named_enum! {
    JobKind {
        PurgeContainer = "purge_container",
        RemoveBlob = "remove_blob",
        SendMail = "send_mail",
        SendNotice = "send_notice",
        Reindex = "reindex",
        Refresh = "refresh",
        RegisterDoi = "register_doi",
        RunScript = "run_script",
        Harvest = "harvest",
        MakeThumbnail = "make_thumbnail",
        ExtractText = "extract_text",
        CheckFixity = "check_fixity",
    }
}

named_enum! {
    /// Each has a component of its own, so a slow source or a bad file holds up no other work.
    Queue { General = "general", Harvests = "harvests", Media = "media", Fixity = "fixity" }
}

impl JobKind {
    pub(crate) fn queue(self) -> Queue {
        match self {
            Self::Harvest => Queue::Harvests,
            Self::MakeThumbnail | Self::ExtractText => Queue::Media,
            Self::CheckFixity => Queue::Fixity,
            _ => Queue::General,
        }
    }
}

/// Holding one is the permission to do its work.
pub struct Job {
    id: i64,
    /// This one and the failures in a row before it.
    pub attempts: i64,
    pub kind: JobKind,
    /// The id of the row to work on.
    pub subject: i64,
}

/// Adds a job for each id that `subjects` selects, unless there is one. One that was given up starts again.
pub(crate) fn add_each(tx: &Tx, kind: JobKind, subjects: Sql) -> Result<()> {
    // Mail goes first, since someone is waiting for it.
    let run_after = Sql::constant(if kind == JobKind::SendMail { "0" } else { "1" });
    tx.execute_later(&sql!(
        "INSERT INTO jobs (kind, lane, run_after, subject)
         SELECT DISTINCT {}, {}, {run_after}, * FROM ({subjects}) chosen WHERE TRUE
         ON CONFLICT (kind, subject) DO UPDATE SET attempts = 0, run_after = excluded.run_after
         WHERE jobs.run_after = {}",
        kind.constant(),
        kind.queue().constant(),
        Sql::constant(NEVER),
    ))
}

pub(crate) fn is_waiting(db: &Db, kind: JobKind) -> Result<bool> {
    db.any("SELECT 1 FROM jobs WHERE kind = ?1 AND run_after <> ?2 LIMIT 1", params![kind.as_str(), NEVER])
}

/// The job whose turn it is. The attempt is counted first, so that a job which traps is given up in the end.
pub fn lease(db: &Db, lane: Queue) -> Result<Option<Job>> {
    const NEXT: &str = "SELECT id FROM jobs WHERE lane = ?1 AND run_after <= ?2 ORDER BY run_after, id LIMIT 1";
    if !db.any(NEXT, params![lane.as_str(), now()])? {
        return Ok(None);
    }
    db.write(|tx| {
        let sql = format!(
            "UPDATE jobs SET attempts = attempts + 1, run_after = CASE WHEN attempts + 1 < {MAX_ATTEMPTS} THEN ?3 ELSE '{NEVER}' END \
             WHERE id = ({NEXT}) RETURNING id, attempts, kind, subject"
        );
        let mut rows = tx.rows(&sql, params![lane.as_str(), now(), in_seconds(LEASE_SECONDS)])?;
        let Some(row) = rows.first_mut() else { return Ok(None) };
        Ok(Some(Job { id: row.take()?, attempts: row.take()?, kind: variant(row, JobKind::from_name)?, subject: row.take()? }))
    })
}

/// Ends a step that worked. An unfinished job goes to the back of the queue.
pub fn advance(tx: &Tx, job: &Job, is_finished: bool) -> Result<()> {
    match is_finished {
        true => tx.old_execute("DELETE FROM jobs WHERE id = ?1", params![job.id]),
        false => pause(tx, job, 0),
    }
}

/// Ends a step that worked, and has the next one wait.
pub fn pause(tx: &Tx, job: &Job, seconds: i64) -> Result<()> {
    let sql = "UPDATE jobs SET attempts = 0, last_error = NULL, run_after = ?2 WHERE id = ?1";
    tx.old_execute(sql, params![job.id, in_seconds(seconds)])
}

/// Notes a cause. With `is_final` the job is given up, else it comes again when its lease ends.
pub fn note_failure(tx: &Tx, job: &Job, cause: &str, is_final: bool) -> Result<()> {
    let sql = "UPDATE jobs SET last_error = ?2, run_after = coalesce(?3, run_after) WHERE id = ?1";
    tx.old_execute(sql, params![job.id, cause, is_final.then_some(NEVER)])
}

pub fn fail(tx: &Tx, job: &Job, cause: &str) -> Result<()> {
    let pause = || in_seconds(3_i64.pow(job.attempts.unsigned_abs() as u32 + 1));
    let next = if job.attempts < MAX_ATTEMPTS { pause() } else { NEVER.into() };
    tx.old_execute("UPDATE jobs SET run_after = ?2, last_error = ?3 WHERE id = ?1", params![job.id, next, cause])
}

/// Makes every job that has failed due now, with all its attempts.
pub fn retry(tx: &Tx, _: SiteAdmin) -> Result<()> {
    tx.old_execute("UPDATE jobs SET attempts = 0, run_after = ?1 WHERE attempts > 0", params![now()])
}

fn last_run(lane: Queue) -> String {
    if lane == Queue::General { LAST_RUN.into() } else { format!("{LAST_RUN}_{lane}") }
}

pub fn note_run(db: &Db, lane: Queue) -> Result<()> {
    match facts::get(db, &last_run(lane))? > Some(in_seconds(-NOTE_RUNS_EVERY_SECONDS)) {
        true => Ok(()),
        false => db.write(|tx| facts::set(tx, &last_run(lane), &now())),
    }
}

/// What is wrong with the running of jobs, if anything is. A file that cannot be read is no fault of the server.
pub fn health_warning(db: &Db) -> Result<Option<&'static str>> {
    let is_silent = |lane| Ok::<_, Error>(facts::get(db, &last_run(lane))? < Some(in_seconds(-SILENCE_SECONDS)));
    if is_silent(Queue::General)? {
        return Ok(Some("Nothing is running the jobs. Start `carrel worker`."));
    }
    for lane in [Queue::Harvests, Queue::Media, Queue::Fixity] {
        let sql = "SELECT 1 FROM jobs WHERE lane = ?1 AND run_after <= ?2 LIMIT 1";
        if is_silent(lane)? && db.any(sql, params![lane.as_str(), now()])? {
            return Ok(Some(
                "Nothing is running the harvests, thumbnails or fixity checks. Start this release's `carrel worker`.",
            ));
        }
    }
    let sql = "SELECT 1 FROM jobs WHERE lane IN ('general', 'harvests') AND run_after = ?1 AND last_error IS NOT NULL LIMIT 1";
    Ok(db.any(sql, params![NEVER])?.then_some("Some jobs were given up. See /server/api/system/jobs."))
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    kind: String,
    waiting: u64,
    failing: u64,
    given_up: u64,
    last_error: Option<String>,
}

pub fn summaries(db: &Db, _: SiteAdmin) -> Result<Vec<Summary>> {
    let sql = "SELECT kind, count(*), count(last_error), count(*) FILTER (WHERE run_after = ?1), max(last_error) FROM jobs GROUP BY kind";
    let read = |mut row: platform::sql::Row| {
        Ok(Summary {
            kind: row.take()?,
            waiting: row.take()?,
            failing: row.take()?,
            given_up: row.take()?,
            last_error: row.take()?,
        })
    };
    db.rows(sql, params![NEVER])?.into_iter().map(read).collect()
}
