//! The requests of the tus protocol.

use api::{BodyStream, Context, Reply, hal::Resource, settings, upload};
use futures::{StreamExt, stream};
use http::{StatusCode, header};
use model::{Error, Kind, Result};
use platform::{instance::Reserved, object_store::StoreName};
use store::files::{blobs, uploads};

use crate::{
    headers,
    progress::{Progress, Upload},
    receiver::Receiver,
    target::Target,
};

/// The largest piece that may have a checksum. Such a piece is held in memory until it has been checked.
const MAX_CHECKED_BYTES: usize = 16 << 20;
/// The status that tus defines for a piece with a wrong checksum.
const CHECKSUM_MISMATCH: u16 = 460;

/// Says which extensions of the protocol are offered, and how large a file may be.
pub fn capabilities(_: &Context) -> Result<Reply> {
    let limit: u64 = settings::variable("max_upload_bytes")?;
    Reply::no_content()
        .with_header("tus-extension", "creation,expiration,checksum,termination")?
        .with_header("tus-checksum-algorithm", "sha1,md5")?
        .with_header("tus-max-size", limit.to_string())
}

/// Begins an upload.
pub async fn create(cx: &Context<'_>) -> Result<Reply> {
    cx.actor.require_login()?;
    headers::require_version(cx)?;
    let target = Target::asked(cx)?;
    let length = headers::number(cx, "upload-length")?;
    let limit = settings::variable("max_upload_bytes")?;
    target.require_open(cx)?;
    if length > limit {
        return Err(upload::too_large(limit));
    }

    let progress = Progress::new(target, length, headers::metadata(cx)?);
    let store = StoreName::for_new_files()?;
    upload::open_for_writing(&cx.db, store)?;
    let mut upload = cx.db.write(|tx| {
        let blob = blobs::begin(tx, store)?;
        uploads::begin(tx, &cx.actor, blob, progress)
    })?;
    // No client sends a piece of an empty file, so it is complete now.
    if length == 0 {
        upload = Receiver::take_over(cx, upload)?.receive(stream::empty().boxed()).await?;
    }
    reply_with(cx, &upload)?.with_status(StatusCode::CREATED).with_header(header::LOCATION, url_of(cx, &upload))
}

/// Says how far an upload is. tus asks with HEAD. A GET also tells which file the upload has become.
pub fn read(cx: &Context) -> Result<Reply> {
    if cx.is_head() {
        headers::require_version(cx)?;
    }
    reply_with(cx, &load(cx)?)
}

/// Adds the next piece to an upload.
pub async fn append(cx: &Context<'_>, mut body: BodyStream) -> Result<Reply> {
    headers::require_version(cx)?;
    let upload = load(cx)?;
    if !cx.has_body_of("application/offset+octet-stream") {
        return Err(Error::UnsupportedMediaType("A piece must be application/offset+octet-stream".into()));
    }
    let offset = headers::number(cx, "upload-offset")?;
    let checksum = headers::checksum(cx)?;
    if offset != upload.progress.offset {
        return Err(Error::Conflict(format!("The upload is at offset {}, not {offset}", upload.progress.offset)));
    }
    // A chunked piece has no length, which is no error: its bytes are counted as they arrive.
    let declared_length = headers::number(cx, "content-length").unwrap_or(0);
    upload.progress.require_room(declared_length)?;
    if upload.progress.file.is_some() {
        return headers::with_state(Reply::no_content(), &upload);
    }
    upload.progress.target.require_open(cx)?;

    let _instance = Reserved::for_this_request();
    if let Some(checksum) = checksum {
        let piece = cx.large_body(body, MAX_CHECKED_BYTES).await?;
        if !checksum.holds_for(&piece) {
            let status = StatusCode::from_u16(CHECKSUM_MISMATCH)?;
            return Ok(cx.refuse(status, "The piece does not have the declared checksum"));
        }
        body = stream::iter([Ok(piece)]).boxed();
    }
    let upload = Receiver::take_over(cx, upload)?.receive(body).await?;
    headers::with_state(Reply::no_content(), &upload)
}

/// Abandons an upload.
pub fn terminate(cx: &Context) -> Result<Reply> {
    headers::require_version(cx)?;
    cx.actor.require_login()?;
    cx.db.write(|tx| {
        let upload = load(cx)?;
        upload.end(tx, &upload.progress.held_keys())
    })?;
    Ok(Reply::no_content())
}

fn load(cx: &Context) -> Result<Upload> {
    uploads::load(&cx.db, &cx.actor, cx.uuid()?)
}

fn url_of(cx: &Context, upload: &Upload) -> String {
    cx.url(format_args!("uploads/{}", upload.blob.key))
}

/// The upload's state, both as JSON and in the protocol's headers.
fn reply_with(cx: &Context, upload: &Upload) -> Result<Reply> {
    let Progress { offset, length, described, file, .. } = &upload.progress;
    let mut resource = Resource::of_type("upload", url_of(cx, upload))
        .field("id", &upload.blob.key)
        .field("name", &described.name)
        .field("offset", offset)
        .field("length", length)
        .field("expires", &upload.expires_at)
        .field("bitstream", file);
    if let Some(uuid) = file {
        resource = resource.link("bitstream", &cx.url(format_args!("{}/{uuid}", Kind::Bitstream.endpoint())));
    }
    headers::with_state(Reply::hal(resource.into_json()), upload)
}
