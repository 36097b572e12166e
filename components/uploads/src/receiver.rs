//! Stores the bytes of one request of a resumable upload.
//!
//! A client sends pieces of any size, but an object store takes parts of one size. Bytes that do not fill a part are
//! "held" in a blob of their own until they do, so no request has to copy the file.
//!
//! Before a part is stored, its MD5 is saved: it is "promised". A request that a later one has taken over may go on
//! for a moment, but can then only write the same bytes.

use api::{
    BodyStream, Context, next_piece,
    upload::{self, Received, store_failed},
};
use bytes::Bytes;
use futures::TryStreamExt;
use md5::{Digest, Md5};
use model::{Error, Result};
use platform::object_store::{self, ObjectStore};
use store::{
    Tx,
    files::{
        blobs::{self, Written},
        uploads,
    },
};

use crate::progress::Upload;

/// Once there are this many held blobs, they are joined into one.
const MAX_HELD: usize = 32;
/// Enough to tell a format by.
const SNIFFED_BYTES: u64 = 64 << 10;

pub struct Receiver<'a> {
    cx: &'a Context<'a>,
    store: Box<dyn ObjectStore>,
    upload: Upload,
    hasher: Md5,
    /// What has come since the offset.
    fresh: Vec<u8>,
}

fn save(tx: &Tx, upload: &mut Upload) -> Result<()> {
    let id = upload.progress.upload_id.clone();
    let held = upload.progress.held.clone();
    upload.save(tx, id.as_deref(), &held.iter().map(|(key, _)| key.as_str()).collect::<Vec<_>>())
}

/// For when the held bytes are in a part, or in the one blob `instead`.
fn save_without_held(tx: &Tx, upload: &mut Upload, instead: Option<(String, u64)>) -> Result<()> {
    uploads::release(tx, &upload.progress.held_keys())?;
    upload.progress.held = Vec::from_iter(instead);
    save(tx, upload)
}

impl<'a> Receiver<'a> {
    /// An earlier request that is still open, as after a network's silent failure, can store nothing more.
    pub fn take_over(cx: &'a Context<'a>, mut upload: Upload) -> Result<Self> {
        let store = upload::open_for_writing(&cx.db, upload.blob.store)?;
        cx.db.write(|tx| save(tx, &mut upload))?;
        Ok(Self { cx, store, hasher: upload.progress.hasher()?, upload, fresh: Vec::new() })
    }

    /// What has come is kept even if the body is cut off.
    pub async fn receive(mut self, mut body: BodyStream) -> Result<Upload> {
        let ending = loop {
            match next_piece(&mut body).await {
                Ok(Some(piece)) => self.take(&piece).await?,
                other => break other,
            }
        };
        if self.reached() == self.upload.progress.length {
            self.finish().await?;
        } else {
            self.hold().await?;
        }
        ending?;
        Ok(self.upload)
    }

    fn reached(&self) -> u64 {
        self.upload.progress.offset + self.fresh.len() as u64
    }

    async fn take(&mut self, mut piece: &[u8]) -> Result<()> {
        self.upload.progress.require_room((self.fresh.len() + piece.len()) as u64)?;
        let part_bytes = self.store.part_bytes() as u64;
        while !piece.is_empty() {
            let room = (part_bytes - self.reached() % part_bytes) as usize;
            let (taken, rest) = piece.split_at(piece.len().min(room));
            self.fresh.reserve_exact(room);
            self.fresh.extend_from_slice(taken);
            self.hasher.update(taken);
            piece = rest;
            if taken.len() == room && self.reached() < self.upload.progress.length {
                self.append_part().await?;
            }
        }
        Ok(())
    }

    async fn read(&self, key: &str, length: u64, into: &mut Vec<u8>) -> Result<()> {
        if length > 0 {
            let mut pieces = self.upload.blob.store.open().map_err(store_failed)?.read(key.into(), 0..length);
            while let Some(piece) = pieces.try_next().await.map_err(store_failed)? {
                into.extend_from_slice(&piece);
            }
        }
        Ok(())
    }

