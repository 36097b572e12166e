//! A handler's answer.

use bytes::Bytes;
use http::{HeaderMap, HeaderValue, StatusCode, header};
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
}
