//! Takes a multipart upload: the part `file`, and before or after it the optional part `properties`.

mod incoming;
mod parts;
use base64::{Engine, prelude::BASE64_STANDARD};
use formats::citation;
use model::{
    Error, Metadata, Result,
    config::submission::{SectionType, Submissions},
    metadata::TITLE,
};
use multer::Field;
use platform::instance::Reserved;
use serde::Deserialize;
use store::{
    Object, Tx,
    files::{
        bitstreams::{self, Holder},
        blobs::Written,
    },
    registry::bitstream_formats,
    settings::config,
    submission::{
        attachments,
        submissions::{Editable, Submission},
    },
};

use self::parts::Parts;
pub use self::{
    incoming::{Incoming, open_for_writing},
    parts::too_large,
};
use crate::{BodyStream, Context, objects::Described, settings};

const MAX_FILES: usize = 50;

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Properties {
    #[serde(flatten)]
    described: Described,
    size_bytes: Option<u64>,
    check_sum: Option<Checksum>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Checksum {
    value: Option<String>,
    check_sum_algorithm: Option<String>,
}

/// A file whose bytes are stored and verified, and which has no record yet.
pub struct Received {
    written: Written,
    pub metadata: Metadata,
    pub file_name: String,
    beginning: Vec<u8>,
}

impl Received {
    /// Fails unless the bytes have the MD5 that was declared, in hex or in Base64.
    pub fn new(written: Written, file_name: String, beginning: Vec<u8>, md5: Option<String>) -> Result<Self> {
        verify(&written, None, md5.as_slice())?;
        Ok(Self { written, metadata: describe(Described::default(), &file_name), file_name, beginning })
    }

    /// Makes it the last of a submission's uploads.
    pub fn attach_to_submission(mut self, cx: &Context, tx: &Tx, submission: &Editable) -> Result<Object> {
        require_upload_section(submission)?;
        self.metadata.set("dc.source", &self.file_name);
        self.attach(cx, tx, Holder::Bundle(&attachments::uploads_to_add_to(tx, &cx.actor, submission)?))
    }

    /// Makes it a file of a bundle, or a container's logo.
    pub fn attach(&self, cx: &Context, tx: &Tx, holder: Holder) -> Result<Object> {
        let names = [self.metadata.first(TITLE).unwrap_or_default(), &self.file_name];
        let format = bitstream_formats::detect(tx, names, infer::get(&self.beginning).map(|kind| kind.mime_type()))?;
        bitstreams::create(tx, &cx.actor, holder, &self.written, format, &self.metadata)
    }

    /// All of the bytes, if the file is small enough to be a reference.
    pub fn content(&self) -> Option<&[u8]> {
        Some(&self.beginning[..]).filter(|bytes| bytes.len() as u64 == self.written.size)
    }
}

pub fn require_upload_section(submission: &Submission) -> Result<()> {
    let forms = config::load::<Submissions>()?;
    let takes_files = forms.sections_for(&submission.collection).any(|section| section.kind == SectionType::Upload);
    if takes_files { Ok(()) } else { Err(Error::unprocessable("Deposits in this collection take no files")) }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// The contract has any further files ignored.
    FirstFile,
    AllFiles,
}

#[derive(Default)]
pub struct Form {
    /// One at least.
    pub files: Vec<Received>,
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
    let limit = settings::variable("max_upload_bytes")?;
    let parts = Parts::open(cx, body, limit)?;
    let _instance = Reserved::for_this_request();
    let mut begun = Vec::new();
    let outcome = receive(cx, parts, wanted, &mut begun).await.and_then(record);
    if outcome.is_err() {
        for incoming in begun {
            incoming.abandon().await;
        }
    }
    outcome
}

/// Stores bytes of Carrel's own. If they never become a file, the sweep removes them.
pub async fn store_bytes(cx: &Context<'_>, bytes: &[u8]) -> Result<Written> {
    let mut incoming = Incoming::begin(&cx.db)?;
    incoming.write(bytes).await?;
    incoming.finish().await
}

/// The part `properties` of a form that starts a script, and its file if it has one. The sweep removes a file that is not used.
pub async fn script_form(
    cx: &Context<'_>,
    body: BodyStream,
    max_file_bytes: u64,
) -> Result<(Vec<u8>, Option<(String, Written)>)> {
    let (mut parts, mut properties, mut file) = (Parts::open(cx, body, max_file_bytes)?, Vec::new(), None);
    while let Some(mut part) = parts.next().await? {
        match part.name() {
            Some("file") if file.is_some() || max_file_bytes == 0 => {
                return Err(Error::bad_request("No such file is wanted here"));
            }
            Some("file") => {
                let received = receive_file(&parts, &mut part, &mut Incoming::begin(&cx.db)?).await?;
                file = Some((received.file_name, received.written));
            }
            Some("properties") => properties = parts.small(&mut part).await?,
            _ => drop(parts.small(&mut part).await?),
        }
    }
    Ok((properties, file))
}

/// The cause may name the store's hosts and keys, so it goes to the log alone.
pub fn store_failed(cause: anyhow::Error) -> Error {
    platform::log!("the file store failed: {cause:#}");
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
    let (mut form, mut properties) = (Form::default(), Properties::default());
    while let Some(mut part) = parts.next().await? {
        match part.name() {
            Some("file") if begun.len() == MAX_FILES => {
                return Err(Error::TooLarge(format!("One request may bring {MAX_FILES} files")));
            }
            Some("file") if begun.is_empty() || wanted == Wanted::AllFiles => {
                let incoming = begun.push_mut(Incoming::begin(&cx.db)?);
                form.files.push(receive_file(&parts, &mut part, incoming).await?);
            }
            Some("properties") => properties = parse_properties(&parts.small(&mut part).await?)?,
            Some("owningCollection") => {
                form.owning_collection = Some(String::from_utf8_lossy(&parts.small(&mut part).await?).into())
            }
            _ => while parts.piece_of(&mut part).await?.is_some() {},
        }
    }
    let first = form
        .files
        .first_mut()
        .ok_or_else(|| Error::unprocessable("There is no file: the upload has no part `file`"))?;
    let is_md5 = |sum: &Checksum| sum.check_sum_algorithm.as_ref().is_none_or(|name| name.eq_ignore_ascii_case("MD5"));
    let digests = properties
        .check_sum
        .filter(is_md5)
        .and_then(|sum| sum.value)
        .into_iter()
        .chain(cx.header("content-md5").map(Into::into));
    verify(&first.written, properties.size_bytes, &digests.collect::<Vec<_>>())?;
    first.metadata = describe(properties.described, &first.file_name);
    Ok(form)
}

async fn receive_file(parts: &Parts, part: &mut Field<'_>, incoming: &mut Incoming<'_>) -> Result<Received> {
    let (file_name, mut beginning) = (base_name(part.file_name().unwrap_or_default()), Vec::new());
    let digest = part.headers().get("content-md5").map(|md5| String::from_utf8_lossy(md5.as_bytes()).into_owned());
    while let Some(piece) = parts.piece_of(part).await? {
        if incoming.size() + piece.len() as u64 > parts.max_file_bytes {
            return Err(too_large(parts.max_file_bytes));
        }
        beginning.extend_from_slice(&piece[..piece.len().min(citation::MAX_BYTES - beginning.len())]);
        incoming.write(&piece).await?;
    }
    Received::new(incoming.finish().await?, file_name, beginning, digest)
}

/// Some clients send the file's whole path.
pub fn base_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or_default().to_owned()
}

