//! A handler's answer.

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use http_body::Frame;
use http_body_util::StreamBody;
use model::Result;
use platform::{instance::Reserved, log, object_store::ByteStream};

/// A larger body has its instance to itself while it is sent, so that slow clients cannot fill one between them.
const SHARED_BYTES: usize = 4 << 20;

pub(crate) enum Body {
    Whole(Bytes),
    /// Give the length wherever it can be known: a chunked reply waits 44 ms for an ACK on Spin.
    Stream {
        length: Option<u64>,
        bytes: ByteStream,
    },
}

impl Body {
    pub(crate) fn length(&self) -> Option<u64> {
        match self {
            Self::Whole(bytes) => Some(bytes.len() as u64),
            Self::Stream { length, .. } => *length,
        }
    }

    pub(crate) fn into_stream(self) -> ByteStream {
        match self {
            Self::Whole(bytes) if bytes.len() > SHARED_BYTES => {
                let reserved = Reserved::for_this_request();
                let release = stream::once(async move { drop(reserved) }).filter_map(|()| async { None });
                stream::iter([Ok(bytes)]).chain(release).boxed_local()
            }
            Self::Whole(bytes) => stream::iter([Ok(bytes)]).boxed_local(),
            Self::Stream { bytes, .. } => {
                bytes.inspect_err(|error| log::warn!("a reply broke off: {error:#}")).boxed_local()
            }
        }
    }
}

/// What a handler answers with. The ETag and the headers of CORS and CSRF are added afterwards.
pub struct Reply {
    /// The HTTP status.
    pub status: StatusCode,
    /// The headers so far.
    pub headers: HeaderMap,
    /// Why the request was refused, if it was.
    pub refusal: Option<String>,
    pub(crate) body: Body,
    /// The revision of the record that the body shows, for its ETag.
    pub(crate) revision: Option<i64>,
    pub(crate) renews_csrf_token: bool,
}

impl Reply {
    /// A reply with no body.
    pub fn empty(status: StatusCode) -> Self {
        Self {
            status,
            headers: HeaderMap::new(),
            refusal: None,
            body: Body::Whole(Bytes::new()),
            revision: None,
            renews_csrf_token: false,
        }
    }

    /// The reply 204.
    pub fn no_content() -> Self {
        Self::empty(StatusCode::NO_CONTENT)
    }

    /// The reply 200 with a HAL document.
    pub fn hal(json: String) -> Self {
        Self::document(StatusCode::OK, "application/hal+json;charset=UTF-8", json)
    }

    /// A reply in plain JSON.
    pub fn json(status: StatusCode, json: &serde_json::Value) -> Self {
        Self::document(status, "application/json;charset=UTF-8", json.to_string())
    }

    /// The reply 200 with a value as plain JSON.
    pub fn serialized(value: &impl serde::Serialize) -> Result<Self> {
        Ok(Self::document(StatusCode::OK, "application/json;charset=UTF-8", serde_json::to_string(value)?))
    }

    /// The reply 200 with an XML document.
    pub fn xml(text: String) -> Self {
        Self::document(StatusCode::OK, "text/xml;charset=UTF-8", text)
    }

    /// A reply of any media type, whose whole body is at hand.
    pub fn document(status: StatusCode, media_type: &'static str, content: impl Into<Bytes>) -> Self {
        let mut reply = Self { body: Body::Whole(content.into()), ..Self::empty(status) };
        reply.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
        reply
    }

    /// A reply whose body is sent as it is read. Give the length if it is known.
    pub fn stream(status: StatusCode, length: impl Into<Option<u64>>, bytes: ByteStream) -> Self {
        Self { body: Body::Stream { length: length.into(), bytes }, ..Self::empty(status) }
    }

    /// Sets a header. It fails if the value has a character that no header may have.
    pub fn with_header(mut self, name: impl header::IntoHeaderName, value: impl AsRef<str>) -> Result<Self> {
        self.headers.insert(name, HeaderValue::from_str(value.as_ref())?);
        Ok(self)
    }

    /// Sets a header on a reply that is sent in any case. A value that no header may have is logged and left out.
    pub fn set_header(&mut self, name: header::HeaderName, value: String) {
        match HeaderValue::try_from(value) {
            Ok(value) => {
                self.headers.insert(name, value);
            }
            Err(cause) => log::warn!("the header {name} was left out of a reply: {cause}"),
        }
    }

    /// Replaces the status.
    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    /// Gives the client a new CSRF token, as is needed after a login or a logout.
    pub fn with_new_csrf_token(self) -> Self {
        Self { renews_csrf_token: true, ..self }
    }

    /// The reply as it is sent, with the headers that all replies carry.
    pub(crate) fn into_http(
        self,
        is_head: bool,
    ) -> http::Response<impl http_body::Body<Data = Bytes, Error = anyhow::Error>> {
        let Self { status, mut headers, body, .. } = self;
        let length = body.length();
        let allows_body = !matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
        if allows_body && let Some(length) = length {
            headers.insert(header::CONTENT_LENGTH, length.into());
        }
        // What a reply holds depends on who asks and on today's date, so no shared cache may keep it unasked.
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("private, no-cache"));
        let is_compressed = headers.contains_key(header::CONTENT_ENCODING);
        let varies_by = if is_compressed { "Origin, Authorization, Accept-Encoding" } else { "Origin, Authorization" };
        headers.insert(header::VARY, HeaderValue::from_static(varies_by));
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));

        let sends_body = allows_body && !is_head && length != Some(0);
        let bytes = if sends_body { body.into_stream() } else { stream::empty().boxed_local() };
        let mut response = http::Response::new(StreamBody::new(bytes.map_ok(Frame::data)));
        *response.status_mut() = status;
        *response.headers_mut() = headers;
        response
    }
}
