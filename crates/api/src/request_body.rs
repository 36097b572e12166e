//! Reading request bodies. `Content-Encoding` is ignored: dspace-rest-client declares gzip and sends none.

use bytes::Bytes;
use formats::text::last_segment;
use futures::{StreamExt, TryStreamExt, future::LocalBoxFuture, stream::BoxStream};
use http::{
    header::{CONTENT_LENGTH, CONTENT_TYPE},
    request::Parts,
};
use http_body_util::BodyExt;
use model::{Error, Kind, Result, ids::ObjectId, patch::Operation};
use platform::instance::Reserved;
use serde::de::DeserializeOwned;
use spin_sdk::wasip3::http_compat::IncomingRequestBody;
use store::objects::{self, Identified, handles};

use crate::{
    Context,
    context::{decode_pairs, header},
    parse_uuid,
};

/// The limit for every body but a file's.
const MAX_BYTES: usize = 4 << 20;
const MAX_URIS: usize = 10_000;

/// A request's body, in the pieces in which it arrives.
pub type BodyStream = BoxStream<'static, std::io::Result<Bytes>>;

pub(crate) fn stream(body: IncomingRequestBody) -> BodyStream {
    body.into_data_stream().map_err(|code| std::io::Error::other(code.to_string())).boxed()
}

/// Reads a whole body and reserves the instance: a write may wait for the database's lock, and no read should wait with
/// it.
pub(crate) async fn collect(head: &Parts, pieces: BodyStream) -> Result<(Bytes, Option<Reserved>)> {
    let (body, instance) = Reserved::for_this_request().unless_long(collect_up_to(head, pieces, MAX_BYTES)).await;
    Ok((body?, instance))
}

/// The next piece of a body, or `None` at its end. A body that is cut off is 400.
pub async fn next_piece(pieces: &mut BodyStream) -> Result<Option<Bytes>> {
    pieces.try_next().await.map_err(|_| Error::bad_request("The request's body was cut off"))
}

async fn collect_up_to(head: &Parts, mut pieces: BodyStream, max_bytes: usize) -> Result<Bytes> {
    let too_large = || Err(Error::TooLarge(format!("A request's body may have {max_bytes} bytes")));
    if header(head, CONTENT_LENGTH).and_then(|length| length.parse().ok()) > Some(max_bytes as u64) {
        return too_large();
    }
    let mut body = Vec::new();
    while let Some(piece) = next_piece(&mut pieces).await? {
        if body.len() + piece.len() > max_bytes {
            return too_large();
        }
        body.extend_from_slice(&piece);
    }
    Ok(body.into())
}

impl Context<'_> {
    /// The body without the byte-order mark that editors on Windows put in front of UTF-8.
    fn content(&self) -> &[u8] {
        let body = self.body.get().map_or(&[][..], |body| body);
        body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body)
    }

    /// Reads the whole body, so that a streaming handler can call [`json`](Self::json) and the like.
    pub fn read_body(&self, body: BodyStream) -> LocalBoxFuture<'_, Result<()>> {
        Box::pin(async move {
            let (whole, instance) = collect(self.head, body).await?;
            self.instance.set(instance);
            self.body.get_or_init(|| whole);
            Ok(())
        })
    }

    /// Reads a whole body of up to `max_bytes`, for an endpoint whose limit is not the usual one.
    pub fn large_body(&self, body: BodyStream, max_bytes: usize) -> LocalBoxFuture<'_, Result<Bytes>> {
        Box::pin(async move { collect_up_to(self.head, body, max_bytes).await })
    }

    /// Whether `Content-Type` starts with this media type, which must be in lower case.
    pub fn has_body_of(&self, media_type: &str) -> bool {
        self.header(CONTENT_TYPE).is_some_and(|kind| kind.to_ascii_lowercase().starts_with(media_type))
    }

    /// Reads the body as a JSON object. An empty body is 400, and one that does not fit `T` is 422.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_slice(self.json_object()?)
            .map_err(|error| Error::unprocessable(format!("The body is not valid: {error}")))
    }

    /// The body, if it starts as a JSON object does.
    fn json_object(&self) -> Result<&[u8]> {
        if self.content().trim_ascii().is_empty() {
            return Err(Error::bad_request("The request needs a JSON body"));
        }
        if !self.content().trim_ascii_start().starts_with(b"{") {
            return Err(Error::unprocessable("The body must be a JSON object, in UTF-8"));
        }
        Ok(self.content())
    }

    /// Reads the body as a JSON Patch.
    pub fn patch(&self) -> Result<Vec<Operation>> {
        Operation::parse_list(self.content())
    }

    /// The fields of a form body, and then the query's.
    pub fn form_fields(&self) -> Vec<(String, String)> {
        [decode_pairs(self.content()), self.query.clone()].concat()
    }

    /// A field of a form body, or else of the query.
    pub fn form_field(&self, name: &str) -> Option<String> {
        self.form_fields().into_iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// The entries of a `text/uri-list` body: one at least.
    pub fn uris(&self) -> Result<Vec<&str>> {
        if !self.has_body_of("text/uri-list") {
            return Err(Error::UnsupportedMediaType("The body must be a text/uri-list".into()));
        }
        let text = str::from_utf8(self.content()).map_err(|_| Error::unprocessable("The list of URIs is not UTF-8"))?;
        let lines = text.split(['\n', '\r']).map(str::trim);
        let uris: Vec<_> = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
        match uris.len() {
            1..=MAX_URIS => Ok(uris),
            _ => Err(Error::unprocessable(format!("The body must list 1 to {MAX_URIS} URIs"))),
        }
    }

    /// The only entry of a `text/uri-list` body.
    pub fn uri(&self) -> Result<&str> {
        match self.uris()?[..] {
            [uri] => Ok(uri),
            _ => Err(Error::bad_request("The body must list exactly one URI")),
        }
    }

    /// The id of the object that a UUID or a handle names.
    pub fn identify(&self, name: &str, kinds: &[Kind]) -> Result<ObjectId> {
        let uuid = parse_uuid(name).or(handles::resolve(&self.db, name)?.map(|holder| holder.uuid));
        if let Some(uuid) = uuid
            && let Some(Identified { id, kind }) = objects::identify(&self.db, uuid)?
            && kinds.contains(&kind)
        {
            return Ok(id);
        }
        let wanted: Vec<_> = kinds.iter().map(|kind| kind.as_str()).collect();
        Err(Error::bad_request(format!("There is no {} {name}", wanted.join(" or "))))
    }

    /// The id of the object that a URI or a bare UUID names, which must be of this kind.
    pub fn referent(&self, uri: &str, kind: Kind) -> Result<ObjectId> {
        if let Some(uuid) = parse_uuid(last_segment(uri))
            && let Some(Identified { id, kind: found }) = objects::identify(&self.db, uuid)?
            && found == kind
        {
            return Ok(id);
        }
        Err(Error::unprocessable(format!("There is no {kind} at {uri}")))
    }
}
