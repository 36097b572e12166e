//! Files that come in several requests. An upload is its person's alone.

use model::{Error, Result};
use platform::params;
use serde::{Serialize, de::DeserializeOwned};
use uuid::Uuid;

use crate::{
    Actor, Db, Tx,
    db::clock::in_seconds,
    files::blobs::{self, ABANDONED_AFTER_SECONDS, Blob},
    now,
};

const MAX_UNFINISHED: i64 = 1000;
/// It ends before the sweep can take its blobs.
const LIFE_SECONDS: i64 = ABANDONED_AFTER_SECONDS - 60;

pub struct Upload<P> {
    pub blob: Blob,
    revision: i64,
    pub expires_at: String,
    /// What one request leaves for the next.
    pub progress: P,
}

pub fn begin<P: Serialize>(tx: &Tx, actor: &Actor, blob: Blob, progress: P) -> Result<Upload<P>> {
    let (person, expires_at) = (actor.require_login()?, in_seconds(LIFE_SECONDS));
    tx.old_execute("DELETE FROM uploads WHERE person_id = ?1 AND expires_at <= ?2", params![person, now()])?;
    let sql = "SELECT count(*) FROM uploads u JOIN blobs b ON b.id = u.blob_id WHERE u.person_id = ?1 AND b.state = 'pending'";
    if tx.value::<i64>(sql, params![person])? >= MAX_UNFINISHED {
        return Err(Error::unprocessable(format!("A person may have {MAX_UNFINISHED} unfinished uploads")));
    }
    tx.old_execute(
        "INSERT INTO uploads (blob_id, person_id, revision, expires_at, progress) VALUES (?1, ?2, 0, ?3, ?4)",
        params![blob.id, person, expires_at, serde_json::to_string(&progress)?],
    )?;
    Ok(Upload { blob, revision: 0, expires_at, progress })
}

pub fn load<P: DeserializeOwned>(db: &Db, actor: &Actor, key: Uuid) -> Result<Upload<P>> {
    let person = actor.require_login()?;
    let mut rows = db.rows(
        "SELECT u.person_id, b.id, b.key, b.store, u.revision, u.expires_at, u.progress FROM blobs b \
         JOIN uploads u ON u.blob_id = b.id WHERE b.key = ?1 AND b.state <> 'dead' AND u.expires_at > ?2",
        params![key, now()],
    )?;
    let row =
        rows.first_mut().ok_or_else(|| Error::NotFound(format!("There is no upload {key}, or it has expired")))?;
    if row.take::<i64>()? != person {
        return Err(actor.refusal());
    }
    let (blob, revision, expires_at) = (Blob::read(row)?, row.take()?, row.take()?);
    Ok(Upload { blob, revision, expires_at, progress: serde_json::from_str(&row.take::<String>()?)? })
}

impl<P: Serialize> Upload<P> {
    /// Fails if another request has taken a step since this one loaded it. `held` are the keys of blobs that it still needs.
    pub fn save(&mut self, tx: &Tx, upload_id: Option<&str>, held: &[&str]) -> Result<()> {
        self.expires_at = in_seconds(LIFE_SECONDS);
        let sql = "UPDATE uploads SET revision = revision + 1, expires_at = ?3, progress = ?4 \
                   WHERE blob_id = ?1 AND revision = ?2 RETURNING revision";
        let progress = serde_json::to_string(&self.progress)?;
        let revision = tx.optional(sql, params![self.blob.id, self.revision, self.expires_at, progress])?;
        self.revision = revision.ok_or_else(|| Error::Conflict("Another request has taken over this upload".into()))?;
        tx.old_execute(
            "UPDATE blobs SET touched_at = ?2, upload_id = CASE key WHEN ?3 THEN ?4 END WHERE state = 'pending' \
             AND key IN (SELECT value FROM json_each(?1 /* texts */))",
            params![serde_json::to_string(&[held, &[&self.blob.key]].concat())?, now(), self.blob.key, upload_id],
        )
    }

    /// A file that it has become stays.
    pub fn end(&self, tx: &Tx, held: &[&str]) -> Result<()> {
        tx.old_execute("DELETE FROM uploads WHERE blob_id = ?1", params![self.blob.id])?;
        blobs::give_up(tx, &self.blob)?;
        release(tx, held)
    }
}

/// Leaves blobs that an upload needs no more to the sweep.
pub fn release(tx: &Tx, keys: &[&str]) -> Result<()> {
    let sql = "UPDATE blobs SET state = 'dead' WHERE state = 'pending' AND key IN (SELECT value FROM json_each(?1 /* texts */))";
    if keys.is_empty() { Ok(()) } else { tx.old_execute(sql, params![serde_json::to_string(keys)?]) }
}