    /// All that is in no part yet. The offset moves past it, so nothing may be saved until it is stored.
    async fn unstored(&mut self) -> Result<Bytes> {
        let fresh = std::mem::take(&mut self.fresh);
        let mut all = Vec::new();
        self.upload.progress.advance(fresh.len(), &self.hasher);
        if self.upload.progress.held.is_empty() {
            return Ok(fresh.into());
        }
        all.reserve_exact(self.store.part_bytes());
        for (key, size) in &self.upload.progress.held {
            self.read(key, *size, &mut all).await?;
        }
        all.extend_from_slice(&fresh);
        Ok(all.into())
    }

    async fn hold(&mut self) -> Result<()> {
        if self.fresh.is_empty() {
            return Ok(());
        }
        let db = &self.cx.db;
        let store = self.upload.blob.store;
        let joins = self.upload.progress.held.len() >= MAX_HELD;
        let bytes = if joins {
            self.unstored().await?
        } else {
            self.upload.progress.advance(self.fresh.len(), &self.hasher);
            std::mem::take(&mut self.fresh).into()
        };
        let held = (db.write(|tx| blobs::begin(tx, store))?.key, bytes.len() as u64);
        self.store.finish(&mut object_store::Upload::new(&held.0), bytes).await.map_err(store_failed)?;
        if joins {
            return db.write(|tx| save_without_held(tx, &mut self.upload, Some(held)));
        }
        self.upload.progress.held.push(held);
        db.write(|tx| save(tx, &mut self.upload))
    }

    fn md5(&self) -> String {
        hex::encode(self.hasher.clone().finalize())
    }

    /// Returns the object as the store knows it.
    fn promise(&mut self) -> Result<object_store::Upload> {
        let md5 = self.md5();
        if *self.upload.progress.promised.get_or_insert(md5.clone()) != md5 {
            return Err(Error::unprocessable(
                "These bytes differ from those that were sent before. Begin a new upload.",
            ));
        }
        self.cx.db.write(|tx| save(tx, &mut self.upload))?;
        let mut object = object_store::Upload::new(&self.upload.blob.key);
        object.id = self.upload.progress.upload_id.clone();
        object.receipts = self.upload.progress.receipts.clone();
        Ok(object)
    }

    async fn append_part(&mut self) -> Result<()> {
        let mut object = self.promise()?;
        let part = self.unstored().await?;
        self.store.append(&mut object, part).await.map_err(store_failed)?;
        let progress = &mut self.upload.progress;
        progress.upload_id = object.id;
        progress.receipts = object.receipts;
        progress.promised = None;
        self.cx.db.write(|tx| save_without_held(tx, &mut self.upload, None))
    }

    /// The offset reaches the length only in the transaction that makes the file, so a client that sees it there is done.
    async fn finish(&mut self) -> Result<()> {
        let cx = self.cx;
        let md5 = self.md5();
        if let Some(declared) = self.upload.progress.described.md5.as_ref().filter(|declared| **declared != md5) {
            cx.db.write(|tx| self.upload.end(tx, &self.upload.progress.held_keys()))?;
            return Err(Error::PreconditionFailed(format!("The file's MD5 is {md5}, not the declared {declared}")));
        }
        let was_tried = self.upload.progress.promised.is_some();
        let size = self.upload.progress.length;
        let mut object = self.promise()?;
        let rest = self.unstored().await?;
        let mut beginning = Vec::new();
        let stored = self.store.finish(&mut object, rest).await;
        // S3 takes no more parts once an earlier try has completed the object, and only then does the object exist.
        if let Err(cause) = stored
            && !(was_tried && object.id.is_some())
        {
            return Err(store_failed(cause));
        }
        self.read(&self.upload.blob.key, size.min(SNIFFED_BYTES), &mut beginning).await?;
        let described = &self.upload.progress.described;
        let written = Written { blob: self.upload.blob.clone(), size, md5 };
        let sent_name = described.sent_name.as_ref().unwrap_or(&described.name);
        let mut file = Received::new(written, sent_name.clone(), beginning, None)?;
        file.metadata.set(model::fields::TITLE, &described.name);
        if let Some(text) = &described.description {
            file.metadata.set("dc.description", text);
        }
        cx.db.write(|tx| {
            save_without_held(tx, &mut self.upload, None)?;
            self.upload.progress.file = Some(self.upload.progress.target.take(cx, tx, file)?.uuid);
            self.upload.progress.receipts.clear();
            save(tx, &mut self.upload)
        })
    }
}
