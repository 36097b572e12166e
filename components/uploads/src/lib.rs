//! Resumable uploads by tus 1.0, into a bundle or a draft.

mod headers;
mod progress;
mod receiver;
mod target;

use api::{BodyStream, Context, Hooks, Reply, Route, hal::Resource, settings, upload};
use futures::{StreamExt, stream};
use http::{StatusCode, header};
use model::{Error, Kind, Result};
use platform::{instance::Reserved, object_store::StoreName};
use store::files::{blobs, uploads};

use crate::{
    progress::{Progress, Upload},
    receiver::Receiver,
    target::Target,
};

// These need a token in a header, which no browser adds by itself, and tus clients know no CSRF token.
const ROUTES: &[Route] = &[
    Route::options("/api/uploads", describe).about("Say what of tus is offered").gives("Nothing"),
    Route::post_streaming("/api/uploads", |cx, _| Box::pin(create(cx)))
        .about("Begin a resumable upload")
        .takes("bundle workspaceitem Tus-Resumable! Upload-Length! Upload-Metadata!")
        .without_csrf(),
    Route::get("/api/uploads/{id}", show)
        .about("Say how far the upload is, and which file it became. HEAD is tus's form of this")
        .gives("Resource"),
    Route::patch_streaming("/api/uploads/{id}", |cx, body| Box::pin(append(cx, body)))
        .about("Send a piece")
        .takes("Tus-Resumable! Upload-Offset! Upload-Checksum")
        .body("Piece")
        .gives("Nothing")
        .without_csrf(),
    Route::delete("/api/uploads/{id}", terminate).about("Give the upload up").takes("Tus-Resumable!").without_csrf(),
];

api::component!(ROUTES, Hooks { prepare: headers::override_method, finish: headers::finish, ..Hooks::API });

/// A piece with a checksum is held in memory until it has been checked.
const MAX_CHECKED_BYTES: usize = 16 << 20;
const CHECKSUM_MISMATCH: u16 = 460;

fn describe(_: &Context) -> Result<Reply> {
    Reply::no_content()
        .with_header("tus-extension", "creation,expiration,checksum,termination")?
        .with_header("tus-checksum-algorithm", "sha1,md5")?
        .with_header("tus-max-size", settings::variable::<u64>("max_upload_bytes")?.to_string())
}

async fn create(cx: &Context<'_>) -> Result<Reply> {
    cx.actor.require_login()?;
    headers::require_version(cx)?;
    let (target, length, limit) =
        (Target::asked(cx)?, headers::number(cx, "upload-length")?, settings::variable("max_upload_bytes")?);
    target.require_open(cx)?;
    if length > limit {
        return Err(upload::too_large(limit));
    }
    let (progress, store) = (Progress::new(target, length, headers::metadata(cx)?), StoreName::for_new_files()?);
    upload::open_for_writing(&cx.db, store)?;
    let mut upload = cx.db.write(|tx| uploads::begin(tx, &cx.actor, blobs::begin(tx, store)?, progress))?;
    // No client sends a piece of an empty file.
    if length == 0 {
        upload = Receiver::take_over(cx, upload)?.receive(stream::empty().boxed()).await?;
    }
    described(cx, &upload)?.with_status(StatusCode::CREATED).with_header(header::LOCATION, url(cx, &upload))
}

fn url(cx: &Context, upload: &Upload) -> String {
    cx.url(format_args!("uploads/{}", upload.blob.key))
}

fn described(cx: &Context, upload: &Upload) -> Result<Reply> {
    let Progress { offset, length, described, file, .. } = &upload.progress;
    let resource = Resource::of_type("upload", url(cx, upload))
        .field("id", &upload.blob.key)
        .field("name", &described.name)
        .field("offset", offset)
        .field("length", length)
        .field("expires", &upload.expires_at)
        .field("bitstream", file);
    let link = |resource: Resource, uuid| {
        resource.link("bitstream", &cx.url(format_args!("{}/{uuid}", Kind::Bitstream.endpoint())))
    };
    headers::with_state(Reply::hal(file.iter().fold(resource, link).into_json()), upload)
}

fn load(cx: &Context) -> Result<Upload> {
    uploads::load(&cx.db, &cx.actor, cx.uuid()?)
}

/// HEAD is the protocol's. GET also tells which file the upload has become.
fn show(cx: &Context) -> Result<Reply> {
    if cx.is_head() {
        headers::require_version(cx)?;
    }
    described(cx, &load(cx)?)
}

async fn append(cx: &Context<'_>, mut body: BodyStream) -> Result<Reply> {
    headers::require_version(cx)?;
    let upload = load(cx)?;
    if !cx.has_body_of("application/offset+octet-stream") {
        return Err(Error::UnsupportedMediaType("A piece must be application/offset+octet-stream".into()));
    }
    let (offset, checksum) = (headers::number(cx, "upload-offset")?, headers::checksum(cx)?);
    if offset != upload.progress.offset {
        return Err(Error::Conflict(format!("The upload is at offset {}, not {offset}", upload.progress.offset)));
    }
    upload.progress.require_room(headers::number(cx, "content-length").unwrap_or(0))?;
    if upload.progress.file.is_some() {
        return headers::with_state(Reply::no_content(), &upload);
    }
    upload.progress.target.require_open(cx)?;
    let _instance = Reserved::for_this_request();
    if let Some(checksum) = checksum {
        let piece = cx.large_body(body, MAX_CHECKED_BYTES).await?;
        if !checksum.holds_for(&piece) {
            return Ok(
                cx.refuse(StatusCode::from_u16(CHECKSUM_MISMATCH)?, "The piece does not have the declared checksum")
            );
        }
        body = stream::iter([Ok(piece)]).boxed();
    }
    headers::with_state(Reply::no_content(), &Receiver::take_over(cx, upload)?.receive(body).await?)
}

fn terminate(cx: &Context) -> Result<Reply> {
    headers::require_version(cx)?;
    cx.actor.require_login()?;
    cx.db.write(|tx| load(cx).and_then(|upload| upload.end(tx, &upload.progress.held_keys())))?;
    Ok(Reply::no_content())
}
