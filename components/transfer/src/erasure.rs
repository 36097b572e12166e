//! Erases an object from the records, the trash, the audit trail and the disk, and says what is left.

use std::time::Instant;

use api::{BodyStream, Context, Reply, stored, upload::store_failed};
use futures::TryStreamExt;
use http::StatusCode;
use model::{Result, ids::ObjectId};
use platform::{instance::Reserved, object_store, variables};
use serde::Deserialize;
use serde_json::json;
use store::{
    SiteAdmin,
    erasure::{self, Scrub, Target, Versions, processes, remains},
    files::blobs::{self, DeadBlob, SizedBlob},
    jobs::Remaining,
};

use crate::{
    mentions::Mentions,
    trash::{rest_after, wait},
};

/// A mistyped `withVersions` must not leave the versions.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Wanted {
    object: String,
    #[serde(default)]
    with_versions: bool,
    #[serde(default)]
    skip_scrub: bool,
}

pub async fn erase(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let _instance = Reserved::for_this_request();
    cx.read_body(body).await?;
    let wanted: Wanted = cx.json()?;
    let wait = wait(cx)?;
    let versions = if wanted.with_versions { Versions::Include } else { Versions::Leave };
    let targets = erasure::find(&cx.db, admin, &wanted.object, versions)?;
    let other_versions = remains::other_versions(&cx.db, admin, &targets)?;

    // This comes first, since after a crash nobody would know any more what to look for.
    let mut notes = clean_processes(cx, admin, &targets).await?;
    cx.db.write(|tx| erasure::begin(tx, admin, &targets))?;
    let deadline = Instant::now() + wait;
    let mut is_finished = erase_records(cx, deadline).await? && remove_bytes(cx, admin, deadline).await?;

    let mut sharing = Vec::new();
    let mut mentioning = Vec::new();
    if is_finished {
        sharing = remains::sharing_bytes(&cx.db, admin, &targets)?;
        mentioning = remains::mentioning(&cx.db, admin, &targets)?;
        is_finished = scrub(cx, admin, wanted.skip_scrub, &mut notes)?;
    }
    let erased: Vec<_> = targets.iter().map(|target| json!({"uuid": target.uuid, "type": target.kind})).collect();
    let outcome = json!({
        "erased": erased,
        "isFinished": is_finished,
        "bytesRemainIn": sharing,
        "otherVersions": other_versions,
        "mentionedIn": mentioning,
        "notes": notes,
    });
    Ok(Reply::json(if is_finished { StatusCode::OK } else { StatusCode::ACCEPTED }, &outcome))
}

/// Deletes the logs, imports and exports that name the objects, and returns a note of each.
async fn clean_processes(cx: &Context<'_>, admin: SiteAdmin<'_>, targets: &[Target]) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let mut after = ObjectId::default();
    while let Some(file) = processes::file_after(&cx.db, admin, after)? {
        after = file.id;
        match is_named_in(&file.bytes, targets).await {
            Ok(false) => {}
            Ok(true) => {
                cx.db.write(|tx| processes::remove_file(tx, admin, &file))?;
                notes.push(format!("A file of the process {} named it, and was deleted.", file.process_id));
            }
            // A log that is lost must not hold up the erasure.
            Err(error) => notes.push(format!("A file of the process {} could not be read: {error}", file.process_id)),
        }
    }
    for process in processes::unfinished(&cx.db, admin)? {
        notes.push(format!("The process {process} has not ended, so its files were not looked at."));
    }
    Ok(notes)
}

async fn is_named_in(file: &SizedBlob, targets: &[Target]) -> Result<bool> {
    let mut mentions = Mentions::default();
    for target in targets {
        mentions.look_for_text(&target.uuid.to_string());
        if let Some(name) = target.telling_name() {
            mentions.look_for_text(&name);
        }
        if let Some(handle) = &target.handle {
            mentions.look_for_handle(handle);
        }
    }
    let mut pieces = stored::open(file.blob.clone(), 0..file.size).await?;
    while let Some(piece) = pieces.try_next().await.map_err(store_failed)? {
        if mentions.are_in(&piece) {
            return Ok(true);
        }
    }
    Ok(mentions.are_in(b"\n"))
}

/// Returns false if the time ran out.
async fn erase_records(cx: &Context<'_>, deadline: Instant) -> Result<bool> {
    while Instant::now() < deadline {
        let began = Instant::now();
        if cx.db.write(erasure::erase_some)? == Remaining::Nothing {
            return Ok(true);
        }
        rest_after(began).await;
    }
    Ok(false)
}

/// Does the sweep's work now. Returns false if the time ran out.
async fn remove_bytes(cx: &Context<'_>, admin: SiteAdmin<'_>, deadline: Instant) -> Result<bool> {
    while Instant::now() < deadline {
        let dead = remains::dead_blobs(&cx.db, admin)?;
        if dead.is_empty() {
            return Ok(true);
        }
        for DeadBlob { blob, upload_id } in &dead {
            let store = blob.store.open().map_err(store_failed)?;
            store.delete(&blob.key, upload_id.as_deref()).await.map_err(store_failed)?;
        }
        cx.db.write(|tx| dead.iter().try_for_each(|dead| blobs::forget(tx, &dead.blob)))?;
    }
    Ok(false)
}

/// Clears the files that Carrel can clear, and adds a note for each place that it cannot.
///
/// Returns false if it has to be tried again.
fn scrub(cx: &Context, admin: SiteAdmin, is_skipped: bool, notes: &mut Vec<String>) -> Result<bool> {
    let mut note = |text: &str| notes.push(text.into());
    if is_skipped {
        note("The scrub was skipped, so the server's files can hold the content until an erasure with one.");
    } else {
        match erasure::scrub_database(&cx.db, admin)? {
            Scrub::Done => {}
            Scrub::LeftToOperator => {
                note("PostgreSQL keeps deleted rows until its operator runs VACUUM FULL, and longer in its WAL.");
            }
            Scrub::Busy => {
                note("The database cannot be scrubbed while another program keeps a transaction open in it.");
                return Ok(false);
            }
        }
        if !object_store::scrub_embedded().map_err(store_failed)? {
            note("This host does not clear its key-value store, where bytes of embedded files can remain.");
        }
    }
    if variables::optional("s3_endpoint")?.is_some() {
        note("A bucket with versioning or replication keeps deleted objects until its operator removes them.");
    }
    note("Backups that were taken earlier still hold it.");
    Ok(true)
}
