//! Runs of scripts. Only site administrators start them and see them.

use std::collections::BTreeMap;

use model::{
    Error, Kind, Metadata, Result,
    metadata::TITLE,
    named_enum,
    paging::{Page, PageRequest},
    scripts::{Invocation, Script},
};
use platform::{params, sql::Row};
use serde::{Serialize, de::DeserializeOwned};

use crate::{
    Actor, Db, SiteAdmin, Tx,
    db::clock::in_seconds,
    files::{
        bitstreams,
        blobs::{self, Blob, Written},
    },
    jobs::{self, Job, JobKind},
    legacy::query::{self, Query, variant},
    now, objects,
    registry::bitstream_formats,
};

pub const OUTPUT: &str = "script_output";
/// Lines past this many bytes are dropped, but for the last.
const MAX_LOG_BYTES: usize = 1 << 20;
const KEEP_SCHEDULED_SECONDS: i64 = 30 * 24 * 3600;

named_enum! {
    Status { Scheduled = "SCHEDULED", Running = "RUNNING", Completed = "COMPLETED", Failed = "FAILED" }
}

#[derive(Clone)]
pub struct Process {
    pub id: i64,
    pub invocation: Invocation,
    pub person_uuid: Option<String>,
    pub scope_id: Option<i64>,
    pub status: Status,
    pub created_at: String,
    pub started_at: Option<String>,
    pub ended_at: Option<String>,
    pub step: i64,
}

const COLUMNS: &str = "p.id, p.script, p.parameters, (SELECT uuid FROM objects WHERE id = p.person_id), p.scope_id, p.status, \
                       p.created_at, p.started_at, p.ended_at, p.step";

fn read(row: &mut Row) -> Result<Process> {
    Ok(Process {
        id: row.take()?,
        invocation: Invocation {
            script: variant(row, Script::from_name)?,
            parameters: serde_json::from_str(&row.take::<String>()?)?,
        },
        person_uuid: row.take()?,
        scope_id: row.take()?,
        status: variant(row, Status::from_name)?,
        created_at: row.take()?,
        started_at: row.take()?,
        ended_at: row.take()?,
        step: row.take()?,
    })
}

fn find(db: &Db, id: i64) -> Result<Option<Process>> {
    db.rows(&format!("SELECT {COLUMNS} FROM processes p WHERE p.id = ?1"), params![id])?
        .first_mut()
        .map(read)
        .transpose()
}

pub fn load(db: &Db, _: SiteAdmin, id: i64) -> Result<Process> {
    find(db, id)?.ok_or_else(|| Error::not_found("process", id))
}

#[derive(Default)]
pub struct Filter<'a> {
    pub person_id: Option<i64>,
    pub script: Option<&'a str>,
    pub status: Option<Status>,
}

/// The newest first. To anyone but a site administrator, the list is empty.
pub fn page(db: &Db, actor: &Actor, filter: &Filter, page: &PageRequest) -> Result<Page<Process>> {
    let from = |query: &Query| {
        let mut tests = vec![actor.is_site_admin().to_string()];
        tests.extend(filter.person_id.map(|id| format!("p.person_id = {}", query.bind(id))));
        tests.extend(filter.script.map(|name| format!("p.script = {}", query.bind(name))));
        tests.extend(filter.status.map(|status| format!("p.status = '{status}'")));
        format!("processes p WHERE {}", tests.join(" AND "))
    };
    let fields = [
        ("processId", "p.id"),
        ("creationTime", "p.created_at"),
        ("startTime", "p.started_at"),
        ("endTime", "p.ended_at"),
    ];
    let order = query::order(page, &fields, "p.id DESC", "p.id")?;
    query::paged(db, actor, page, from, |_| Ok((COLUMNS.into(), order)), read)
}

pub fn start(tx: &Tx, actor: &Actor, invocation: &Invocation, scope: Option<i64>) -> Result<Process> {
    let admin = actor.require_site_admin()?;
    let id = tx.value(
        "INSERT INTO processes (script, parameters, person_id, is_scheduled, scope_id, status, created_at) \
         VALUES (?1, ?2, ?3, CAST(?3 IS NULL AS INTEGER), ?4, 'SCHEDULED', ?5) RETURNING id",
        params![invocation.script.as_str(), serde_json::to_string(&invocation.parameters)?, actor.id(), scope, now()],
    )?;
    let kind = if invocation.script == Script::Harvest { JobKind::Harvest } else { JobKind::RunScript };
    crate::legacy::fragments::add_each(tx, kind, "SELECT ?1", params![id])?;
    load(tx, admin, id)
}

pub fn delete(tx: &Tx, _: SiteAdmin, process: &Process) -> Result<()> {
    if process.status == Status::Running {
        return Err(Error::unprocessable("The process is running"));
    }
    remove(tx, process.id)
}

fn remove(tx: &Tx, id: i64) -> Result<()> {
    tx.old_execute(
        "DELETE FROM objects WHERE id IN (SELECT id FROM process_files WHERE process_id = ?1)",
        params![id],
    )?;
    tx.old_execute("DELETE FROM processes WHERE id = ?1", params![id])
}

/// Those that a schedule started would pile up.
pub(crate) fn forget_old_scheduled(tx: &Tx) -> Result<()> {
    let sql = "SELECT id FROM processes WHERE is_scheduled = 1 AND ended_at < ?1";
    tx.column(sql, params![in_seconds(-KEEP_SCHEDULED_SECONDS)])?.into_iter().try_for_each(|id| remove(tx, id))
}

