//! A request's body on its way to a guest.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use futures::{StreamExt, stream};
use http_body::{Body, Frame};
use http_body_util::{BodyExt, Empty, StreamBody};
use hyper::body::Incoming;
use wasmtime_wasi_http::{Error, WasiBody};

use crate::{deadline::Deadline, log};

/// How long the host goes on reading a body that nobody wants.
const LINGER: Duration = Duration::from_secs(5);

/// A body with no bytes.
pub fn empty() -> WasiBody {
    Empty::new().map_err(Error::from).boxed_unsync()
}

/// The body for a guest to read. It extends the deadline as it arrives, and fails once the deadline has passed.
pub fn with_deadline(body: Incoming, deadline: Arc<Deadline>) -> WasiBody {
    if body.is_end_stream() {
        return empty();
    }
    let frames = stream::try_unfold(Reader { body: Some(body), deadline }, |mut reader| async move {
        let frame = reader.next_frame().await?;
        Ok(frame.map(|frame| (frame, reader)))
    });
    StreamBody::new(frames.fuse()).boxed_unsync()
}

/// Reads what is left of a body in the background, for a few seconds at most.
///
/// Closing on a client that is still sending resets the connection, and the client would never see the reply.
pub fn discard(mut body: Incoming) {
    if body.is_end_stream() {
        return;
    }
    // There is no runtime while the server shuts down, and then no reply is left to save.
    let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
    runtime.spawn(async move {
        // An error here means that the client has gone, which ends the wait as well.
        let read_to_end = async { while let Some(Ok(_)) = body.frame().await {} };
        if tokio::time::timeout(LINGER, read_to_end).await.is_err() {
            log::debug!("a client was still sending a body that nobody reads");
        }
    });
}

struct Reader {
    /// `None` only while it is dropped.
    body: Option<Incoming>,
    deadline: Arc<Deadline>,
}

impl Reader {
    async fn next_frame(&mut self) -> Result<Option<Frame<Bytes>>, Error> {
        let Some(body) = &mut self.body else { return Ok(None) };
        let frame = tokio::select! {
            biased;
            frame = body.frame() => frame.transpose()?,
            () = self.deadline.passed_by(Duration::ZERO) => return Err(Error::ConnectionReadTimeout),
        };
        if let Some(data) = frame.as_ref().and_then(Frame::data_ref) {
            self.deadline.extend_for(data.len());
        }
        Ok(frame)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        if let Some(body) = self.body.take() {
            discard(body);
        }
    }
}
