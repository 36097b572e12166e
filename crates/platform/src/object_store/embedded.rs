//! Objects as numbered chunks in Spin's key-value store.

use std::ops::Range;

use anyhow::{Context, Result};
use async_trait::async_trait;
use bytes::Bytes;
use futures::StreamExt;

use super::{ByteStream, ObjectStore, Upload};
use crate::key_value::KeyValue;

/// Under the 1 MB that hosted stores allow. Stored files depend on this number: it cannot change.
const CHUNK_BYTES: u64 = 960 << 10;

/// Reading this key has `carrel serve` clear the store's file of deleted values, and answer with a value.
/// Any other host finds nothing under it.
const SCRUB_KEY: &str = "host/scrub";

/// Asks the host to leave nothing of deleted files in the embedded store. Returns whether it has done so.
pub fn scrub() -> Result<bool> {
    Ok(KeyValue::open()?.get(SCRUB_KEY)?.is_some())
}

pub struct Embedded(KeyValue);

fn chunk_key(key: &str, index: u64) -> String {
    format!("blob/{key}/{index}")
}

impl Embedded {
    pub fn open() -> Result<Self> {
        KeyValue::open().map(Self)
    }

    fn read_chunk(&self, key: &str, index: u64, range: &Range<u64>) -> Result<Bytes> {
        let name = chunk_key(key, index);
        let chunk = Bytes::from(self.0.get(&name)?.with_context(|| format!("{name} is missing"))?);
        let offset = index * CHUNK_BYTES;
        let start = range.start.saturating_sub(offset) as usize;
        let end = (range.end - offset).min(CHUNK_BYTES) as usize;
        anyhow::ensure!(end <= chunk.len(), "{name} is too short");
        Ok(chunk.slice(start..end))
    }
}

#[async_trait(?Send)]
impl ObjectStore for Embedded {
    fn part_bytes(&self) -> usize {
        CHUNK_BYTES as usize
    }

    async fn append(&self, upload: &mut Upload, part: Bytes) -> Result<()> {
        let name = chunk_key(&upload.key, upload.receipts.len() as u64);
        self.0.set(&name, &part)?;
        upload.receipts.push(String::new());
        Ok(())
    }

    async fn finish(&self, upload: &mut Upload, rest: Bytes) -> Result<()> {
        if rest.is_empty() { Ok(()) } else { self.append(upload, rest).await }
    }

    fn read(self: Box<Self>, key: String, range: Range<u64>) -> ByteStream {
        let chunks = range.start / CHUNK_BYTES..range.end.div_ceil(CHUNK_BYTES);
        futures::stream::iter(chunks.map(move |index| self.read_chunk(&key, index, &range))).boxed_local()
    }

    async fn delete(&self, key: &str, _: Option<&str>) -> Result<()> {
        let mut chunks = 0;
        while self.0.exists(&chunk_key(key, chunks))? {
            chunks += 1;
        }
        // From the end, so that an interrupted removal leaves chunks that the next one finds.
        for index in (0..chunks).rev() {
            self.0.delete(&chunk_key(key, index))?;
        }
        Ok(())
    }
}
