//! Whether stored bytes are still those that came. The first check that finds the MD5 right also keeps their SHA-256.

use model::{
    Result,
    records::{Content, Damage},
};
use platform::{object_store::StoreName, params};

use crate::{
    Db, SiteAdmin, Tx,
    db::clock::in_seconds,
    files::blobs::Blob,
    jobs::{self, JobKind},
    legacy::query::variant,
    now,
};

const JOBS_AT_ONCE: i64 = 200;
/// A store that was only down is soon found sound again.
const RECHECK_DAMAGE_SECONDS: i64 = 3600;
const MAX_LISTED: i64 = 10_000;

pub struct Subject {
    pub blob: Blob,
    pub size: u64,
    md5: String,
    sha256: Option<String>,
}

impl Subject {
    pub fn id(&self) -> i64 {
        self.blob.id
    }
}

pub struct Digests {
    pub md5: String,
    pub sha256: String,
}

/// Adds jobs for new files, and for those last read so many days ago. With 0, each is read only once.
pub fn schedule(db: &Db, days: u32) -> Result<()> {
    let due = format!(
        "SELECT id FROM (SELECT id FROM blobs WHERE state = 'live' AND checked_at <= ?1 ORDER BY checked_at LIMIT {JOBS_AT_ONCE}) oldest \
         UNION SELECT id FROM blobs WHERE damage IS NOT NULL AND checked_at <= ?2 AND +state = 'live'"
    );
    let before = if days == 0 { String::new() } else { in_seconds(-86_400 * i64::from(days.min(36_500))) };
    let limits = params![before, in_seconds(-RECHECK_DAMAGE_SECONDS)];
    if jobs::is_waiting(db, JobKind::CheckFixity)? || !db.any(&due, limits)? {
        return Ok(());
    }
    db.write(|tx| crate::legacy::fragments::add_each(tx, JobKind::CheckFixity, &due, limits))
}

/// The first live blob with this id or a higher one.
pub fn first_from(db: &Db, id: i64) -> Result<Option<Subject>> {
    let sql =
        "SELECT id, key, store, size, md5, sha256 FROM blobs WHERE id >= ?1 AND +state = 'live' ORDER BY id LIMIT 1";
    let mut rows = db.rows(sql, params![id])?;
    let Some(row) = rows.first_mut() else { return Ok(None) };
    let blob = Blob { id: row.take()?, key: row.take()?, store: variant(row, StoreName::from_name)? };
    Ok(Some(Subject { blob, size: row.take()?, md5: row.take()?, sha256: row.take()? }))
}

pub fn count(db: &Db, _: SiteAdmin) -> Result<u64> {
    db.value("SELECT count(*) FROM blobs WHERE state = 'live'", &[])
}

/// `read` is `None` if the bytes could not be read.
pub fn note(tx: &Tx, subject: &Subject, read: Option<&Digests>) -> Result<()> {
    let damage = match read {
        None => Some("Its bytes are missing, cut short or out of reach. The server's log has the cause.".into()),
        Some(read) if read.md5 != subject.md5 => Some(format!("Its MD5 is {}, not {}", read.md5, subject.md5)),
        Some(read) => subject
            .sha256
            .as_ref()
            .filter(|known| **known != read.sha256)
            .map(|known| format!("Its SHA-256 is {}, not {known}", read.sha256)),
    };
    let sha256 = read.filter(|_| damage.is_none()).map(|read| &read.sha256);
    let sql = "UPDATE blobs SET checked_at = ?2, damage = ?3, sha256 = coalesce(sha256, ?4) WHERE id = ?1";
    tx.old_execute(sql, params![subject.id(), now(), damage, sha256])
}

pub fn has_damage(db: &Db) -> Result<bool> {
    db.any("SELECT 1 FROM blobs WHERE damage IS NOT NULL AND checked_at > '' AND +state = 'live' LIMIT 1", &[])
}

pub fn damage(db: &Db, _: SiteAdmin) -> Result<Vec<Damage>> {
    let sql = format!(
        "SELECT coalesce(b.content_id, b.key), b.size, b.md5, b.damage, b.checked_at, \
         'bitstream ' || o.uuid || coalesce(' (' || o.name || ')', '') || coalesce(' of ' || owner.handle, '') \
         FROM blobs b CROSS JOIN bitstreams d ON d.blob_id = b.id CROSS JOIN objects o ON o.id = d.id \
         LEFT JOIN objects owner ON owner.id = coalesce(o.item_id, o.parent_id) \
         WHERE b.damage IS NOT NULL ORDER BY b.checked_at, b.id LIMIT {MAX_LISTED}"
    );
    let mut found = Vec::<Damage>::new();
    for mut row in db.rows(&sql, &[])? {
        let damage = Damage::new(
            Content::new(row.take()?, row.take()?, row.take()?),
            row.take()?,
            row.take()?,
            vec![row.take()?],
        );
        match found.last_mut().filter(|last| last.content == damage.content) {
            Some(last) => last.files.extend(damage.files),
            None => found.push(damage),
        }
    }
    Ok(found)
}
