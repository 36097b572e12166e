//! Reads bytes back from the object store.

use std::ops::Range;

use futures::{StreamExt, TryStreamExt, stream};
use model::Result;
use platform::object_store::ByteStream;
use store::files::blobs::Blob;

use crate::upload::store_failed;

/// Reads the first bytes now, while a failure can still be a status.
pub async fn open(blob: Blob, range: Range<u64>) -> Result<ByteStream> {
    if range.is_empty() {
        return Ok(stream::empty().boxed_local());
    }
    let mut bytes = blob.store.open().map_err(store_failed)?.read(blob.key, range);
    let first = bytes.try_next().await.map_err(store_failed)?;
    Ok(stream::iter(first.map(Ok)).chain(bytes).boxed_local())
}

pub async fn beginning(blob: Blob, length: u64) -> Result<Vec<u8>> {
    let (mut pieces, mut bytes) = (open(blob, 0..length).await?, Vec::with_capacity(usize::try_from(length)?));
    while let Some(piece) = pieces.try_next().await.map_err(store_failed)? {
        bytes.extend_from_slice(&piece);
    }
    Ok(bytes)
}
