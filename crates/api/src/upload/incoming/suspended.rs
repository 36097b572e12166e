//! A file that a job writes in several steps.
//!
//! A store takes parts of one size. Between steps, the bytes that do not fill a part wait in a blob of their own.

use std::time::Instant;

use model::Result;
use platform::object_store::Upload;
use serde::{Deserialize, Serialize};
use store::{Db, Tx, files::blobs};

use super::{Incoming, open_for_writing};
use crate::{
    stored,
    upload::{hashing, store_failed},
};

/// What one step leaves for the next. Keep it with the job's state.
#[derive(Clone, Serialize, Deserialize)]
pub struct Suspended {
    key: String,
    upload_id: Option<String>,
    receipts: Vec<String>,
    size: u64,
    md5: String,
    /// The key and the size of the blob with the bytes that are in no part yet.
    held: Option<(String, u64)>,
}

impl Suspended {
    /// Lets go of the bytes that waited. Call it in the transaction that replaces this state.
    pub fn release(&self, tx: &Tx) -> Result<()> {
        match &self.held {
            Some((key, _)) => blobs::give_up_by_key(tx, key),
            None => Ok(()),
        }
    }
}

impl<'a> Incoming<'a> {
    /// Stores all that has been written, so that another request can go on from here.
    pub async fn suspend(mut self) -> Result<Suspended> {
        self.keep_alive()?;
        let mut held = None;
        if !self.part.is_empty() {
            let key = self.db.write(|tx| blobs::begin(tx, self.blob.store))?.key;
            let size = self.part.len() as u64;
            self.store.finish(&mut Upload::new(&key), self.part.into()).await.map_err(store_failed)?;
            held = Some((key, size));
        }
        Ok(Suspended {
            key: self.blob.key,
            upload_id: self.upload.id,
            receipts: self.upload.receipts,
            size: self.size,
            md5: hashing::save(&self.md5),
            held,
        })
    }

    /// Goes on with a file. It gives `None` if so much time has passed that the file was given up.
    pub async fn resume(db: &'a Db, suspended: &Suspended) -> Result<Option<Self>> {
        let Some(blob) = blobs::pending(db, &suspended.key)? else { return Ok(None) };
        let mut part = Vec::new();
        if let Some((key, size)) = &suspended.held {
            let Some(held) = blobs::pending(db, key)? else { return Ok(None) };
            part = stored::beginning(held, *size).await?;
        }
        let mut upload = Upload::new(&blob.key);
        upload.id = suspended.upload_id.clone();
        upload.receipts = suspended.receipts.clone();
        Ok(Some(Self {
            db,
            store: open_for_writing(db, blob.store)?,
            blob,
            upload,
            part,
            size: suspended.size,
            md5: hashing::restore(&suspended.md5)?,
            last_heartbeat: Instant::now(),
        }))
    }
}
