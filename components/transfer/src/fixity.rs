//! Reads stored files again, on a schedule and on demand.

use std::time::{Duration, Instant};

use api::{Context, Reply, settings, stored};
use futures::TryStreamExt;
use md5::Md5;
use model::Result;
use platform::instance::Reserved;
use serde_json::json;
use sha2::{Digest, Sha256};
use store::{
    files::fixity::{self, Digests, Subject},
    jobs::{self, Queue},
};

/// No file is begun after this.
const CHECK_TIME: Duration = Duration::from_secs(2);

pub fn damage(cx: &Context) -> Result<Reply> {
    Reply::serialized(&fixity::damage(&cx.db, cx.actor.require_site_admin()?)?)
}

pub async fn run(cx: &Context<'_>) -> Result<Reply> {
    let plan = || fixity::schedule(&cx.db, settings::variable("fixity_interval_days")?);
    api::jobs::run(cx, Queue::Fixity, plan, async |job| {
        // The file may have been deleted since its job was made.
        let subject =
            fixity::first_from(&cx.db, job.subject.into())?.filter(|subject| subject.id().get() == job.subject);
        let read = if let Some(subject) = &subject { digests(subject).await } else { None };
        cx.db.write(|tx| {
            if let Some(subject) = &subject {
                fixity::note(tx, subject, read.as_ref())?;
            }
            jobs::finish(tx, job)
        })
    })
    .await
}

/// Checks the next files after a position. None is checked once all are.
pub async fn check_some(cx: &Context<'_>) -> Result<Reply> {
    let total = fixity::count(&cx.db, cx.actor.require_site_admin()?)?;
    let _instance = Reserved::for_this_request();
    let started = Instant::now();
    let mut position = crate::after(cx)?;
    let mut checked = Vec::new();
    while started.elapsed() < CHECK_TIME
        && checked.len() < crate::MAX_WRITES
        && let Some(subject) = fixity::first_from(&cx.db, position.saturating_add(1).into())?
    {
        position = subject.id().get();
        checked.push((digests(&subject).await, subject));
    }
    cx.db.write(|tx| checked.iter().try_for_each(|(read, subject)| fixity::note(tx, subject, read.as_ref())))?;
    let bytes: u64 = checked.iter().map(|(_, subject)| subject.size).sum();
    Reply::serialized(&json!({"checked": checked.len(), "bytes": bytes, "position": position, "total": total}))
}

/// The file's checksums, or `None` if it cannot be read. `store_failed` has then logged the cause.
async fn digests(subject: &Subject) -> Option<Digests> {
    let mut pieces = stored::open(subject.blob.clone(), 0..subject.size).await.ok()?;
    let mut md5 = Md5::new();
    let mut sha256 = Sha256::new();
    while let Some(piece) = pieces.try_next().await.map_err(api::upload::store_failed).ok()? {
        md5.update(&piece);
        sha256.update(&piece);
    }
    Some(Digests { md5: hex::encode(md5.finalize()), sha256: hex::encode(sha256.finalize()) })
}
