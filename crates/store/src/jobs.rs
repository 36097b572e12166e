//! The table of slow work. A job is leased, and each of its steps may safely run twice.

pub mod pace;

use model::{Result, ids::JobId, named_enum};
use serde::{Serialize, de::DeserializeOwned};
use sql::{FromRow, Sql, sql};

use crate::{
    Actor, Db, SiteAdmin, Tx,
    db::{clock::in_seconds, connection::Author, facts},
    now,
};

/// Failures in a row after which a job is given up. The pauses between them add up to about a day.
const MAX_ATTEMPTS: i64 = 10;
/// How long a worker has a job to itself.
const LEASE_SECONDS: i64 = 600;

/// The name of the fact that tells when the general queue last ran.
const LAST_RUN: &str = "jobs_last_run";
const NOTE_RUNS_EVERY_SECONDS: i64 = 60;
/// A queue that has not run for this long is taken to have no worker.
const SILENCE_SECONDS: i64 = 900;

named_enum! {
    /// What a job does. That also tells which table its subject is in.
    JobKind {
        /// Moves what was in a deleted community or collection into the trash.
        PurgeContainer = "purge_container",
        /// Brings back an entry of the trash that is too large for one transaction.
        Restore = "restore",
        /// Removes the entries of the trash that have expired. It has no subject.
        ExpireTrash = "expire_trash",
        /// Goes on with the erasures that have begun. It has no subject.
        Erase = "erase",
        /// Removes bytes that no file has any more from their object store.
        RemoveBlob = "remove_blob",
        /// Sends the mail for a new account or a new password.
        SendMail = "send_mail",
        /// Sends a mail about a submission.
        SendNotice = "send_notice",
        /// Rewrites the whole search index. It has no subject.
        Reindex = "reindex",
        /// Adds the words of changed records to those that a fuzzy search knows. It has no subject.
        LearnWords = "learn_words",
        /// Rebuilds what is derived from one object.
        Refresh = "refresh",
        /// Tells DataCite about a DOI.
        RegisterDoi = "register_doi",
        /// Runs a process of any script but the harvest.
        RunScript = "run_script",
        /// Runs a process that harvests from another repository.
        Harvest = "harvest",
        /// Makes a file's thumbnail.
        MakeThumbnail = "make_thumbnail",
        /// Extracts a file's text for the search index.
        ExtractText = "extract_text",
        /// Checks stored bytes against their checksum.
        CheckFixity = "check_fixity",
    }
}

named_enum! {
    /// Each queue has a component of its own, so a slow source or a bad file holds up no other work.
    Queue {
        /// All that no other queue takes.
        General = "general",
        /// Harvests from other repositories.
        Harvests = "harvests",
        /// Thumbnails and text extraction.
        Media = "media",
        /// Fixity checks.
        Fixity = "fixity",
    }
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

/// When a job may run. The stored texts sort in the order of these variants, which is the order of the queue.
pub(crate) enum RunAfter {
    /// Before all other jobs.
    Urgently,
    /// Before the jobs that have already had a turn.
    Soon,
    /// From this instant on.
    Instant(String),
    /// It was given up.
    Never,
}

impl RunAfter {
    fn in_seconds(seconds: i64) -> Self {
        Self::Instant(in_seconds(seconds))
    }

    /// The value for a statement. Only an instant is bound.
    pub(crate) fn sql(&self) -> Sql {
        match self {
            Self::Urgently => Sql::constant("0"),
            Self::Soon => Sql::constant("1"),
            Self::Instant(instant) => Sql::value(instant),
            Self::Never => Sql::constant("never"),
        }
    }
}

/// A job that has been leased. Holding one is the permission to do its work.
#[derive(FromRow)]
pub struct Job {
    id: JobId,
    /// This attempt and the failures in a row before it.
    pub attempts: i64,
    /// What is to be done.
    pub kind: JobKind,
    /// The id of the row to work on. The kind says which table that is in.
    pub subject: i64,
    progress: Option<String>,
}

impl Job {
    /// What the last step gave to [`save_progress`]. If another release wrote that in another form, there is none.
    pub fn progress<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(self.progress.as_ref()?).ok()
    }
}

