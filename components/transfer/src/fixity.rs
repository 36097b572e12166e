//! Reads stored files again, on a schedule and on demand.

use std::time::{Duration, Instant};

use api::{Context, Reply, settings};
use model::Result;
use platform::instance::Reserved;
use serde_json::json;
use store::{
    files::fixity,
    jobs::{self, Job, Queue},
};

use crate::reading::{self, Reading};

/// No file is begun after this.
const CHECK_TIME: Duration = Duration::from_secs(2);
const FILES_AT_ONCE: u32 = 500;

pub fn damage(cx: &Context) -> Result<Reply> {
    Reply::serialized(&fixity::damage(&cx.db, cx.actor.require_site_admin()?)?)
}

pub async fn run(cx: &Context<'_>) -> Result<Reply> {
    let plan = || fixity::schedule(&cx.db, settings::variable("fixity_interval_days")?);
    api::jobs::run(cx, Queue::Fixity, plan, async |job| step(cx, job).await).await
}

async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let found = fixity::first_from(&cx.db, job.subject.into())?;
    // The file may have been deleted since its job was made.
    let Some(subject) = found.filter(|subject| subject.id().get() == job.subject) else {
        return cx.db.write(|tx| jobs::finish(tx, job));
    };
    match reading::go_on(&subject, job.progress()).await? {
        Reading::Unfinished(partial) => cx.db.write(|tx| jobs::save_progress(tx, job, &partial)),
        Reading::Ended(digests) => cx.db.write(|tx| {
            fixity::note(tx, &subject, digests.as_ref())?;
            jobs::finish(tx, job)
        }),
    }
}

/// Checks the next files after a position. None is checked once all are.
///
/// With `inSteps`, a file may be left unfinished, and the same request then goes on with it.
pub async fn check_some(cx: &Context<'_>) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let may_stop_in_a_file = cx.flag("inSteps")?;
    let mut position = crate::after(cx)?;
    let total = fixity::count(&cx.db, admin)?;
    let _instance = Reserved::for_this_request();
    let started = Instant::now();
    let mut partial = if may_stop_in_a_file { fixity::unfinished(&cx.db, admin)? } else { None };
    let mut checked = Vec::new();
    while let Some(subject) = fixity::first_from(&cx.db, position.saturating_add(1).into())? {
        match reading::go_on(&subject, partial.take()).await? {
            Reading::Ended(digests) => {
                position = subject.id().get();
                checked.push((subject, digests));
                if started.elapsed() > CHECK_TIME || checked.len() >= jobs::pace::at_once(FILES_AT_ONCE)? as usize {
                    break;
                }
            }
            Reading::Unfinished(so_far) => {
                partial = Some(so_far);
                if may_stop_in_a_file {
                    break;
                }
            }
        }
    }
    cx.db.write(|tx| {
        fixity::save_unfinished(tx, admin, &partial)?;
        checked.iter().try_for_each(|(subject, digests)| fixity::note(tx, subject, digests.as_ref()))
    })?;
    Reply::serialized(&json!({
        "checked": checked.len(),
        "bytes": checked.iter().map(|(subject, _)| subject.size).sum::<u64>(),
        "position": position,
        "total": total,
        "isInAFile": partial.is_some(),
    }))
}