/// Only the first JSON value counts: dspace-rest-client puts `;application/json` after it.
fn parse_properties(text: &[u8]) -> Result<Properties> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let first = serde_json::Deserializer::from_slice(text).into_iter().next().transpose();
    Ok(first
        .map_err(|error| Error::unprocessable(format!("The part `properties` is not valid: {error}")))?
        .unwrap_or_default())
}

fn verify(written: &Written, declared_size: Option<u64>, digests: &[String]) -> Result<()> {
    let Written { size, md5, .. } = written;
    if let Some(declared) = declared_size.filter(|declared| declared != size) {
        return Err(Error::PreconditionFailed(format!("The file has {size} bytes, not the declared {declared}")));
    }
    let agrees = |digest: &str| {
        digest.eq_ignore_ascii_case(md5) || BASE64_STANDARD.decode(digest).is_ok_and(|raw| hex::encode(raw) == *md5)
    };
    match digests.iter().find(|digest| !agrees(digest.trim())) {
        Some(wrong) => Err(Error::PreconditionFailed(format!("The file's MD5 is {md5}, not the declared {wrong}"))),
        None => Ok(()),
    }
}

/// The title is the `name` of the properties, else their dc.title, else the name that the file came with.
fn describe(described: Described, file_name: &str) -> Metadata {
    let (name, mut metadata) = (described.name.clone().filter(|name| !name.trim().is_empty()), described.metadata());
    match (name, metadata.first(TITLE)) {
        (Some(name), title) if title != Some(&name) => metadata.set(TITLE, name),
        (None, None) if !file_name.is_empty() => metadata.set(TITLE, file_name),
        _ => {}
    }
    metadata
}
