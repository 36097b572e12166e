//! Compresses a reply's body.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use futures::{StreamExt, TryStreamExt, stream};
use platform::object_store::ByteStream;

/// The same bytes in the format gzip.
pub(crate) fn compress(bytes: ByteStream) -> ByteStream {
    let encoder = GzEncoder::new(Vec::new(), Compression::new(3));
    let pieces = stream::try_unfold((bytes, Some(encoder)), |(mut bytes, encoder)| async move {
        let Some(mut encoder) = encoder else { return Ok(None) };
        let Some(piece) = bytes.try_next().await? else {
            return Ok(Some((encoder.finish()?.into(), (bytes, None))));
        };
        encoder.write_all(&piece)?;
        let compressed = std::mem::take(encoder.get_mut());
        Ok(Some((compressed.into(), (bytes, Some(encoder)))))
    });
    pieces.boxed_local()
}
