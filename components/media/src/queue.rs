//! Takes the steps of the media queue. Each step reads one file, or some pages of a long PDF.

use std::time::Duration;

use api::{Context, Reply, settings, stored, upload};
use model::{Result, language::Languages, media::Media};
use serde::{Deserialize, Serialize};
use store::{
    files::{blobs, derived, texts::Text},
    jobs::{self, Job, JobKind, Queue, Retry, pace},
    settings::languages,
};

use crate::{
    pdf::{self, Pages},
    text, thumbnail, watchdog,
};

/// How often a file's reader may crash or overrun. The first time may have been the server's fault.
const MAX_ATTEMPTS: i64 = 2;
/// Only the start of a plain text or a web page is read, so it may have any size.
const MAX_TEXT_BYTES: u64 = 4 << 20;
const PAGES_AT_ONCE: u32 = 2400;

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
        let max_bytes = settings::variable("media_max_picture_bytes")?;
        return match watchdog::within(timeout, || thumbnail::of(media, bytes, max_bytes)) {
            Ok(jpeg) => {
                let written = upload::store_bytes(cx, &jpeg).await?;
                cx.db.write(|tx| derived::save_thumbnail(tx, job, &written))
            }
            Err(cause) => give_up(&format!("{cause:#}")),
        };
    }
    let earlier = job.progress().filter(|earlier: &Progress| earlier.md5 == file.md5).unwrap_or_default();
    let at_most = pace::at_once(PAGES_AT_ONCE)? as usize;
    let languages = languages::of_site()?;
    match watchdog::within(timeout, || extract(media, bytes, earlier.pages, at_most, timeout / 2, &languages)) {
        Ok(Extracted::Whole(text)) => cx.db.write(|tx| derived::save_text(tx, job, &text)),
        Ok(Extracted::Unfinished(pages)) => {
            cx.db.write(|tx| jobs::save_progress(tx, job, &Progress { md5: file.md5.clone(), pages }))
        }
        Err(cause) => give_up(&format!("{cause:#}")),
    }
}

/// What earlier steps have read of a long PDF.
#[derive(Default, Serialize, Deserialize)]
struct Progress {
    /// An import can give a file other bytes meanwhile.
    md5: String,
    pages: Pages,
}

enum Extracted {
    Whole(Text),
    Unfinished(Pages),
}

fn extract(
    media: Media,
    bytes: Vec<u8>,
    earlier: Pages,
    at_most: usize,
    time: Duration,
    languages: &Languages,
) -> anyhow::Result<Extracted> {
    let text = if media == Media::Pdf {
        let pages = pdf::read_on(bytes, earlier, at_most, time)?;
        if !pages.are_all {
            return Ok(Extracted::Unfinished(pages));
        }
        pages.text
    } else {
        text::of(media, &bytes)?
    };
    Ok(Extracted::Whole(Text::new(&text[..text.floor_char_boundary(text::MAX_BYTES)], languages)))
}
