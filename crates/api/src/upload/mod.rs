//! Takes a multipart upload: the part `file`, and before or after it the optional part `properties`.

mod declared;
pub mod hashing;
mod incoming;
mod parts;
mod received;

use formats::citation;
use futures::future::LocalBoxFuture;
use model::{Error, Result};
use multer::Field;
use platform::{instance::Reserved, log};
use store::files::blobs::Written;

pub use self::{
    declared::base_name,
    incoming::{Incoming, Suspended, open_for_writing},
    parts::too_large,
    received::{Received, require_upload_section},
};
use self::{
    declared::{Properties, describe, verify_md5, verify_size},
    parts::Parts,
};
use crate::{BodyStream, Context, settings};

const MAX_FILES: usize = 50;

/// Which files of a request are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// Only the first. DSpace's contract says that further files are ignored.
    FirstFile,
    /// Every file, up to a limit.
    AllFiles,
}

/// What a multipart upload brought.
#[derive(Default)]
pub struct Form {
    /// The files in their order. An upload has at least one.
    pub files: Vec<Received>,
    /// The text of the part `owningCollection`, which names the collection of a new deposit.
    pub owning_collection: Option<String>,
}

/// Stores the files, and removes them again unless `record` succeeds.
///
/// Check the permission before this, so that no byte is read without it, and again in `record`.
/// The token is checked only once, so it may expire on the way.
pub async fn take<T>(
    cx: &Context<'_>,
    body: BodyStream,
    wanted: Wanted,
    record: impl FnOnce(Form) -> Result<T>,
) -> Result<T> {
    let mut pending = Pending::default();
    let outcome = pending.receive(cx, body, wanted).await.and_then(record);
    if outcome.is_err() {
        for incoming in pending.blobs {
            incoming.abandon().await;
        }
    }
    outcome
}

/// What a request holds until its files have their records.
#[derive(Default)]
struct Pending<'a> {
    blobs: Vec<Incoming<'a>>,
    instance: Option<Reserved>,
}

impl<'a> Pending<'a> {
    /// The future is boxed so that it is compiled once, and not for each caller of [`take`].
    fn receive(&mut self, cx: &'a Context<'a>, body: BodyStream, wanted: Wanted) -> LocalBoxFuture<'_, Result<Form>> {
        Box::pin(async move {
            let parts = Parts::open(cx, body, settings::variable("max_upload_bytes")?)?;
            self.instance = Some(Reserved::for_this_request());
            receive(cx, parts, wanted, &mut self.blobs).await
        })
    }
}

/// Stores bytes of Carrel's own. If they never become a file, the sweep removes them.
pub fn store_bytes<'a>(cx: &'a Context<'a>, bytes: &'a [u8]) -> LocalBoxFuture<'a, Result<Written>> {
    Box::pin(async move {
        let mut incoming = Incoming::begin(&cx.db)?;
        incoming.write(bytes).await?;
        incoming.finish().await
    })
}

/// The form that starts a script.
#[derive(Default)]
pub struct ScriptForm {
    /// The part `properties`, which has the script's parameters. It is empty if it was not sent.
    pub properties: Vec<u8>,
    /// The name and the stored bytes of the script's input. The sweep removes them if they are not used.
    pub file: Option<(String, Written)>,
}

/// Reads the form that starts a script. If `max_file_bytes` is 0, a file is refused.
pub fn script_form<'a>(
    cx: &'a Context<'a>,
    body: BodyStream,
    max_file_bytes: u64,
) -> LocalBoxFuture<'a, Result<ScriptForm>> {
    Box::pin(async move {
        let mut parts = Parts::open(cx, body, max_file_bytes)?;
        let mut form = ScriptForm::default();
        while let Some(mut part) = parts.next().await? {
            match part.name() {
                Some("file") if form.file.is_some() || max_file_bytes == 0 => {
                    return Err(Error::bad_request("No such file is wanted here"));
                }
                Some("file") => {
                    let received = receive_file(&mut parts, &mut part, &mut Incoming::begin(&cx.db)?).await?;
                    form.file = Some((received.file_name, received.written));
                }
                Some("properties") => form.properties = parts.small(&mut part).await?,
                _ => {
                    parts.small(&mut part).await?;
                }
            }
        }
        Ok(form)
    })
}

/// Logs a failure of the object store, and gives the 503 or 507 for the client.
///
/// The cause may name the store's hosts and keys, so it goes only to the log.
pub fn store_failed(cause: anyhow::Error) -> Error {
    log::warn!("the file store failed: {cause:#}");
    if ["disk is full", "S3 answered 507", "OOM"].iter().any(|sign| format!("{cause:#}").contains(sign)) {
        return Error::Full("The file store is full".into());
    }
    Error::Unavailable("The file store failed. The server's log has the cause.".into())
}

async fn receive<'a>(
    cx: &'a Context<'_>,
    mut parts: Parts,
    wanted: Wanted,
    begun: &mut Vec<Incoming<'a>>,
) -> Result<Form> {
    let mut form = Form::default();
    let mut properties = Properties::default();
    while let Some(mut part) = parts.next().await? {
        let name = match part.name() {
            // The contract names a submission's file part for its section.
            Some("upload" | "uploads") if wanted == Wanted::AllFiles => Some("file"),
            other => other,
        };
        match name {
            Some("file") if begun.len() == MAX_FILES => {
                return Err(Error::TooLarge(format!("One request may bring {MAX_FILES} files")));
            }
            Some("file") if begun.is_empty() || wanted == Wanted::AllFiles => {
                let incoming = begun.push_mut(Incoming::begin(&cx.db)?);
                form.files.push(receive_file(&mut parts, &mut part, incoming).await?);
            }
            Some("properties") => properties = Properties::parse(&parts.small(&mut part).await?)?,
            Some("owningCollection") => {
                form.owning_collection = Some(String::from_utf8_lossy(&parts.small(&mut part).await?).into())
            }
            // What is ignored counts towards the limits too.
            _ if name == Some("file") || part.file_name().is_some() => {
                while parts.piece_of_file(&mut part).await?.is_some() {}
            }
            _ => {
                parts.small(&mut part).await?;
            }
        }
    }
    let first = form
        .files
        .first_mut()
        .ok_or_else(|| Error::unprocessable("There is no file: the upload has no part `file`"))?;
    verify_size(first.written.size, properties.size_bytes)?;
    verify_md5(&first.written.md5, properties.md5())?;
    verify_md5(&first.written.md5, cx.header("content-md5"))?;
    first.metadata = describe(properties.described, &first.file_name);
    Ok(form)
}

async fn receive_file(parts: &mut Parts, part: &mut Field<'_>, incoming: &mut Incoming<'_>) -> Result<Received> {
    let sent_name = part.file_name().unwrap_or_default().to_owned();
    let mut beginning = Vec::new();
    let digest = part.headers().get("content-md5").map(|md5| String::from_utf8_lossy(md5.as_bytes()).into_owned());
    while let Some(piece) = parts.piece_of_file(part).await? {
        beginning.extend_from_slice(&piece[..piece.len().min(citation::MAX_BYTES - beginning.len())]);
        incoming.write(&piece).await?;
    }
    let length = part.headers().get("content-length").and_then(|length| length.to_str().ok()?.parse().ok());
    verify_size(incoming.size(), length)?;
    Received::new(incoming.finish().await?, sent_name, beginning, digest)
}
