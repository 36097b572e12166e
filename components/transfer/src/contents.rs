//! Files' bytes, apart from their records.

use api::{BodyStream, Context, Reply, settings, stored, upload::Incoming};
use http::{StatusCode, header};
use model::{Error, Result, records::Content};
use platform::instance::Reserved;
use sha2::{Digest, Sha256};
use store::{files::blobs::SizedBlob, transfer::contents};

const MAX_ASKED: usize = 50_000;
const MEDIA_TYPE: &str = "application/octet-stream";

pub async fn missing(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let mut missing = Vec::new();
    for content in crate::list::<Content>(cx, body, MAX_ASKED).await? {
        if !contents::is_here(&cx.db, admin, &content)? {
            missing.push(content);
        }
    }
    Reply::serialized(&missing)
}

pub async fn read(cx: &Context<'_>) -> Result<Reply> {
    let SizedBlob { blob, size } = contents::find(&cx.db, cx.actor.require_site_admin()?, cx.uuid()?)?;
    if cx.is_over_cap(size)
        && let Some(redirect) = stored::redirect(&blob, MEDIA_TYPE, "attachment")?
    {
        return Ok(redirect);
    }
    cx.require_under_cap(size, "Keep files in S3, and set `s3_redirect_seconds`.")?;
    Reply::stream(StatusCode::OK, size, stored::open(blob, 0..size).await?)
        .with_header(header::CONTENT_TYPE, MEDIA_TYPE)
}

pub async fn write(cx: &Context<'_>, mut body: BodyStream) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let id = cx.uuid()?;
    let md5 = cx.required_parameter("md5")?;
    let limit: u64 = settings::variable("max_upload_bytes")?;
    let too_large = || Err(Error::TooLarge(format!("A file may have {limit} bytes, by `max_upload_bytes`")));
    if cx.header(header::CONTENT_LENGTH).and_then(|length| length.parse().ok()) > Some(limit) {
        return too_large();
    }
    let _instance = Reserved::for_this_request();
    let mut incoming = Incoming::begin(&cx.db)?;
    let mut sha256 = Sha256::new();
    let receive = async {
        while let Some(piece) = api::next_piece(&mut body).await? {
            if incoming.size() + piece.len() as u64 > limit {
                return too_large();
            }
            sha256.update(&piece);
            incoming.write(&piece).await?;
        }
        let written = incoming.finish().await?;
        let sha256 = hex::encode(sha256.finalize());
        for (name, found, declared) in [("MD5", &written.md5, Some(md5)), ("SHA-256", &sha256, cx.parameter("sha256"))]
        {
            if let Some(declared) = declared.filter(|declared| declared != found) {
                return Err(Error::PreconditionFailed(format!(
                    "The file's {name} is {found}, not the declared {declared}"
                )));
            }
        }
        cx.db.write(|tx| contents::keep(tx, admin, id, &written, &sha256))?;
        Ok(Reply::no_content())
    };
    let outcome = receive.await;
    if outcome.is_err() {
        incoming.abandon().await;
    }
    outcome
}
