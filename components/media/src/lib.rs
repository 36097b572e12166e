//! Makes thumbnails and reads texts for search. It parses strangers' files, so it has an instance and a lane of its own.

mod pdf;
mod text;
mod thumbnail;
mod watchdog;

use std::time::Duration;

use api::{Context, Reply, Route, settings::variable, stored, upload};
use model::{Result, media::Media, search::document::Document};
use store::{
    files::{blobs, derived},
    jobs::{self, Job, JobKind, Queue},
};

const ROUTES: &[Route] = &[Route::post_streaming("/api/system/jobs/media/run", |cx, _| Box::pin(run(cx)))
    .about("Take some steps of this queue's jobs")
    .gives("Json")
    .without_csrf()];

api::component!(ROUTES);

/// The first attempt that never ends may have been the server's fault.
const MAX_STOPS: i64 = 2;
/// Only the start of a text or a web page is read, so it may have any size.
const MAX_TEXT_BYTES: u64 = 4 << 20;

async fn run(cx: &Context<'_>) -> Result<Reply> {
    api::jobs::run(cx, Queue::Media, || Ok(()), async |job| step(cx, job).await).await
}

/// A file that cannot be read ends its job with the cause, but is no failure of the step.
async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let Some((source, media)) = derived::source(&cx.db, job)? else {
        return cx.db.write(|tx| jobs::advance(tx, job, true));
    };
    let blame = |cause: &str, is_final| {
        cx.db.write(|tx| jobs::note_failure(tx, job, &format!("The file {}: {cause:.300}", source.uuid), is_final))
    };
    let (file, limit) = (source.file()?, variable::<u64>("media_max_file_bytes")?);
    let length =
        if matches!(media, Media::PlainText | Media::Html) { file.size.min(MAX_TEXT_BYTES) } else { file.size };
    if length > limit {
        return blame(&format!("it has more than the {limit} bytes of media_max_file_bytes"), true);
    }
    let time = Duration::from_secs(variable("media_timeout_seconds")?);
    // A trap leaves no chance to say why, so this is said first.
    blame("its reader was stopped: it crashed, or took too much memory or time", job.attempts >= MAX_STOPS)?;
    let bytes = stored::beginning(blobs::of_file(&cx.db, file)?, length).await?;
    if job.kind == JobKind::MakeThumbnail {
        return match watchdog::within(time, || thumbnail::of(media, bytes)) {
            Ok(jpeg) => {
                let written = upload::store_bytes(cx, &jpeg).await?;
                cx.db.write(|tx| derived::save_thumbnail(tx, job, &written))
            }
            Err(cause) => blame(&format!("{cause:#}"), true),
        };
    }
    match watchdog::within(time, || text::of(media, bytes, time / 2).map(|text| Document::of_file(&text))) {
        Ok(words) => cx.db.write(|tx| derived::save_text(tx, job, &words)),
        Err(cause) => blame(&format!("{cause:#}"), true),
    }
}
