//! Where the bytes of files are kept. No store is ever listed: the database knows every key.

mod embedded;
mod s3;

use std::{ops::Range, time::Duration};

use anyhow::Result;
use async_trait::async_trait;
use bytes::Bytes;
use futures::stream::LocalBoxStream;

pub use self::embedded::scrub as scrub_embedded;
use crate::variables;

/// The bytes of a file, in pieces.
pub type ByteStream = LocalBoxStream<'static, Result<Bytes>>;

/// A place that keeps files under keys. A file is written in parts, and can be read from any offset.
#[async_trait(?Send)]
pub trait ObjectStore {
    /// The size of every part of an upload but the last.
    fn part_bytes(&self) -> usize;

    /// Stores one full part. More may follow.
    async fn append(&self, upload: &mut Upload, part: Bytes) -> Result<()>;

    /// Stores the rest, which may be empty. Once this returns, the whole object is durable.
    async fn finish(&self, upload: &mut Upload, rest: Bytes) -> Result<()>;

    /// Exactly the bytes of `range`, or an error: never fewer.
    fn read(self: Box<Self>, key: String, range: Range<u64>) -> ByteStream;

    /// A URL at which anyone can read the object for a while, if the store has such URLs.
    fn signed_url(&self, _key: &str, _link: &Link) -> Option<String> {
        None
    }

    /// Removes an object, finished or not. Removing it again does no harm.
    async fn delete(&self, key: &str, upload_id: Option<&str>) -> Result<()>;
}

/// How a store should answer at a signed URL.
pub struct Link<'a> {
    /// The reply's `Content-Type`.
    pub media_type: &'a str,
    /// Its `Content-Disposition`.
    pub disposition: &'a str,
    /// For how long a download can be begun.
    pub lifetime: Duration,
}

/// An object that is being written.
pub struct Upload {
    key: String,
    /// The store's name for an unfinished upload, where it has one.
    pub id: Option<String>,
    /// What the store answered for each part so far.
    pub receipts: Vec<String>,
}

impl Upload {
    /// Starts an object under `key`. Nothing is stored before its first part.
    pub fn new(key: &str) -> Self {
        Self { key: key.to_owned(), id: None, receipts: Vec::new() }
    }
}

/// Which object store holds a file. Each file records it, so a site that moves to S3 can still read its older files.
#[derive(Clone, Copy)]
pub enum StoreName {
    /// The host's key-value store, which needs no setup.
    Embedded,
    /// The bucket that the `s3_` variables name.
    S3,
}

impl StoreName {
    /// S3 if the site has set `s3_endpoint`, or else the embedded store.
    pub fn for_new_files() -> Result<Self> {
        Ok(if variables::optional("s3_endpoint")?.is_some() { Self::S3 } else { Self::Embedded })
    }

    /// The name that the database records for each file.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Embedded => "embedded",
            Self::S3 => "s3",
        }
    }

    /// The store that [`as_str`](Self::as_str) gives this name for.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Embedded, Self::S3].into_iter().find(|store| store.as_str() == name)
    }

    /// Makes the store ready for use, from the site's variables.
    pub fn open(self) -> Result<Box<dyn ObjectStore>> {
        Ok(match self {
            Self::Embedded => Box::new(embedded::Embedded::open()?),
            Self::S3 => Box::new(s3::S3::from_variables()?),
        })
    }
}
