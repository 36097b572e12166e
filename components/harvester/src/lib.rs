//! Harvests collections over OAI-PMH, a page or a file in each step. Only this component may call any host,
//! and `fetch` holds it to those that the operator has listed.

mod crosswalks;
mod fetch;
mod files;
mod harvest;
mod ping;
mod source;

use api::{Context, Reply, Route, settings::variable};
use model::Result;
use store::{
    jobs::{Job, Queue},
    oai::harvests,
    operations::processes::{Run, Status},
};

use crate::{fetch::Trouble, harvest::State};

const ROUTES: &[Route] = &[Route::post_streaming("/api/system/jobs/harvests/run", |cx, _| Box::pin(run(cx)))
    .about("Take some steps of this queue's jobs")
    .gives("Json")
    .without_csrf()];

api::component!(ROUTES);

/// The pauses after failures in a row that may pass. One more failure ends the process.
const RETRY_SECONDS: [i64; 3] = [10, 60, 300];
/// How often in a row a source may ask for a pause.
const MAX_WAITS: usize = 20;
/// A step that was begun this often has never reached its end.
const MAX_ATTEMPTS: i64 = 3;

async fn run(cx: &Context<'_>) -> Result<Reply> {
    let plan = || match variable("harvest_interval_hours")? {
        0 => Ok(()),
        hours => harvests::start_those_due(&cx.db, hours),
    };
    api::jobs::run(cx, Queue::Harvests, plan, async |job| step(cx, job).await).await
}

async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let Some(mut run) = Run::<State>::resume(&cx.db, job)? else { return Ok(()) };
    let (before, collection) = (run.state.clone(), run.process.scope_id);
    run.state.setbacks = 0;
    let outcome = match collection {
        _ if job.attempts > MAX_ATTEMPTS => {
            Err(Trouble::Lasting("A step failed each time. The server's log has the cause".into()))
        }
        Some(collection) => harvest::step(cx, &mut run, collection).await,
        None => ping::check(cx, &mut run).await,
    };
    let (cause, pause) = match outcome {
        Ok(()) => return Ok(()),
        Err(Trouble::Own(error)) => return Err(error),
        Err(Trouble::Busy(seconds)) => {
            ("The source is busy".into(), Some(seconds).filter(|_| before.setbacks < MAX_WAITS))
        }
        Err(Trouble::Passing(cause)) => {
            (cause, RETRY_SECONDS.get(before.setbacks).copied().filter(|_| collection.is_some()))
        }
        Err(Trouble::Lasting(cause) | Trouble::Expired(cause)) => (cause, None),
    };
    let message = pause.map_or(format!("{cause}."), |seconds| format!("{cause}. Trying again in {seconds} seconds."));
    run.state = State::after_setback(before);
    run.say(&message);
    let note =
        |tx: &store::Tx| collection.map_or(Ok(()), |id| harvests::note_message(tx, job, id, &message, pause.is_none()));
    match pause {
        Some(seconds) => cx.db.write(|tx| note(tx).and_then(|()| run.save(tx, seconds))),
        None => api::jobs::end(cx, &run, Status::Failed, note).await,
    }
}
