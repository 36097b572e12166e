//! Hands a reply to the host, with the headers that all replies carry.

use bytes::Bytes;
use futures::TryStreamExt;
use http::{HeaderMap, HeaderValue, Method, StatusCode, header, request::Parts};
use http_body::Frame;
use http_body_util::StreamBody;
use spin_sdk::{
    http::IntoResponse,
    wasip3::{
        self,
        http::types::{ErrorCode, Fields, Response},
        wit_future, wit_stream,
    },
};

use crate::{Reply, reply::Body};

pub async fn response(head: &Parts, reply: Reply) -> Result<Response, ErrorCode> {
    let Reply { status, mut headers, body, .. } = reply;
    let length = match &body {
        Body::Whole(bytes) => bytes.len() as u64,
        Body::Stream { length, .. } => *length,
    };
    let has_no_body = matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
    if !has_no_body {
        headers.insert(header::CONTENT_LENGTH, length.into());
    }
    // What a reply holds depends on who asks and on today's date, so no shared cache may keep it.
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    headers.insert(header::VARY, HeaderValue::from_static("Origin, Authorization"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    match body {
        _ if has_no_body || length == 0 || head.method == Method::HEAD => whole(status, headers, Bytes::new()).await,
        Body::Whole(bytes) => whole(status, headers, bytes).await,
        Body::Stream { bytes, .. } => {
            let frames =
                bytes.inspect_err(|error| platform::log!("a download broke off: {error:#}")).map_ok(Frame::data);
            let mut response = http::Response::new(StreamBody::new(frames));
            (*response.status_mut(), *response.headers_mut()) = (status, headers);
            response.into_response()
        }
    }
}

/// The body is on offer before the host has the head, so that both can leave in one packet.
/// On Spin, a second packet waits 44 ms for the client's ACK of the first.
async fn whole(status: StatusCode, headers: HeaderMap, bytes: Bytes) -> Result<Response, ErrorCode> {
    let fields = Fields::try_from(headers).map_err(|error| ErrorCode::InternalError(Some(error.to_string())))?;
    let ((mut writer, contents), (end, trailers)) = (wit_stream::new(), wit_future::new(|| Ok(None)));
    let (response, _) = Response::new(fields, Some(contents), trailers);
    response.set_status_code(status.as_u16()).map_err(|()| ErrorCode::InternalError(None))?;
    // Either write fails only if the client has gone.
    let mut sending = Box::pin(async move {
        if !bytes.is_empty() {
            writer.write_all(bytes.into()).await;
        }
        drop(writer);
        let _ = end.write(Ok(None)).await;
    });
    if futures::poll!(&mut sending).is_pending() {
        wasip3::spawn(sending);
    }
    Ok(response)
}
