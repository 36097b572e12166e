//! Reads bytes back from the object store.

use std::{ops::Range, time::Duration};

use futures::{StreamExt, TryStreamExt, future::LocalBoxFuture, stream};
use http::{StatusCode, header};
use model::Result;
use platform::object_store::{ByteStream, Link};
use store::files::blobs::Blob;

use crate::{Reply, settings, upload::store_failed};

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

/// A redirect to the blob in its store, if the site wants those and the store can take one.
///
/// Whoever has the address can read the blob, so check the caller's permission first.
pub fn redirect(blob: &Blob, media_type: &str, disposition: &str) -> Result<Option<Reply>> {
    let lifetime = Duration::from_secs(settings::variable("s3_redirect_seconds")?);
    if lifetime.is_zero() {
        return Ok(None);
    }
    let link = Link { media_type, disposition, lifetime };
    let Some(url) = blob.store.open().map_err(store_failed)?.signed_url(&blob.key, &link) else { return Ok(None) };
    let reply = Reply::empty(StatusCode::FOUND).with_header(header::LOCATION, url)?;
    Ok(Some(reply.with_header(header::CACHE_CONTROL, "no-store")?))
}
