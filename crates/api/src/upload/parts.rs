//! Reads a multipart body in bounded memory.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    task::{Poll, ready},
};

use bytes::Bytes;
use futures::StreamExt;
use http::header;
use model::{Error, Result};
use multer::{Constraints, Field, Multipart, SizeLimit};

use crate::{BodyStream, Context};

/// The most that the parts which are not files may have together.
const MAX_OTHER_BYTES: u64 = 1 << 20;
/// Room for the boundaries and the parts' headers.
const MAX_FRAMING_BYTES: u64 = 1 << 20;

/// The parts of a `multipart/form-data` body, one after the other.
pub struct Parts {
    parser: Multipart<'static>,
    /// The most that the files may have together.
    max_file_bytes: u64,
    file_bytes: u64,
    other_bytes: u64,
    /// What the parser has taken in since it last gave anything out.
    held: Arc<AtomicUsize>,
}

/// The error 413 for a file of more than `limit` bytes.
pub fn too_large(limit: u64) -> Error {
    Error::TooLarge(format!("A file may have {limit} bytes, and so may the files of one request together"))
}

impl Parts {
    pub fn open(cx: &Context, body: BodyStream, max_file_bytes: u64) -> Result<Self> {
        let whole = max_file_bytes.saturating_add(MAX_OTHER_BYTES + MAX_FRAMING_BYTES);
        let declared = cx.header(header::CONTENT_LENGTH).and_then(|length| length.parse::<u64>().ok());
        if declared.is_some_and(|length| length > whole) {
            return Err(too_large(max_file_bytes));
        }
        let boundary = cx.header(header::CONTENT_TYPE).and_then(|kind| multer::parse_boundary(kind).ok());
        let boundary = boundary
            .ok_or_else(|| Error::unprocessable("There is no file: send multipart/form-data with a part `file`"))?;
        let held = Arc::<AtomicUsize>::default();
        let limits = Constraints::new().size_limit(SizeLimit::new().whole_stream(whole));
        let parser = Multipart::with_constraints(paced(body, held.clone()), boundary, limits);
        Ok(Self { parser, max_file_bytes, file_bytes: 0, other_bytes: 0, held })
    }

    /// Read each part to its end before asking for the next.
    pub async fn next(&mut self) -> Result<Option<Field<'static>>> {
        self.parser.next_field().await.map_err(unreadable)
    }

    /// The next bytes of a file, or `None` at its end.
    pub async fn piece_of_file(&mut self, part: &mut Field<'_>) -> Result<Option<Bytes>> {
        let Some(piece) = self.piece_of(part).await? else { return Ok(None) };
        self.file_bytes += piece.len() as u64;
        if self.file_bytes > self.max_file_bytes {
            return Err(too_large(self.max_file_bytes));
        }
        Ok(Some(piece))
    }

    /// The whole of a part that is not a file.
    pub async fn small(&mut self, part: &mut Field<'_>) -> Result<Vec<u8>> {
        let mut whole = Vec::new();
        while let Some(piece) = self.piece_of(part).await? {
            self.other_bytes += piece.len() as u64;
            if self.other_bytes > MAX_OTHER_BYTES {
                let message = format!("The parts other than files may have {MAX_OTHER_BYTES} bytes together");
                return Err(Error::TooLarge(message));
            }
            whole.extend_from_slice(&piece);
        }
        Ok(whole)
    }

    async fn piece_of(&self, part: &mut Field<'_>) -> Result<Option<Bytes>> {
        self.held.store(0, Relaxed);
        part.chunk().await.map_err(unreadable)
    }
}

/// multer buffers for as long as the stream is ready, and while it looks for a boundary or the end of a
/// header. So the stream pauses after each piece, and fails when too much is held.
fn paced(mut body: BodyStream, held: Arc<AtomicUsize>) -> impl futures::Stream<Item = io::Result<Bytes>> {
    let mut just_gave = false;
    futures::stream::poll_fn(move |context| {
        if std::mem::take(&mut just_gave) {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        let piece = ready!(body.poll_next_unpin(context));
        just_gave = true;
        let length = piece.as_ref().and_then(|piece| piece.as_ref().ok()).map_or(0, Bytes::len);
        if held.fetch_add(length, Relaxed) as u64 > MAX_FRAMING_BYTES {
            return Poll::Ready(Some(Err(io::Error::other("no part starts"))));
        }
        Poll::Ready(piece)
    })
}

fn unreadable(error: multer::Error) -> Error {
    match error {
        multer::Error::StreamSizeExceeded { limit } => too_large(limit - MAX_OTHER_BYTES - MAX_FRAMING_BYTES),
        other => Error::bad_request(format!("The upload is malformed or was cut off: {other}")),
    }
}
