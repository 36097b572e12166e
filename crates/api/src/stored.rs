//! Reads bytes back from the object store.

use std::ops::Range;

use futures::{StreamExt, TryStreamExt, future::LocalBoxFuture, stream};
use model::Result;
use platform::object_store::ByteStream;
use store::files::blobs::Blob;

use crate::upload::store_failed;

/// Streams a range of a blob. The first bytes are read at once, while a failure can still become the reply's status.
pub fn open(blob: Blob, range: Range<u64>) -> LocalBoxFuture<'static, Result<ByteStream>> {
    Box::pin(async move {
        if range.is_empty() {
            return Ok(stream::empty().boxed_local());
        }
        let mut bytes = blob.store.open().map_err(store_failed)?.read(blob.key, range);
        let first = bytes.try_next().await.map_err(store_failed)?;
        Ok(stream::iter(first.map(Ok)).chain(bytes).boxed_local())
    })
}

/// Reads the first `length` bytes of a blob into memory.
pub fn beginning(blob: Blob, length: u64) -> LocalBoxFuture<'static, Result<Vec<u8>>> {
    Box::pin(async move {
        let mut pieces: ByteStream = open(blob, 0..length).await?;
        let mut bytes = Vec::with_capacity(usize::try_from(length)?);
        while let Some(piece) = pieces.try_next().await.map_err(store_failed)? {
            bytes.extend_from_slice(&piece);
        }
        Ok(bytes)
    })
}
