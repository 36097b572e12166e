//! What the components that run jobs share: who may call them, the loop of steps, and the end of a process.

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use futures::{FutureExt, future::LocalBoxFuture};
use http::StatusCode;
use model::{Error, Result};
use platform::{
    instance::{Reserved, within},
    log, variables,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;
use store::{
    Actor, Tx,
    audit::Author,
    jobs::{self, Job, Queue, pace},
    operations::{
        processes::{Run, Status},
        usage,
    },
};
use subtle::ConstantTimeEq;

use crate::{Context, Reply, upload};

/// No step is begun after this.
const RUN_TIME: Duration = Duration::from_secs(2);
/// After a step, a run pauses for as long as the step took, but no longer than this.
const MAX_REST: Duration = Duration::from_millis(200);

/// Works on a queue for about two seconds, for a caller with `jobs_secret` or a site administrator.
///
/// `plan` may add jobs first. `step` then does one step of each job that is due. The reply is 202 if a step was taken,
/// since more may be due, and 200 if none was.
pub async fn run(
    cx: &Context<'_>,
    queue: Queue,
    plan: impl FnOnce() -> Result<()>,
    step: impl AsyncFn(&Job) -> Result<()>,
) -> Result<Reply> {
    require_right_to_run(cx)?;
    // A step that traps must take no other request with it.
    let _instance = Reserved::for_this_request();
    jobs::note_run(&cx.db, queue)?;
    // A failing key-value store must not hold up the jobs.
    if queue == Queue::General
        && let Err(error) = usage::merge_backlog(&cx.db)
    {
        log::warn!("the counts that were set aside could not be merged: {error}");
    }
    plan()?;
    let step = &step;
    take_steps(cx, queue, &|job| async move { step(&job).await }.boxed_local()).await
}

fn require_right_to_run(cx: &Context) -> Result<()> {
    if let Some(secret) = variables::optional("jobs_secret")?
        && let Some(sent) = cx.header("x-jobs-secret")
        && bool::from(secret.as_bytes().ct_eq(sent.as_bytes()))
    {
        return Ok(());
    }
    cx.actor.require_site_admin()?;
    Ok(())
}

type Step<'a> = dyn Fn(Rc<Job>) -> LocalBoxFuture<'a, Result<()>> + 'a;

/// The part of [`run`] that is not generic, and so is compiled only once.
fn take_steps<'a, 'step>(
    cx: &'a Context<'a>,
    queue: Queue,
    step: &'a Step<'step>,
) -> LocalBoxFuture<'a, Result<Reply>> {
    Box::pin(async move {
        let started = Instant::now();
        let mut steps = 0;
        let mut failures = 0;
        while started.elapsed() < RUN_TIME
            && let Some(job) = jobs::lease(&cx.db, queue)?
        {
            let job = Rc::new(job);
            let began = Instant::now();
            cx.db.write_as(Author::job(job.kind, &Actor::default()));
            if let Err(error) = in_time(step(job.clone())).await {
                log::warn!("the job {} {} did not succeed: {error}", job.kind, job.subject);
                cx.db.write(|tx| jobs::fail(tx, &job, &error.to_string()))?;
                failures += 1;
            }
            steps += 1;
            // SQLite's waiting writers poll for the lock, and would never find it free.
            spin_sdk::time::sleep(began.elapsed().min(MAX_REST)).await;
        }
        let status = if steps == 0 { StatusCode::OK } else { StatusCode::ACCEPTED };
        Ok(Reply::json(status, &json!({"steps": steps, "failures": failures})))
    })
}

/// Drops a step that has not ended by itself a little after its time. Its job is then as after a crash.
async fn in_time(step: LocalBoxFuture<'_, Result<()>>) -> Result<()> {
    match within(pace::step_time()? * 5 / 4, step).await {
        Some(outcome) => outcome,
        None => Err(Error::Unavailable("The step took longer than `job_step_seconds`".into())),
    }
}

/// Stores the process's output, and ends it in one transaction with `last_change`.
pub async fn end<S: Default + Serialize + DeserializeOwned>(
    cx: &Context<'_>,
    run: &Run<'_, S>,
    status: Status,
    last_change: impl FnOnce(&Tx) -> Result<()>,
) -> Result<()> {
    let output = upload::store_bytes(cx, run.output(&cx.db)?.as_bytes()).await?;
    cx.db.write(|tx| {
        last_change(tx)?;
        run.end(tx, status, &output)
    })
}
