//! A file on its way into the object store.

mod suspended;

use std::time::{Duration, Instant};

use futures::future::LocalBoxFuture;
use md5::{Digest, Md5};
use model::Result;
use platform::{
    log,
    object_store::{ObjectStore, StoreName, Upload},
    variables,
};
use store::{
    Db,
    files::blobs::{self, Blob, Written},
    settings::replicas,
};

pub use self::suspended::Suspended;
use super::store_failed;

/// How often a running upload tells the database that it is alive. The sweep removes those that fall silent.
const HEARTBEAT: Duration = Duration::from_secs(60);

/// Writes a new blob piece by piece, and works out its size and MD5 on the way.
///
/// End with [`finish`](Self::finish), or after a failure with [`abandon`](Self::abandon).
pub struct Incoming<'a> {
    db: &'a Db,
    store: Box<dyn ObjectStore>,
    blob: Blob,
    upload: Upload,
    /// The bytes that do not yet fill one of the store's parts.
    part: Vec<u8>,
    size: u64,
    md5: Md5,
    last_heartbeat: Instant,
}

/// Opens an object store. It fails if this replica would put files where the others cannot read them.
pub fn open_for_writing(db: &Db, name: StoreName) -> Result<Box<dyn ObjectStore>> {
    let setting = |name| variables::optional(name).map(Option::unwrap_or_default);
    replicas::note("`s3_endpoint` and `s3_bucket`", &(setting("s3_endpoint")? + &setting("s3_bucket")?));
    if let StoreName::Embedded = name {
        replicas::require_the_store_of_files(db)?;
    }
    name.open().map_err(store_failed)
}

impl<'a> Incoming<'a> {
    /// Records a pending blob in the store for new files.
    pub fn begin(db: &'a Db) -> Result<Self> {
        let name = StoreName::for_new_files()?;
        let store = open_for_writing(db, name)?;
        let blob = db.write(|tx| blobs::begin(tx, name))?;
        let upload = Upload::new(&blob.key);
        Ok(Self { db, store, blob, upload, part: Vec::new(), size: 0, md5: Md5::new(), last_heartbeat: Instant::now() })
    }

    /// How many bytes have been written so far.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Adds bytes to the blob.
    pub fn write<'b>(&'b mut self, mut bytes: &'b [u8]) -> LocalBoxFuture<'b, Result<()>> {
        Box::pin(async move {
            self.size += bytes.len() as u64;
            self.md5.update(bytes);

            let part_bytes = self.store.part_bytes();
            while !bytes.is_empty() {
                let (taken, rest) = bytes.split_at(bytes.len().min(part_bytes - self.part.len()));
                self.part.reserve_exact(part_bytes - self.part.len());
                self.part.extend_from_slice(taken);
                bytes = rest;
                if self.part.len() == part_bytes {
                    // This fails if the sweep has taken the upload, so that nothing more is added to it.
                    self.heartbeat()?;
                    let part = std::mem::take(&mut self.part).into();
                    let had_id = self.upload.id.is_some();
                    self.store.append(&mut self.upload, part).await.map_err(store_failed)?;
                    // The store names the upload at its first part. The sweep needs that id to remove it.
                    if self.upload.id.is_some() != had_id {
                        self.keep_alive()?;
                    }
                }
            }
            Ok(())
        })
    }

    fn heartbeat(&mut self) -> Result<()> {
        if self.last_heartbeat.elapsed() > HEARTBEAT {
            self.keep_alive()?;
        }
        Ok(())
    }

    fn keep_alive(&mut self) -> Result<()> {
        self.last_heartbeat = Instant::now();
        self.db.write(|tx| blobs::keep_alive(tx, &self.blob, self.upload.id.as_deref()))
    }

    /// Stores the last bytes. The blob stays pending until a file's record refers to it.
    pub fn finish(&mut self) -> LocalBoxFuture<'_, Result<Written>> {
        Box::pin(async move {
            self.heartbeat()?;
            let rest = std::mem::take(&mut self.part).into();
            self.store.finish(&mut self.upload, rest).await.map_err(store_failed)?;
            Ok(Written { blob: self.blob.clone(), size: self.size, md5: hex::encode(self.md5.finalize_reset()) })
        })
    }

    /// Removes what was stored. If that fails too, the blob's row still says what is left.
    pub fn abandon(self) -> LocalBoxFuture<'a, ()> {
        Box::pin(async move {
            let removal = async {
                if self.db.write(|tx| blobs::give_up(tx, &self.blob))? {
                    self.store.delete(&self.blob.key, self.upload.id.as_deref()).await?;
                    self.db.write(|tx| blobs::forget(tx, &self.blob))?;
                }
                Result::<()>::Ok(())
            };
            if let Err(cause) = removal.await {
                log::warn!("the failed upload {} could not be removed: {cause}", self.blob.key);
            }
        })
    }
}
