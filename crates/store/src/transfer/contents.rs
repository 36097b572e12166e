//! Files' bytes by the id of their content. They are stored first, and wait for the record that names them.

use model::{Error, Result, records::Content};
use platform::{object_store::StoreName, params};
use uuid::Uuid;

use crate::{
    Db, SiteAdmin, Tx,
    files::blobs::{self, Blob, Written},
    legacy::query::variant,
    now,
};

/// The blobs that hold the whole of the content `?1`.
const HOLDING: &str = "blobs WHERE (content_id = ?1 OR key = ?1) AND +state <> 'dead' AND md5 IS NOT NULL";

fn sound_blob(db: &Db, content: &Content) -> Result<Option<i64>> {
    let sql = format!("SELECT id FROM {HOLDING} AND md5 = ?2 AND size = ?3 AND damage IS NULL ORDER BY id LIMIT 1");
    db.optional(&sql, params![content.id, content.md5, content.size])
}

pub fn is_here(db: &Db, _: SiteAdmin, content: &Content) -> Result<bool> {
    sound_blob(db, content).map(|blob| blob.is_some())
}

/// The blob, and its size.
pub fn find(db: &Db, _: SiteAdmin, id: Uuid) -> Result<(Blob, u64)> {
    let mut rows = db.rows(
        &format!("SELECT id, key, store, size FROM {HOLDING} ORDER BY damage IS NOT NULL LIMIT 1"),
        params![id],
    )?;
    let row = rows.first_mut().ok_or_else(|| Error::not_found("content", id))?;
    Ok((Blob { id: row.take()?, key: row.take()?, store: variant(row, StoreName::from_name)? }, row.take()?))
}

/// Keeps bytes that have arrived. They take the place of damaged ones that had the same checksums.
pub fn keep(tx: &Tx, _: SiteAdmin, id: Uuid, written: &Written, sha256: &str) -> Result<()> {
    let sql = "UPDATE blobs SET content_id = ?2, size = ?3, md5 = ?4, sha256 = ?5, upload_id = NULL, touched_at = ?6 \
               WHERE id = ?1 AND state = 'pending' RETURNING id";
    if !tx.any(sql, params![written.blob.id, id, written.size, written.md5, sha256, now()])? {
        return Err(blobs::given_up());
    }
    let sql = format!("SELECT id FROM {HOLDING} AND damage IS NOT NULL AND md5 = ?2 AND coalesce(sha256, ?3) = ?3");
    for damaged in tx.column::<i64>(&sql, params![id, written.md5, sha256])? {
        tx.old_execute("UPDATE bitstreams SET blob_id = ?2 WHERE blob_id = ?1", params![damaged, written.blob.id])?;
        tx.old_execute(
            "UPDATE blobs SET state = CASE id WHEN ?1 THEN 'dead' ELSE 'live' END WHERE id IN (?1, ?2)",
            params![damaged, written.blob.id],
        )?;
    }
    Ok(())
}

/// The blob for a file that is about to be recorded.
pub(super) fn take(tx: &Tx, content: &Content) -> Result<i64> {
    let missing =
        || Error::unprocessable(format!("The content {} has not been uploaded with this size and MD5", content.id));
    let blob = sound_blob(tx, content)?.ok_or_else(missing)?;
    tx.old_execute("UPDATE blobs SET state = 'live' WHERE id = ?1 AND state = 'pending'", params![blob]).map(|()| blob)
}
