//! Starts, reads and deletes processes.

use model::{
    Error, Result,
    ids::{ObjectId, ProcessId},
    named_enum,
    paging::{Page, PageRequest},
    scripts::{Invocation, Parameter, Script},
};
use sql::{FromRow, Literal, literal, sql};

use crate::{
    Actor, Db, SiteAdmin, Tx,
    db::{
        clock::in_seconds,
        fragments::{all, boolean},
        paging::{self, List},
    },
    jobs::{self, Job, JobKind},
    now,
};

/// How long a process that a schedule started is kept after its end.
const KEEP_SCHEDULED_SECONDS: i64 = 30 * 24 * 3600;

const COLUMNS: Literal = literal!(
    "p.id, p.script, p.parameters, (SELECT uuid FROM objects WHERE id = p.person_id) AS person_uuid, p.scope_id,
     p.status, p.created_at, p.started_at, p.ended_at, p.step"
);

const SORT_FIELDS: &[(&str, Literal)] = &[
    ("processId", literal!("p.id")),
    ("creationTime", literal!("p.created_at")),
    ("startTime", literal!("p.started_at")),
    ("endTime", literal!("p.ended_at")),
];

named_enum! {
    /// How far a process has come, by DSpace's names.
    Status {
        /// No worker has taken it yet.
        Scheduled = "SCHEDULED",
        /// It has begun and not ended.
        Running = "RUNNING",
        /// It has done its work.
        Completed = "COMPLETED",
        /// It has ended with an error, which its output tells.
        Failed = "FAILED",
    }
}

/// One run of a script.
#[derive(Clone)]
pub struct Process {
    /// Its number in the API.
    pub id: ProcessId,
    /// The script and its parameters.
    pub invocation: Invocation,
    /// Who started it. `None` if a schedule did, or if their account is gone.
    pub person_uuid: Option<String>,
    /// The object that it works in, if it is limited to one.
    pub scope_id: Option<ObjectId>,
    /// How far it has come.
    pub status: Status,
    /// When it was asked for.
    pub created_at: String,
    /// When its first step began.
    pub started_at: Option<String>,
    /// When it completed or failed.
    pub ended_at: Option<String>,
    /// How many steps it has taken.
    pub step: i64,
}

#[derive(FromRow)]
struct ProcessRow {
    id: ProcessId,
    script: Script,
    #[row(json)]
    parameters: Vec<Parameter>,
    person_uuid: Option<String>,
    scope_id: Option<ObjectId>,
    status: Status,
    created_at: String,
    started_at: Option<String>,
    ended_at: Option<String>,
    step: i64,
}

impl ProcessRow {
    fn into_process(self) -> Process {
        Process {
            id: self.id,
            invocation: Invocation { script: self.script, parameters: self.parameters },
            person_uuid: self.person_uuid,
            scope_id: self.scope_id,
            status: self.status,
            created_at: self.created_at,
            started_at: self.started_at,
            ended_at: self.ended_at,
            step: self.step,
        }
    }
}

pub(super) fn find(db: &Db, id: ProcessId) -> Result<Option<Process>> {
    let row = db.fetch_optional(&sql!("SELECT {COLUMNS} FROM processes p WHERE p.id = {id}"))?;
    Ok(row.map(ProcessRow::into_process))
}

/// The process with this id, or else 404.
pub fn load(db: &Db, _: SiteAdmin, id: ProcessId) -> Result<Process> {
    find(db, id)?.ok_or_else(|| Error::not_found("process", id))
}

/// The script that a job runs. `None` if its process has been deleted.
pub fn script_of(db: &Db, job: &Job) -> Result<Option<Script>> {
    Ok(find(db, job.subject.into())?.map(|process| process.invocation.script))
}

/// Which processes to list. Each field that is set narrows the list.
#[derive(Default)]
pub struct Filter<'a> {
    /// Those that this person started.
    pub person_id: Option<ObjectId>,
    /// Those of the script with this name.
    pub script: Option<&'a str>,
    /// Those that have this status.
    pub status: Option<Status>,
}

/// The newest first. To anyone but a site administrator, the list is empty.
pub fn page(db: &Db, actor: &Actor, filter: &Filter, page: &PageRequest) -> Result<Page<Process>> {
    let mut tests = vec![boolean(actor.is_site_admin())];
    tests.extend(filter.person_id.map(|id| sql!("p.person_id = {id}")));
    tests.extend(filter.script.map(|name| sql!("p.script = {name}")));
    tests.extend(filter.status.map(|status| sql!("p.status = {}", status.constant())));
    let list = List {
        columns: COLUMNS.into(),
        from: sql!("processes p WHERE {}", all(tests)),
        order: paging::order(page, SORT_FIELDS, literal!("p.id DESC"), literal!("p.id"))?,
    };
    Ok(list.page(db, page)?.map(ProcessRow::into_process))
}

/// Creates a process, and the job that runs it. The actor must be a site administrator, or Carrel itself.
pub fn start(tx: &Tx, actor: &Actor, invocation: &Invocation, scope: Option<ObjectId>) -> Result<Process> {
    let admin = actor.require_site_admin()?;
    let id: ProcessId = tx.fetch_value(&sql!(
        "INSERT INTO processes (script, parameters, person_id, is_scheduled, scope_id, status, created_at)
         VALUES ({script}, {parameters}, {person}, {is_scheduled}, {scope}, {status}, {now})
         RETURNING id",
        script = invocation.script,
        parameters = serde_json::to_string(&invocation.parameters)?,
        person = actor.id(),
        is_scheduled = actor.id().is_none(),
        status = Status::Scheduled.constant(),
        now = now(),
    ))?;
    let kind = if invocation.script == Script::Harvest { JobKind::Harvest } else { JobKind::RunScript };
    jobs::add_each(tx, kind, sql!("SELECT {id}"))?;
    load(tx, admin, id)
}

/// Deletes a process and its files. One that is running gives 422.
pub fn delete(tx: &Tx, _: SiteAdmin, process: &Process) -> Result<()> {
    if process.status == Status::Running {
        return Err(Error::unprocessable("The process is running"));
    }
    remove(tx, process.id)
}

fn remove(tx: &Tx, id: ProcessId) -> Result<()> {
    tx.execute(&sql!("DELETE FROM objects WHERE id IN (SELECT id FROM process_files WHERE process_id = {id})"))?;
    tx.execute(&sql!("DELETE FROM processes WHERE id = {id}"))
}

/// Deletes old processes that a schedule started, since they would pile up.
pub(crate) fn forget_old_scheduled(tx: &Tx) -> Result<()> {
    let long_ago = in_seconds(-KEEP_SCHEDULED_SECONDS);
    for id in tx.fetch_column(&sql!("SELECT id FROM processes WHERE is_scheduled = 1 AND ended_at < {long_ago}"))? {
        remove(tx, id)?;
    }
    Ok(())
}
