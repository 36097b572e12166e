//! Files that come in several requests. An upload is its person's alone.

use anyhow::Context;
use model::{Error, Result, ids::ObjectId};
use serde::{Serialize, de::DeserializeOwned};
use sql::{FromRow, sql};
use uuid::Uuid;

use super::blobs::{self, ABANDONED_AFTER_SECONDS, Blob};
use crate::{Actor, Db, Tx, db::clock::in_seconds, now};

const MAX_UNFINISHED: u64 = 1000;
/// It ends before the sweep can take its blobs.
const LIFE_SECONDS: i64 = ABANDONED_AFTER_SECONDS - 60;

/// A file of which some bytes may have come. `P` is the protocol's own record of how far it is.
pub struct Upload<P> {
    /// Where the bytes go. Its key also names the upload.
    pub blob: Blob,
    revision: i64,
    /// The instant at which it is given up, unless another step is taken first.
    pub expires_at: String,
    /// What one request leaves for the next.
    pub progress: P,
}

/// Starts an upload into a pending blob.
pub fn begin<P: Serialize>(tx: &Tx, actor: &Actor, blob: Blob, progress: P) -> Result<Upload<P>> {
    let person = actor.require_login()?;
    tx.execute(&sql!("DELETE FROM uploads WHERE person_id = {person} AND expires_at <= {}", now()))?;
    let unfinished: u64 = tx.fetch_value(&sql!(
        "SELECT count(*) FROM uploads u JOIN blobs b ON b.id = u.blob_id
         WHERE u.person_id = {person} AND b.state = 'pending'"
    ))?;
    if unfinished >= MAX_UNFINISHED {
        return Err(Error::unprocessable(format!("A person may have {MAX_UNFINISHED} unfinished uploads")));
    }
    let expires_at = in_seconds(LIFE_SECONDS);
    tx.execute(&sql!(
        "INSERT INTO uploads (blob_id, person_id, revision, expires_at, progress)
         VALUES ({}, {person}, 0, {expires_at}, {})",
        blob.id,
        serde_json::to_string(&progress)?,
    ))?;
    Ok(Upload { blob, revision: 0, expires_at, progress })
}

#[derive(FromRow)]
struct UploadRow {
    person_id: ObjectId,
    #[row(flatten)]
    blob: Blob,
    revision: i64,
    expires_at: String,
    progress: String,
}

/// The actor's upload with this key; else 404, 401 or 403.
pub fn load<P: DeserializeOwned>(db: &Db, actor: &Actor, key: Uuid) -> Result<Upload<P>> {
    let person = actor.require_login()?;
    let row: Option<UploadRow> = db.fetch_optional(&sql!(
        "SELECT u.person_id, b.id, b.key, b.store, u.revision, u.expires_at, u.progress
         FROM blobs b JOIN uploads u ON u.blob_id = b.id
         WHERE b.key = {key} AND b.state <> 'dead' AND u.expires_at > {}",
        now(),
    ))?;
    let row = row.ok_or_else(|| Error::NotFound(format!("There is no upload {key}, or it has expired")))?;
    if row.person_id != person {
        return Err(actor.refusal());
    }
    let progress = serde_json::from_str(&row.progress).context("reading the progress of an upload")?;
    Ok(Upload { blob: row.blob, revision: row.revision, expires_at: row.expires_at, progress })
}

impl<P: Serialize> Upload<P> {
    /// Records a step. It fails if another request has taken one since this request loaded the upload.
    ///
    /// `upload_id` is the object store's name for the upload. `held` are the keys of other blobs that it still needs.
    pub fn save(&mut self, tx: &Tx, upload_id: Option<&str>, held: &[&str]) -> Result<()> {
        self.expires_at = in_seconds(LIFE_SECONDS);
        let revision = tx.fetch_optional_value(&sql!(
            "UPDATE uploads SET revision = revision + 1, expires_at = {expires_at}, progress = {progress}
             WHERE blob_id = {blob_id} AND revision = {revision}
             RETURNING revision",
            expires_at = self.expires_at,
            progress = serde_json::to_string(&self.progress)?,
            blob_id = self.blob.id,
            revision = self.revision,
        ))?;
        self.revision = revision.ok_or_else(|| Error::Conflict("Another request has taken over this upload".into()))?;

        let own_key = self.blob.key.as_str();
        tx.execute(&sql!(
            "UPDATE blobs SET touched_at = {now}, upload_id = CASE key WHEN {own_key} THEN {upload_id} END
             WHERE state = 'pending' AND key IN (SELECT value FROM {keys})",
            now = now(),
            keys = sql::each_text(held.iter().chain([&own_key])),
        ))
    }

    /// Forgets the upload, and leaves its blobs to the sweep. A file that it has become stays.
    pub fn end(&self, tx: &Tx, held: &[&str]) -> Result<()> {
        tx.execute(&sql!("DELETE FROM uploads WHERE blob_id = {}", self.blob.id))?;
        blobs::give_up(tx, &self.blob)?;
        release(tx, held)
    }
}

/// Leaves blobs that an upload needs no more to the sweep.
pub fn release(tx: &Tx, keys: &[&str]) -> Result<()> {
    if keys.is_empty() {
        return Ok(());
    }
    tx.execute(&sql!(
        "UPDATE blobs SET state = 'dead' WHERE state = 'pending' AND key IN (SELECT value FROM {})",
        sql::each_text(keys),
    ))
}