/// Adds a job for each id that `subjects` selects, unless there is one. One that was given up starts again.
pub(crate) fn add_each(tx: &Tx, kind: JobKind, subjects: Sql) -> Result<()> {
    // Mail goes first, since someone is waiting for it.
    let run_after = if kind == JobKind::SendMail { RunAfter::Urgently } else { RunAfter::Soon };
    tx.execute_later(&sql!(
        "INSERT INTO jobs (kind, lane, run_after, subject)
         SELECT DISTINCT {}, {}, {}, * FROM ({subjects}) chosen WHERE TRUE
         ON CONFLICT (kind, subject) DO UPDATE SET attempts = 0, run_after = excluded.run_after
         WHERE jobs.run_after = {}",
        kind.constant(),
        kind.queue().constant(),
        run_after.sql(),
        RunAfter::Never.sql(),
    ))
}

/// Whether there is a job of this kind that has not been given up.
pub(crate) fn is_waiting(db: &Db, kind: JobKind) -> Result<bool> {
    db.has_rows(&sql!("SELECT 1 FROM jobs WHERE kind = {kind} AND run_after <> {} LIMIT 1", RunAfter::Never.sql()))
}

/// A query for the id of the job whose turn it is.
fn next_due(queue: Queue) -> Sql {
    sql!("SELECT id FROM jobs WHERE lane = {queue} AND run_after <= {} ORDER BY run_after, id LIMIT 1", now())
}

/// Takes the job whose turn it is. The attempt is counted first, so that a job which traps is given up in the end.
pub fn lease(db: &Db, queue: Queue) -> Result<Option<Job>> {
    // An idle worker must not take the write lock.
    if !db.has_rows(&next_due(queue))? {
        return Ok(None);
    }
    db.write(|tx| {
        tx.fetch_optional(&sql!(
            "UPDATE jobs
             SET attempts = attempts + 1, run_after = CASE WHEN attempts + 1 < {} THEN {} ELSE {} END
             WHERE id = ({})
             RETURNING id, attempts, kind, subject, progress",
            Sql::number(MAX_ATTEMPTS),
            RunAfter::in_seconds(LEASE_SECONDS).sql(),
            RunAfter::Never.sql(),
            next_due(queue),
        ))
    })
}

/// What a step has left of its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remaining {
    /// The job is done.
    Nothing,
    /// The job needs another step.
    More,
}

/// Ends a job that is done.
pub fn finish(tx: &Tx, job: &Job) -> Result<()> {
    tx.execute(&sql!("DELETE FROM jobs WHERE id = {}", job.id))
}

/// Ends a step that worked. An unfinished job goes to the back of the queue.
pub fn advance(tx: &Tx, job: &Job, remaining: Remaining) -> Result<()> {
    match remaining {
        Remaining::Nothing => finish(tx, job),
        Remaining::More => pause(tx, job, 0),
    }
}

/// Ends a step that worked, and keeps what the next one needs to go on.
pub fn save_progress(tx: &Tx, job: &Job, progress: &impl Serialize) -> Result<()> {
    tx.execute_later(&sql!("UPDATE jobs SET progress = {} WHERE id = {}", serde_json::to_string(progress)?, job.id))?;
    pause(tx, job, 0)
}

/// Ends a step that worked, and has the next one wait.
pub fn pause(tx: &Tx, job: &Job, seconds: i64) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE jobs SET attempts = 0, last_error = NULL, run_after = {} WHERE id = {}",
        RunAfter::in_seconds(seconds).sql(),
        job.id,
    ))
}

/// Has this job and all others of its kind wait. The attempt does not count.
pub(crate) fn pause_all(tx: &Tx, job: &Job, seconds: i64) -> Result<()> {
    let until = RunAfter::in_seconds(seconds).sql();
    tx.execute(&sql!("UPDATE jobs SET run_after = {until} WHERE kind = {} AND run_after < {until}", job.kind))?;
    tx.execute(&sql!("UPDATE jobs SET attempts = attempts - 1, run_after = {until} WHERE id = {}", job.id))
}

/// Whether a job whose step failed is tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retry {
    /// It comes again when its lease ends.
    AfterLease,
    /// It is given up.
    Never,
}

