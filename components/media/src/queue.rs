//! Takes the steps of the media queue. Each step reads one file.

use std::time::Duration;

use api::{Context, Reply, settings, stored, upload};
use model::{Result, media::Media, search::document::Document};
use store::{
    files::{blobs, derived},
    jobs::{self, Job, JobKind, Queue, Retry},
};

use crate::{text, thumbnail, watchdog};

/// How often a file's reader may crash or overrun. The first time may have been the server's fault.
const MAX_ATTEMPTS: i64 = 2;
/// Only the start of a plain text or a web page is read, so it may have any size.
const MAX_TEXT_BYTES: u64 = 4 << 20;

/// Takes some steps. This queue has no schedule: its jobs are added when files are.
pub async fn run(cx: &Context<'_>) -> Result<Reply> {
    api::jobs::run(cx, Queue::Media, || Ok(()), async |job| step(cx, job).await).await
}

/// A file that cannot be read ends its job with the cause, but is no failure of the step.
async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let Some(derived::Source { file: source, media }) = derived::source(&cx.db, job)? else {
        return cx.db.write(|tx| jobs::finish(tx, job));
    };
    let note_failure = |cause: &str, retry| {
        let message = format!("The file {}: {cause:.300}", source.uuid);
        cx.db.write(|tx| jobs::note_failure(tx, job, &message, retry))
    };
    let give_up = |cause: &str| note_failure(cause, Retry::Never);

    let file = source.file()?;
    let limit: u64 = settings::variable("media_max_file_bytes")?;
    let length = match media {
        Media::PlainText | Media::Html => file.size.min(MAX_TEXT_BYTES),
        _ => file.size,
    };
    if length > limit {
        return give_up(&format!("it has more than the {limit} bytes of media_max_file_bytes"));
    }

    let timeout = Duration::from_secs(settings::variable("media_timeout_seconds")?);
    // A trap leaves no chance to record its cause, so that is recorded first. A success replaces it.
    let retry = if job.attempts >= MAX_ATTEMPTS { Retry::Never } else { Retry::AfterLease };
    note_failure("its reader was stopped: it crashed, or took too much memory or time", retry)?;
    let bytes = stored::beginning(blobs::of_file(&cx.db, file)?, length).await?;

    if job.kind == JobKind::MakeThumbnail {
        match watchdog::within(timeout, || thumbnail::of(media, bytes)) {
            Ok(jpeg) => {
                let written = upload::store_bytes(cx, &jpeg).await?;
                cx.db.write(|tx| derived::save_thumbnail(tx, job, &written))
            }
            Err(cause) => give_up(&format!("{cause:#}")),
        }
    } else {
        let extract_words = || text::of(media, bytes, timeout / 2).map(|text| Document::of_file(&text));
        match watchdog::within(timeout, extract_words) {
            Ok([stems, forms]) => cx.db.write(|tx| derived::save_text(tx, job, &derived::FileWords { stems, forms })),
            Err(cause) => give_up(&format!("{cause:#}")),
        }
    }
}
