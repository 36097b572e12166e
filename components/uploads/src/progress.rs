//! What one request of an upload leaves for the next.

use api::upload::hashing;
use md5::{Digest, Md5};
use model::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::{declared::Described, target::Target};

pub type Upload = store::files::uploads::Upload<Progress>;

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub target: Target,
    pub described: Described,
    pub length: u64,
    /// How many bytes are safely stored. The first of them are in the store's parts, and the rest in `held`.
    pub offset: u64,
    /// The state of the MD5 of those bytes.
    hasher: String,
    pub upload_id: Option<String>,
    pub receipts: Vec<String>,
    /// The keys and sizes of blobs with what is not yet a whole part.
    pub held: Vec<(String, u64)>,
    /// The MD5 up to the end of the next part, once a request has begun to store that part.
    pub promised: Option<String>,
    /// The UUID of the bitstream, at the end.
    pub file: Option<String>,
}

impl Progress {
    pub fn new(target: Target, length: u64, described: Described) -> Self {
        let hasher = hashing::save(&Md5::new());
        Self {
            target,
            described,
            length,
            offset: 0,
            hasher,
            upload_id: None,
            receipts: Vec::new(),
            held: Vec::new(),
            promised: None,
            file: None,
        }
    }

    pub fn hasher(&self) -> Result<Md5> {
        hashing::restore(&self.hasher)
    }

    /// `hasher` has taken in these bytes too.
    pub fn advance(&mut self, bytes: usize, hasher: &Md5) {
        self.offset += bytes as u64;
        self.hasher = hashing::save(hasher);
    }

    pub fn held_keys(&self) -> Vec<&str> {
        self.held.iter().map(|(key, _)| key.as_str()).collect()
    }

    pub fn require_room(&self, bytes: u64) -> Result<()> {
        if bytes > self.length - self.offset {
            return Err(Error::TooLarge(format!("The piece goes past the upload's length of {} bytes", self.length)));
        }
        Ok(())
    }
}
