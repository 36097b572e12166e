//! One step of each kind of job in the general queue.

use anyhow::anyhow;
use api::Context;
use model::{Result, ids::ObjectId, scripts::Script};
use store::{
    commit::refresh,
    deletion, erasure,
    files::{
        blobs::{self, DeadBlob},
        derived,
    },
    jobs::{self, Job, JobKind},
    operations::processes::{self, Run, Status},
    search,
    submission::notices,
    trash,
};

use crate::{csv_export, csv_import, datacite, mail};

pub async fn take(cx: &Context<'_>, job: &Job) -> Result<()> {
    match job.kind {
        JobKind::PurgeContainer => {
            cx.db.write(|tx| jobs::advance(tx, job, deletion::containers::purge_some(tx, job.subject.into())?))
        }
        JobKind::Restore => cx.db.write(|tx| deletion::undoing::go_on_as_job(tx, job)),
        JobKind::ExpireTrash => {
            let retention = crate::retention()?;
            cx.db.write(|tx| jobs::advance(tx, job, trash::expiry::remove_some(tx, retention)?))
        }
        JobKind::Erase => cx.db.write(|tx| jobs::advance(tx, job, erasure::erase_some(tx)?)),
        JobKind::Reindex => cx.db.write(|tx| jobs::advance(tx, job, search::index::rewrite_some(tx)?)),
        JobKind::LearnWords => cx.db.write(|tx| jobs::advance(tx, job, search::known_words::learn_some(tx)?)),
        JobKind::RemoveBlob => remove_blob(cx, job).await,
        JobKind::Refresh => cx.db.write(|tx| refresh::finish_refresh(tx, job)),
        JobKind::RegisterDoi => datacite::register(cx, job).await,
        JobKind::RunScript => run_script(cx, job).await,
        JobKind::Harvest | JobKind::MakeThumbnail | JobKind::ExtractText | JobKind::CheckFixity => {
            Err(anyhow!("it is in the wrong queue").into())
        }
        JobKind::SendNotice => {
            mail::send_notice(cx, job.subject.into()).await?;
            cx.db.write(|tx| {
                notices::forget(tx, job.subject.into())?;
                jobs::finish(tx, job)
            })
        }
        JobKind::SendMail => {
            mail::send_token(cx, job.subject.into()).await?;
            cx.db.write(|tx| jobs::finish(tx, job))
        }
    }
}

async fn remove_blob(cx: &Context<'_>, job: &Job) -> Result<()> {
    let dead = blobs::dead(&cx.db, job.subject.into())?;
    if let Some(DeadBlob { blob, upload_id }) = &dead {
        blob.store.open()?.delete(&blob.key, upload_id.as_deref()).await?;
    }
    cx.db.write(|tx| {
        if let Some(DeadBlob { blob, .. }) = &dead {
            blobs::forget(tx, blob)?;
        }
        jobs::finish(tx, job)
    })
}

/// The state is the id of the last file that was looked at.
async fn run_script(cx: &Context<'_>, job: &Job) -> Result<()> {
    match processes::script_of(&cx.db, job)? {
        Some(Script::MetadataImport) => return csv_import::step(cx, job).await,
        Some(Script::MetadataExport) => return csv_export::step(cx, job).await,
        _ => {}
    }
    let Some(mut run) = Run::<ObjectId>::resume(&cx.db, job)? else { return Ok(()) };
    let invocation = run.process.invocation.clone();
    let scope = run.process.scope_id;
    match invocation.script {
        Script::FilterMedia => {
            let goes_on = cx.db.write(|tx| {
                let Some(last) = derived::schedule_some(tx, job, scope, run.state, invocation.has("-f"))? else {
                    return Ok(false);
                };
                run.state = last;
                run.save(tx, 0)?;
                Ok(true)
            })?;
            if goes_on {
                return Ok(());
            }
            run.say("Each file that needs it has a job now. /server/api/system/jobs shows how many wait.");
        }
        Script::IndexDiscovery if run.process.step == 0 => {
            return cx.db.write(|tx| {
                search::index::start_rewrite(tx)?;
                run.save(tx, 0)
            });
        }
        Script::IndexDiscovery if search::index::is_being_rewritten(&cx.db)? => {
            return cx.db.write(|tx| run.save(tx, 0));
        }
        Script::IndexDiscovery => run.say("The index agrees with every record."),
        other => return Err(anyhow!("{other} is run elsewhere").into()),
    }
    api::jobs::end(cx, &run, Status::Completed, |_| Ok(())).await
}
