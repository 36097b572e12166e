//! Works out the checksums of a stored file, in as many steps as that takes.

use std::time::Instant;

use api::{stored, upload::hashing};
use futures::TryStreamExt;
use md5::Md5;
use model::Result;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use store::{
    files::fixity::{Digests, Subject},
    jobs::pace,
};

const MEBIBYTES_AT_ONCE: u32 = 5120;

/// How far a file has been read.
#[derive(Serialize, Deserialize)]
pub struct Partial {
    /// The blob's key, which changes when a file is mended.
    key: String,
    offset: u64,
    md5: String,
    sha256: String,
}

/// What a step has found.
pub enum Reading {
    /// The checksums, or `None` if the file cannot be read. The log then has the cause.
    Ended(Option<Digests>),
    /// The step's time or its share of bytes is used up.
    Unfinished(Partial),
}

/// Reads the file from where an earlier step left it, for half the time of a step.
pub async fn go_on(subject: &Subject, earlier: Option<Partial>) -> Result<Reading> {
    let mut reader = Reader::default();
    if let Some(earlier) = earlier.filter(|earlier| earlier.key == subject.blob.key && earlier.offset <= subject.size) {
        reader.offset = earlier.offset;
        reader.md5 = hashing::restore(&earlier.md5)?;
        reader.sha256 = hashing::restore(&earlier.sha256)?;
    }
    let end = subject.size.min(reader.offset + (u64::from(pace::at_once(MEBIBYTES_AT_ONCE)?) << 20));
    let deadline = Instant::now() + pace::step_time()? / 2;
    if reader.read(subject, end, deadline).await.is_err() {
        return Ok(Reading::Ended(None));
    }
    let Reader { offset, md5, sha256 } = reader;
    if offset < subject.size {
        let key = subject.blob.key.clone();
        let partial = Partial { key, offset, md5: hashing::save(&md5), sha256: hashing::save(&sha256) };
        return Ok(Reading::Unfinished(partial));
    }
    Ok(Reading::Ended(Some(Digests { md5: hex::encode(md5.finalize()), sha256: hex::encode(sha256.finalize()) })))
}

#[derive(Default)]
struct Reader {
    offset: u64,
    md5: Md5,
    sha256: Sha256,
}

impl Reader {
    /// `store_failed` logs the cause of an error.
    async fn read(&mut self, subject: &Subject, end: u64, deadline: Instant) -> Result<()> {
        let mut pieces = stored::open(subject.blob.clone(), self.offset..end).await?;
        while let Some(piece) = pieces.try_next().await.map_err(api::upload::store_failed)? {
            self.md5.update(&piece);
            self.sha256.update(&piece);
            self.offset += piece.len() as u64;
            if Instant::now() > deadline {
                break;
            }
        }
        Ok(())
    }
}
