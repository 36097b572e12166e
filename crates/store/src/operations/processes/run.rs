//! A process as its job works on it, one step at a time.

use anyhow::Context;
use model::{Error, Result};
use serde::{Serialize, de::DeserializeOwned};
use sql::{FromRow, Sql, sql};

use super::{
    attachments::{OUTPUT, attach},
    records::{self, Process, Status},
};
use crate::{
    Actor, Db, Tx,
    accounts::sessions,
    db::connection::Author,
    files::blobs::Written,
    jobs::{self, Job},
    now,
};

/// Once the log has this many bytes, only the last step's lines are still added.
const MAX_LOG_BYTES: u32 = 1 << 20;

/// A process in the hands of its job. `S` is what one step of its script leaves for the next.
pub struct Run<'a, S> {
    /// The job that was leased for this step.
    pub job: &'a Job,
    /// The process, as it was when the step began.
    pub process: Process,
    /// What the last step left.
    pub state: S,
    lines: String,
}

#[derive(FromRow)]
struct Resumed {
    /// `None` before the first step.
    state: Option<String>,
}

impl<'a, S: Default + Serialize + DeserializeOwned> Run<'a, S> {
    /// Begins a step. If the process is gone or over, it ends the job and gives `None`.
    pub fn resume(db: &Db, job: &'a Job) -> Result<Option<Self>> {
        db.write(|tx| {
            let resumed: Option<Resumed> = tx.fetch_optional(&sql!(
                "UPDATE processes SET status = {}, started_at = coalesce(started_at, {})
                 WHERE id = {} AND ended_at IS NULL
                 RETURNING state",
                Status::Running.constant(),
                now(),
                job.subject,
            ))?;
            let (Some(resumed), Some(process)) = (resumed, records::find(tx, job.subject.into())?) else {
                jobs::finish(tx, job)?;
                return Ok(None);
            };
            let state = match resumed.state {
                Some(state) => serde_json::from_str(&state).context("reading the state of a process")?,
                None => S::default(),
            };
            Ok(Some(Self { job, process, state, lines: String::new() }))
        })
    }

    /// Whoever started the process, if they are a site administrator still. The step's writes are then theirs.
    pub fn actor(&self, db: &Db) -> Result<Actor> {
        if let Some(uuid) = &self.process.person_uuid
            && let Some(actor) = sessions::actor_of(db, &Actor::system(), uuid)?
            && actor.is_site_admin()
        {
            db.write_as(Author::job(self.job.kind, &actor));
            return Ok(actor);
        }
        Err(Error::unprocessable("Whoever started this is no site administrator any more"))
    }

    /// Adds a line to the output, when the step is saved.
    pub fn say(&mut self, line: impl AsRef<str>) {
        self.lines.push_str(&line.as_ref().replace(char::is_control, " "));
        self.lines.push('\n');
    }

    /// Fails if another worker has taken this step meanwhile, so that it takes effect once.
    fn count_step(&self, tx: &Tx) -> Result<()> {
        let Process { id, step, .. } = self.process;
        if !tx.has_rows(&sql!("UPDATE processes SET step = step + 1 WHERE id = {id} AND step = {step} RETURNING id"))? {
            return Err(Error::Unavailable("Another worker has taken this step".into()));
        }
        Ok(())
    }

    /// Ends a step. The next one comes after `pause` seconds.
    pub fn save(&self, tx: &Tx, pause: i64) -> Result<()> {
        self.count_step(tx)?;
        tx.execute(&sql!(
            "UPDATE processes
             SET state = {}, log = CASE WHEN length(log) < {} THEN log || {} ELSE log END
             WHERE id = {}",
            serde_json::to_string(&self.state)?,
            Sql::number(MAX_LOG_BYTES.into()),
            self.lines,
            self.process.id,
        ))?;
        jobs::pause(tx, self.job, pause)
    }

    /// The lines of all steps so far, and of this one.
    pub fn output(&self, db: &Db) -> Result<String> {
        let mut output: String = db.fetch_value(&sql!("SELECT log FROM processes WHERE id = {}", self.process.id))?;
        if output.len() >= MAX_LOG_BYTES as usize {
            output.push_str("Further lines were left out.\n");
        }
        output.push_str(&self.lines);
        Ok(output)
    }

    /// Ends the process and its job. `output` holds what [`Self::output`] gave.
    pub fn end(&self, tx: &Tx, status: Status, output: &Written) -> Result<()> {
        self.count_step(tx)?;
        let id = self.process.id;
        attach(tx, id, OUTPUT, &format!("{}{id}.log", self.process.invocation.script), output)?;
        tx.execute(&sql!(
            "UPDATE processes SET status = {status}, ended_at = {}, state = NULL, log = '' WHERE id = {id}",
            now()
        ))?;
        jobs::finish(tx, self.job)
    }
}
