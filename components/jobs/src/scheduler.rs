//! Runs every queue for a scheduler that can do no more than send a GET.
//!
//! Other components run most of the queues, so this one calls its own application.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use api::{Context, Reply, settings};
use futures::future::join_all;
use http::{Request, StatusCode};
use model::{Error, Result};
use platform::{log, outbound, variables};
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

/// The routes that run the queues, below `/api/system/jobs/`.
const QUEUES: [&str; 4] = ["run", "harvests/run", "media/run", "fixity/run"];
/// No queue is called after this. With a last step, that is within the 30 seconds that an edge host gives a request.
const RUN_TIME: Duration = Duration::from_secs(10);
const MAX_REPLY_BYTES: usize = 64 << 10;

/// The work of one queue.
#[derive(Default, Serialize, Deserialize)]
struct Steps {
    steps: u64,
    failures: u64,
}

/// Runs the queues side by side, until each has nothing due or the time is up.
pub async fn run_all(cx: &Context<'_>) -> Result<Reply> {
    let secret = checked_secret(cx)?;
    let origin = settings::url("own_origin")?.unwrap_or_default();
    let outcomes = join_all(QUEUES.map(|queue| run(&origin, queue, &secret))).await;
    let mut done = BTreeMap::new();
    for (queue, outcome) in QUEUES.into_iter().zip(outcomes) {
        let steps = outcome.map_err(|cause| {
            log::warn!("system/jobs/{queue} could not be run: {cause:#}");
            Error::Unavailable(format!("system/jobs/{queue} could not be run at `own_origin`: {cause}"))
        })?;
        done.insert(queue, steps);
    }
    Reply::serialized(&done)?.with_header(http::header::CACHE_CONTROL, "no-store")
}

/// A login will not do, since a token that may only read is let through for any GET.
fn checked_secret(cx: &Context) -> Result<String> {
    let sent = cx.parameter("secret").or(cx.header("x-jobs-secret"));
    match (variables::optional("jobs_secret")?, sent) {
        (Some(secret), Some(sent)) if secret.as_bytes().ct_eq(sent.as_bytes()).into() => Ok(secret),
        _ => {
            cx.actor.require_login()?;
            Err(Error::Forbidden("This needs the server's `jobs_secret`, as the parameter `secret`".into()))
        }
    }
}

async fn run(origin: &str, queue: &str, secret: &str) -> anyhow::Result<Steps> {
    let started = Instant::now();
    let mut total = Steps::default();
    loop {
        let request = Request::post(format!("{origin}/server/api/system/jobs/{queue}")).header("x-jobs-secret", secret);
        let response = outbound::send(request, Default::default()).await?;
        let status = response.status();
        anyhow::ensure!(status.is_success(), "it answered {status}");
        let latest: Steps = serde_json::from_str(&outbound::body_text(response, MAX_REPLY_BYTES).await?)?;
        total.steps += latest.steps;
        total.failures += latest.failures;
        if status != StatusCode::ACCEPTED || started.elapsed() >= RUN_TIME {
            return Ok(total);
        }
    }
}
