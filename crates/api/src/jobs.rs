//! What the components that run jobs share: who may call them, the loop of steps, and the end of a process.

use std::time::{Duration, Instant};

use http::StatusCode;
use model::Result;
use platform::{instance::Reserved, variables};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;
use store::{
    Actor, Tx,
    audit::Author,
    jobs::{self, Job, Queue},
    operations::processes::{Run, Status},
};
use subtle::ConstantTimeEq;

use crate::{Context, Reply, upload};

/// No step is begun after this.
const RUN_TIME: Duration = Duration::from_secs(2);
const MAX_REST: Duration = Duration::from_millis(200);

/// Lets `plan` add jobs, and then takes steps. Answers 202 while there may be more to do at once, and 200 when nothing is due.
pub async fn run(
    cx: &Context<'_>,
    lane: Queue,
    plan: impl FnOnce() -> Result<()>,
    step: impl AsyncFn(&Job) -> Result<()>,
) -> Result<Reply> {
    let secrets = variables::optional("jobs_secret")?.zip(cx.header("x-jobs-secret"));
    if !secrets.is_some_and(|(secret, sent)| secret.as_bytes().ct_eq(sent.as_bytes()).into()) {
        cx.actor.require_site_admin()?;
    }
    // A step that traps must take no other request with it.
    let _instance = Reserved::for_this_request();
    jobs::note_run(&cx.db, lane)?;
    plan()?;
    let (started, mut steps, mut failures) = (Instant::now(), 0, 0);
    while started.elapsed() < RUN_TIME
        && let Some(job) = jobs::lease(&cx.db, lane)?
    {
        let began = Instant::now();
        cx.db.write_as(Author::job(job.kind, &Actor::default()));
        if let Err(error) = step(&job).await {
            platform::log!("the job {} {} did not succeed: {error}", job.kind, job.subject);
            cx.db.write(|tx| jobs::fail(tx, &job, &error.to_string()))?;
            failures += 1;
        }
        steps += 1;
        // SQLite's waiting writers poll for the lock, and would never find it free.
        spin_sdk::time::sleep(began.elapsed().min(MAX_REST)).await;
    }
    let status = if steps == 0 { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok(Reply::json(status, &json!({"steps": steps, "failures": failures})))
}

/// Stores the process's output, and ends it in one transaction with `last_change`.
pub async fn end<S: Default + Serialize + DeserializeOwned>(
    cx: &Context<'_>,
    run: &Run<'_, S>,
    status: Status,
    last_change: impl FnOnce(&Tx) -> Result<()>,
) -> Result<()> {
    let output = upload::store_bytes(cx, run.output(&cx.db)?.as_bytes()).await?;
    cx.db.write(|tx| last_change(tx).and_then(|()| run.end(tx, status, &output)))
}
