//! Takes the steps of harvests, and decides whether one that failed is tried again.

use api::{Context, Reply, settings};
use model::Result;
use store::{
    Tx,
    jobs::{Job, Queue},
    oai::harvests,
    operations::processes::{Run, Status},
};

use crate::{
    fetch::Failure,
    harvest::{self, State},
    ping,
};

/// The pause after the first, second and third temporary failure in a row. A fourth ends the process.
const RETRY_SECONDS: [i64; 3] = [10, 60, 300];
/// How often in a row a source may ask for a pause.
const MAX_WAITS: usize = 20;
/// A step that was begun more often than this crashes or overruns each time, and is given up.
const MAX_ATTEMPTS: i64 = 3;

/// Starts the harvests that are due, and takes some steps.
pub async fn run(cx: &Context<'_>) -> Result<Reply> {
    api::jobs::run(cx, Queue::Harvests, || start_those_due(cx), async |job| step(cx, job).await).await
}

fn start_those_due(cx: &Context) -> Result<()> {
    let hours = settings::variable("harvest_interval_hours")?;
    if hours == 0 {
        return Ok(());
    }
    harvests::start_those_due(&cx.db, hours)
}

/// A process with a collection harvests it. One without only tests a source.
async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let Some(mut run) = Run::<State>::resume(&cx.db, job)? else { return Ok(()) };
    let before = run.state.clone();
    let collection = run.process.scope_id;
    run.state.setbacks = 0;
    let outcome = if job.attempts > MAX_ATTEMPTS {
        Err(Failure::Lasting("A step failed each time. The server's log has the cause".into()))
    } else if let Some(collection) = collection {
        harvest::step(cx, &mut run, collection).await
    } else {
        ping::check(cx, &mut run).await
    };
    let Err(failure) = outcome else { return Ok(()) };

    let pause = match failure {
        Failure::Busy(seconds) if before.setbacks < MAX_WAITS => Some(seconds),
        Failure::Passing(_) if collection.is_some() => RETRY_SECONDS.get(before.setbacks).copied(),
        _ => None,
    };
    let cause = match failure {
        Failure::Own(error) => return Err(error),
        Failure::Busy(_) => "The source is busy".into(),
        Failure::Passing(cause) | Failure::Lasting(cause) | Failure::Expired(cause) => cause,
    };
    let message = match pause {
        Some(seconds) => format!("{cause}. Trying again in {seconds} seconds."),
        None => format!("{cause}."),
    };
    run.state = State::after_setback(before);
    run.say(&message);

    let note_on_collection = |tx: &Tx| match collection {
        Some(id) => harvests::note_message(tx, job, id, &message, pause.is_none()),
        None => Ok(()),
    };
    match pause {
        Some(seconds) => cx.db.write(|tx| {
            note_on_collection(tx)?;
            run.save(tx, seconds)
        }),
        None => api::jobs::end(cx, &run, Status::Failed, note_on_collection).await,
    }
}
