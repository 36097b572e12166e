//! A handler's answer.

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use http_body::Frame;
use http_body_util::StreamBody;
use model::Result;
use platform::object_store::ByteStream;

pub(crate) enum Body {
    Whole(Bytes),
    /// Give the length wherever it can be known: a chunked reply waits 44 ms for an ACK on Spin.
    Stream {
        length: Option<u64>,
        bytes: ByteStream,
    },
}

impl Body {
    fn length(&self) -> Option<u64> {
        match self {
            Self::Whole(bytes) => Some(bytes.len() as u64),
            Self::Stream { length, .. } => *length,
        }
    }

    fn into_stream(self) -> ByteStream {
        match self {
            Self::Whole(bytes) => stream::iter([Ok(bytes)]).boxed_local(),
            Self::Stream { bytes, .. } => {
                bytes.inspect_err(|error| platform::log!("a download broke off: {error:#}")).boxed_local()
            }
        }
    }
}

pub struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    /// Why the request was refused, if it was.
    pub refusal: Option<String>,
    pub(crate) body: Body,
    /// The revision of the record that the body shows, for its ETag.
    pub(crate) revision: Option<i64>,
    pub(crate) renews_csrf_token: bool,
}

impl Reply {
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

    pub fn no_content() -> Self {
        Self::empty(StatusCode::NO_CONTENT)
    }

    pub fn hal(json: String) -> Self {
        Self::document(StatusCode::OK, "application/hal+json;charset=UTF-8", json)
    }

    pub fn json(status: StatusCode, json: &serde_json::Value) -> Self {
        Self::document(status, "application/json;charset=UTF-8", json.to_string())
    }

    pub fn serialized(value: &impl serde::Serialize) -> Result<Self> {
        Ok(Self::document(StatusCode::OK, "application/json;charset=UTF-8", serde_json::to_string(value)?))
    }

    pub fn xml(text: String) -> Self {
        Self::document(StatusCode::OK, "text/xml;charset=UTF-8", text)
    }

    pub fn document(status: StatusCode, media_type: &'static str, content: impl Into<Bytes>) -> Self {
        let mut reply = Self { body: Body::Whole(content.into()), ..Self::empty(status) };
        reply.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
        reply
    }

    pub fn stream(status: StatusCode, length: impl Into<Option<u64>>, bytes: ByteStream) -> Self {
        Self { body: Body::Stream { length: length.into(), bytes }, ..Self::empty(status) }
    }

    pub fn with_header(mut self, name: impl header::IntoHeaderName, value: impl AsRef<str>) -> Result<Self> {
        self.headers.insert(name, HeaderValue::from_str(value.as_ref())?);
        Ok(self)
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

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
        // What a reply holds depends on who asks and on today's date, so no shared cache may keep it.
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("private, no-cache"));
        headers.insert(header::VARY, HeaderValue::from_static("Origin, Authorization"));
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));

        let sends_body = allows_body && !is_head && length != Some(0);
        let bytes = if sends_body { body.into_stream() } else { stream::empty().boxed_local() };
        let mut response = http::Response::new(StreamBody::new(bytes.map_ok(Frame::data)));
        *response.status_mut() = status;
        *response.headers_mut() = headers;
        response
    }
}