/// Notes why a step failed.
pub fn note_failure(tx: &Tx, job: &Job, cause: &str, retry: Retry) -> Result<()> {
    if retry == Retry::Never {
        return put_off(tx, job, cause, RunAfter::Never);
    }
    tx.execute(&sql!("UPDATE jobs SET last_error = {cause} WHERE id = {}", job.id))
}

/// Ends a step that failed. The job waits 9 seconds, and three times as long after each further failure.
pub fn fail(tx: &Tx, job: &Job, cause: &str) -> Result<()> {
    if job.attempts >= MAX_ATTEMPTS {
        return put_off(tx, job, cause, RunAfter::Never);
    }
    let seconds = 3_i64.pow(job.attempts.unsigned_abs() as u32 + 1);
    put_off(tx, job, cause, RunAfter::in_seconds(seconds))
}

fn put_off(tx: &Tx, job: &Job, cause: &str, until: RunAfter) -> Result<()> {
    tx.execute(&sql!("UPDATE jobs SET run_after = {}, last_error = {cause} WHERE id = {}", until.sql(), job.id))
}

/// Makes every job that has failed due now, with all its attempts.
pub fn retry(tx: &Tx, _: SiteAdmin) -> Result<()> {
    tx.execute(&sql!("UPDATE jobs SET attempts = 0, run_after = {} WHERE attempts > 0", RunAfter::in_seconds(0).sql()))
}

fn name_of_last_run(queue: Queue) -> String {
    if queue == Queue::General { LAST_RUN.into() } else { format!("{LAST_RUN}_{queue}") }
}

fn has_run_within(db: &Db, queue: Queue, seconds: i64) -> Result<bool> {
    let last_run = facts::get(db, &name_of_last_run(queue))?;
    Ok(last_run.is_some_and(|instant| instant > in_seconds(-seconds)))
}

/// Notes that a worker is running the queue, for the health check. It writes once a minute at most.
pub fn note_run(db: &Db, queue: Queue) -> Result<()> {
    if has_run_within(db, queue, NOTE_RUNS_EVERY_SECONDS)? {
        return Ok(());
    }
    db.write(|tx| facts::set(tx, &name_of_last_run(queue), &now()))
}

/// What is wrong with the running of jobs, if anything is.
pub fn health_warning(db: &Db) -> Result<Option<&'static str>> {
    if !has_run_within(db, Queue::General, SILENCE_SECONDS)? {
        return Ok(Some("Nothing is running the jobs. Start `carrel worker`."));
    }
    for queue in [Queue::Harvests, Queue::Media, Queue::Fixity] {
        if !has_run_within(db, queue, SILENCE_SECONDS)? && db.has_rows(&next_due(queue))? {
            return Ok(Some(
                "Nothing is running the harvests, thumbnails or fixity checks. Start this release's `carrel worker`.",
            ));
        }
    }
    // The other queues are left out, since a file that cannot be read is no fault of the server.
    let has_given_up = db.has_rows(&sql!(
        "SELECT 1 FROM jobs WHERE lane IN ({}, {}) AND run_after = {} AND last_error IS NOT NULL LIMIT 1",
        Queue::General.constant(),
        Queue::Harvests.constant(),
        RunAfter::Never.sql(),
    ))?;
    Ok(has_given_up.then_some("Some jobs were given up. See /server/api/system/jobs."))
}

/// How the jobs of one kind stand.
#[derive(Serialize, FromRow)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    kind: String,
    waiting: u64,
    failing: u64,
    given_up: u64,
    last_error: Option<String>,
}

/// A summary for each kind that has jobs.
pub fn summaries(db: &Db, _: SiteAdmin) -> Result<Vec<Summary>> {
    db.fetch_all(&sql!(
        "SELECT kind, count(*) AS waiting, count(last_error) AS failing,
             count(*) FILTER (WHERE run_after = {}) AS given_up, max(last_error) AS last_error
         FROM jobs
         GROUP BY kind",
        RunAfter::Never.sql(),
    ))
}

impl Author {
    /// A job at work. `actor` is whoever started it, and not whoever's timer runs it.
    pub fn job(kind: JobKind, actor: &Actor) -> Self {
        Self { person: actor.uuid().map(Into::into), token: None, job: Some(kind.as_str()) }
    }
}

#[cfg(test)]
mod tests;
