//! A file on its way into the object store.

use std::time::{Duration, Instant};

use md5::{Digest, Md5};
use model::Result;
use platform::{
    object_store::{ObjectStore, StoreName, Upload},
    variables,
};
use store::{
    Db,
    files::blobs::{self, Blob, Written},
    settings::replicas,
};

use super::store_failed;

const HEARTBEAT: Duration = Duration::from_secs(60);

pub struct Incoming<'a> {
    db: &'a Db,
    store: Box<dyn ObjectStore>,
    blob: Blob,
    upload: Upload,
    part: Vec<u8>,
    size: u64,
    md5: Md5,
    last_heartbeat: Instant,
}

pub fn open_for_writing(db: &Db, name: StoreName) -> Result<Box<dyn ObjectStore>> {
    let setting = |name| variables::optional(name).map(Option::unwrap_or_default);
    replicas::note("`s3_endpoint` and `s3_bucket`", &(setting("s3_endpoint")? + &setting("s3_bucket")?));
    if let StoreName::Embedded = name {
        replicas::require_the_store_of_files(db)?;
    }
    name.open().map_err(store_failed)
}

impl<'a> Incoming<'a> {
    pub fn begin(db: &'a Db) -> Result<Self> {
        let name = StoreName::for_new_files()?;
        let store = open_for_writing(db, name)?;
        let blob = db.write(|tx| blobs::begin(tx, name))?;
        let upload = Upload::new(&blob.key);
        Ok(Self { db, store, blob, upload, part: Vec::new(), size: 0, md5: Md5::new(), last_heartbeat: Instant::now() })
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub async fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.size += bytes.len() as u64;
        self.md5.update(bytes);

        let part_bytes = self.store.part_bytes();
        while !bytes.is_empty() {
            let (taken, rest) = bytes.split_at(bytes.len().min(part_bytes - self.part.len()));
            self.part.reserve_exact(part_bytes - self.part.len());
            self.part.extend_from_slice(taken);
            bytes = rest;
            if self.part.len() == part_bytes {
                // Before, so that nothing is added to an upload that the sweep has taken; after, to note its id.
                self.heartbeat()?;
                let (part, had_id) = (std::mem::take(&mut self.part).into(), self.upload.id.is_some());
                self.store.append(&mut self.upload, part).await.map_err(store_failed)?;
                if self.upload.id.is_some() != had_id {
                    self.note_life()?;
                }
            }
        }
        Ok(())
    }

    fn heartbeat(&mut self) -> Result<()> {
        if self.last_heartbeat.elapsed() > HEARTBEAT { self.note_life() } else { Ok(()) }
    }

    fn note_life(&mut self) -> Result<()> {
        self.last_heartbeat = Instant::now();
        self.db.write(|tx| blobs::keep_alive(tx, &self.blob, self.upload.id.as_deref()))
    }

    pub async fn finish(&mut self) -> Result<Written> {
        self.heartbeat()?;
        let rest = std::mem::take(&mut self.part).into();
        self.store.finish(&mut self.upload, rest).await.map_err(store_failed)?;
        Ok(Written { blob: self.blob.clone(), size: self.size, md5: hex::encode(self.md5.finalize_reset()) })
    }

    /// Removes what was stored. If that fails too, the blob's row still says what is left.
    pub async fn abandon(self) {
        let removal = async {
            if self.db.write(|tx| blobs::give_up(tx, &self.blob))? {
                self.store.delete(&self.blob.key, self.upload.id.as_deref()).await?;
                self.db.write(|tx| blobs::forget(tx, &self.blob))?;
            }
            Result::<()>::Ok(())
        };
        if let Err(cause) = removal.await {
            platform::log!("the failed upload {} could not be removed: {cause:?}", self.blob.key);
        }
    }
}
