//! Files' bytes by the id of their content. They are stored first, and wait for the record that names them.

use model::{Error, Result, ids::BlobId, records::Content};
use sql::{Sql, sql};
use uuid::Uuid;

use crate::{
    Db, SiteAdmin, Tx,
    files::blobs::{self, SizedBlob, Written},
    now,
};

/// The row of `blobs` has all the bytes of this content.
fn holds(content: Uuid) -> Sql {
    sql!("(content_id = {content} OR key = {content}) AND +state <> 'dead' AND md5 IS NOT NULL")
}

fn sound_blob(db: &Db, Content { id, size, md5 }: &Content) -> Result<Option<BlobId>> {
    db.fetch_optional_value(&sql!(
        "SELECT id FROM blobs WHERE {} AND md5 = {md5} AND size = {size} AND damage IS NULL ORDER BY id LIMIT 1",
        holds(*id),
    ))
}

/// Whether these bytes are stored and sound, so that they need not be sent.
pub fn is_here(db: &Db, _: SiteAdmin, content: &Content) -> Result<bool> {
    Ok(sound_blob(db, content)?.is_some())
}

/// The content's blob, and its size. A damaged one is given only if there is no other.
pub fn find(db: &Db, _: SiteAdmin, id: Uuid) -> Result<SizedBlob> {
    let found: Option<SizedBlob> = db.fetch_optional(&sql!(
        "SELECT id, key, store, size FROM blobs WHERE {} ORDER BY damage IS NOT NULL LIMIT 1",
        holds(id),
    ))?;
    found.ok_or_else(|| Error::not_found("content", id))
}

/// Keeps bytes that have arrived. They take the place of damaged ones that had the same checksums.
pub fn keep(tx: &Tx, _: SiteAdmin, id: Uuid, written: &Written, sha256: &str) -> Result<()> {
    let Written { blob, size, md5 } = written;
    let arrived = blob.id;
    let was_awaited = tx.has_rows(&sql!(
        "UPDATE blobs
         SET content_id = {id}, size = {size}, md5 = {md5}, sha256 = {sha256}, upload_id = NULL, touched_at = {}
         WHERE id = {arrived} AND state = 'pending'
         RETURNING id",
        now(),
    ))?;
    if !was_awaited {
        return Err(blobs::given_up());
    }
    let damaged_blobs: Vec<BlobId> = tx.fetch_column(&sql!(
        "SELECT id FROM blobs
         WHERE {} AND damage IS NOT NULL AND md5 = {md5} AND coalesce(sha256, {sha256}) = {sha256}",
        holds(id),
    ))?;
    for damaged in damaged_blobs {
        tx.execute(&sql!("UPDATE bitstreams SET blob_id = {arrived} WHERE blob_id = {damaged}"))?;
        tx.execute(&sql!("UPDATE trashed_objects SET blob_id = {arrived} WHERE blob_id = {damaged}"))?;
        tx.execute(&sql!(
            "UPDATE blobs SET state = CASE id WHEN {damaged} THEN 'dead' ELSE 'live' END
             WHERE id IN ({damaged}, {arrived})"
        ))?;
    }
    Ok(())
}

/// The blob for a file that is about to be recorded.
pub(super) fn take(tx: &Tx, content: &Content) -> Result<BlobId> {
    let Some(blob) = sound_blob(tx, content)? else {
        let id = content.id;
        return Err(Error::unprocessable(format!("The content {id} has not been uploaded with this size and MD5")));
    };
    tx.execute(&sql!("UPDATE blobs SET state = 'live' WHERE id = {blob} AND state = 'pending'"))?;
    Ok(blob)
}