/// The type and id of each file, by its process's id.
pub fn files(db: &Db, processes: &[i64]) -> Result<BTreeMap<i64, Vec<(String, i64)>>> {
    let sql = "SELECT process_id, file_type, id FROM process_files WHERE process_id IN (SELECT value FROM json_each(?1)) ORDER BY id";
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for mut row in db.rows(sql, params![serde_json::to_string(processes)?])? {
        found.entry(row.take()?).or_default().push((row.take()?, row.take()?));
    }
    Ok(found)
}

/// A process in the hands of its job.
pub struct Run<'a, S> {
    pub job: &'a Job,
    pub process: Process,
    /// What the last step left.
    pub state: S,
    lines: String,
}

impl<'a, S: Default + Serialize + DeserializeOwned> Run<'a, S> {
    /// Ends the job if its process is gone or over.
    pub fn resume(db: &Db, job: &'a Job) -> Result<Option<Self>> {
        db.write(|tx| {
            let sql = "UPDATE processes SET status = 'RUNNING', started_at = coalesce(started_at, ?2) \
                       WHERE id = ?1 AND ended_at IS NULL RETURNING state";
            let (Some(state), Some(process)) =
                (tx.optional::<Option<String>>(sql, params![job.subject, now()])?, find(tx, job.subject)?)
            else {
                return jobs::advance(tx, job, true).map(|()| None);
            };
            let state = state.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default();
            Ok(Some(Self { job, process, state, lines: String::new() }))
        })
    }

    /// Whoever started the process, if they are a site administrator still. The step's writes are then theirs.
    pub fn actor(&self, db: &Db) -> Result<Actor> {
        let found = self
            .process
            .person_uuid
            .as_ref()
            .map(|uuid| crate::accounts::sessions::actor_of(db, &Actor::system(), uuid))
            .transpose()?;
        found
            .flatten()
            .filter(Actor::is_site_admin)
            .inspect(|actor| db.write_as(crate::audit::Author::job(self.job.kind, actor)))
            .ok_or_else(|| Error::unprocessable("Whoever started this is no site administrator any more"))
    }

    /// Adds a line to the output, when the step is saved.
    pub fn say(&mut self, line: impl AsRef<str>) {
        self.lines.extend(line.as_ref().chars().map(|c| if c.is_control() { ' ' } else { c }).chain(['\n']));
    }

    /// Fails if another worker has taken this step meanwhile, so that it takes effect once.
    fn count_step(&self, tx: &Tx) -> Result<()> {
        let sql = "UPDATE processes SET step = step + 1 WHERE id = ?1 AND step = ?2 RETURNING id";
        match tx.any(sql, params![self.process.id, self.process.step])? {
            true => Ok(()),
            false => Err(Error::Unavailable("Another worker has taken this step".into())),
        }
    }

    /// Ends a step. The next one comes after so many seconds.
    pub fn save(&self, tx: &Tx, pause: i64) -> Result<()> {
        self.count_step(tx)?;
        tx.old_execute(
            &format!("UPDATE processes SET state = ?2, log = CASE WHEN length(log) < {MAX_LOG_BYTES} THEN log || ?3 ELSE log END WHERE id = ?1"),
            params![self.process.id, serde_json::to_string(&self.state)?, self.lines],
        )?;
        jobs::pause(tx, self.job, pause)
    }

    pub fn output(&self, db: &Db) -> Result<String> {
        let log: String = db.value("SELECT log FROM processes WHERE id = ?1", params![self.process.id])?;
        let cut = if log.len() >= MAX_LOG_BYTES { "Further lines were left out.\n" } else { "" };
        Ok(log + cut + &self.lines)
    }

    /// `output` holds what [`Self::output`] gave.
    pub fn end(&self, tx: &Tx, status: Status, output: &Written) -> Result<()> {
        self.count_step(tx)?;
        let Process { id, invocation, .. } = &self.process;
        attach(tx, *id, OUTPUT, &format!("{}{id}.log", invocation.script), output)?;
        let sql = "UPDATE processes SET status = ?2, ended_at = ?3, state = NULL, log = '' WHERE id = ?1";
        tx.old_execute(sql, params![id, status.as_str(), now()])?;
        jobs::advance(tx, self.job, true)
    }
}

pub fn script_of(db: &Db, job: &Job) -> Result<Option<Script>> {
    Ok(find(db, job.subject)?.map(|process| process.invocation.script))
}

/// The file that a process was started with.
pub fn input(db: &Db, job: &Job) -> Result<(Blob, u64)> {
    let id = db.value("SELECT min(id) FROM process_files WHERE process_id = ?1", params![job.subject])?;
    let input = objects::by_id(db, &Actor::system(), Kind::Bitstream, id)?;
    Ok((blobs::of_file(db, input.file()?)?, input.file()?.size))
}

/// The file has no policy, so only site administrators read it.
pub fn attach(tx: &Tx, process: i64, file_type: &str, name: &str, written: &Written) -> Result<()> {
    let mut metadata = Metadata::default();
    metadata.set(TITLE, name);
    metadata.set("dspace.process.filetype", file_type);
    let format = bitstream_formats::detect(tx, [name, ""], Some("text/plain"))?;
    let file = bitstreams::insert(tx, None, blobs::make_live(tx, written)?, format, None, &metadata)?;
    tx.old_execute(
        "INSERT INTO process_files (id, process_id, file_type) VALUES (?1, ?2, ?3)",
        params![file, process, file_type],
    )
}
