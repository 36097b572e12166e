//! Whether stored bytes are still those that came. The first check that finds the MD5 right also keeps their SHA-256.

use model::{
    Result,
    ids::BlobId,
    records::{Content, Damage},
};
use serde::{Serialize, de::DeserializeOwned};
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use super::blobs::Blob;
use crate::{
    Db, SiteAdmin, Tx,
    db::{clock::in_seconds, facts},
    jobs::{self, JobKind},
    now,
};

const JOBS_AT_ONCE: i64 = 200;
/// A store that was only down is soon found sound again.
const RECHECK_DAMAGE_SECONDS: i64 = 3600;
const MAX_LISTED: i64 = 10_000;
const SECONDS_IN_A_DAY: i64 = 24 * 3600;
/// A longer interval could reach beyond the calendar.
const MAX_INTERVAL_DAYS: u32 = 36_500;
/// The `checked_at` of a blob that was never checked. It sorts before every instant.
const NEVER_CHECKED: &str = "";
/// The name of a fact.
const UNFINISHED_CHECK: &str = "unfinished_fixity_check";

/// A blob to check, with what its bytes should be.
#[derive(FromRow)]
pub struct Subject {
    /// Where the bytes are.
    #[row(flatten)]
    pub blob: Blob,
    /// How many there should be.
    pub size: u64,
    md5: String,
    sha256: Option<String>,
}

impl Subject {
    /// The blob's id, from which a walk over all blobs goes on.
    pub fn id(&self) -> BlobId {
        self.blob.id
    }

    /// What is wrong with the bytes that were read, if anything is.
    fn damage(&self, read: Option<&Digests>) -> Option<String> {
        let Some(read) = read else {
            return Some("Its bytes are missing, cut short or out of reach. The server's log has the cause.".into());
        };
        if read.md5 != self.md5 {
            return Some(format!("Its MD5 is {}, not {}", read.md5, self.md5));
        }
        match &self.sha256 {
            Some(known) if *known != read.sha256 => Some(format!("Its SHA-256 is {}, not {known}", read.sha256)),
            _ => None,
        }
    }
}

/// The checksums of the bytes that a check read.
pub struct Digests {
    /// Their MD5, in hexadecimal.
    pub md5: String,
    /// Their SHA-256, in hexadecimal.
    pub sha256: String,
}

/// Adds jobs for new files, and for those last read so many days ago. With 0, each is read only once.
pub fn schedule(db: &Db, days: u32) -> Result<()> {
    let sound_before = match days {
        0 => NEVER_CHECKED.to_owned(),
        _ => in_seconds(-SECONDS_IN_A_DAY * i64::from(days.min(MAX_INTERVAL_DAYS))),
    };
    let due = sql!(
        "SELECT id FROM (
             SELECT id FROM blobs WHERE state = 'live' AND checked_at <= {sound_before}
             ORDER BY checked_at LIMIT {limit}
         ) oldest
         UNION SELECT id FROM blobs WHERE damage IS NOT NULL AND checked_at <= {damaged_before} AND +state = 'live'",
        limit = Sql::number(JOBS_AT_ONCE),
        damaged_before = in_seconds(-RECHECK_DAMAGE_SECONDS),
    );
    if jobs::is_waiting(db, JobKind::CheckFixity)? || !db.has_rows(&due)? {
        return Ok(());
    }
    db.write(|tx| jobs::add_each(tx, JobKind::CheckFixity, due))
}

/// The first live blob with this id or a higher one.
pub fn first_from(db: &Db, id: BlobId) -> Result<Option<Subject>> {
    db.fetch_optional(&sql!(
        "SELECT id, key, store, size, md5, sha256 FROM blobs WHERE id >= {id} AND +state = 'live' ORDER BY id LIMIT 1"
    ))
}

/// How many blobs a check of everything reads.
pub fn count(db: &Db, _: SiteAdmin) -> Result<u64> {
    db.fetch_value(&sql!("SELECT count(*) FROM blobs WHERE state = 'live'"))
}

/// What a check of everything last gave to [`save_unfinished`].
pub fn unfinished<T: DeserializeOwned>(db: &Db, _: SiteAdmin) -> Result<Option<T>> {
    // If another release wrote it in another form, the file is read from its start.
    Ok(facts::get(db, UNFINISHED_CHECK)?.and_then(|text| serde_json::from_str(&text).ok()))
}

/// Keeps how far a check of everything has come in a large file, for its next request.
pub fn save_unfinished(tx: &Tx, _: SiteAdmin, progress: &Option<impl Serialize>) -> Result<()> {
    facts::set(tx, UNFINISHED_CHECK, &serde_json::to_string(progress)?)
}

/// Records the outcome of a check. `read` is `None` if the bytes could not be read.
pub fn note(tx: &Tx, subject: &Subject, read: Option<&Digests>) -> Result<()> {
    let damage = subject.damage(read);
    let sound_sha256 = if damage.is_none() { read.map(|read| &read.sha256) } else { None };
    tx.execute(&sql!(
        "UPDATE blobs SET checked_at = {}, damage = {damage}, sha256 = coalesce(sha256, {sound_sha256}) WHERE id = {}",
        now(),
        subject.id(),
    ))
}

/// Whether the last check of any file found it damaged.
pub fn has_damage(db: &Db) -> Result<bool> {
    db.has_rows(&sql!("SELECT 1 FROM blobs WHERE damage IS NOT NULL AND checked_at > '' AND +state = 'live' LIMIT 1"))
}

/// Each damaged blob with the files that use it, in the order in which they were checked.
pub fn damage(db: &Db, _: SiteAdmin) -> Result<Vec<Damage>> {
    #[derive(FromRow)]
    struct Row {
        content_id: Uuid,
        size: u64,
        md5: String,
        damage: String,
        checked_at: String,
        file: String,
    }

    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT coalesce(b.content_id, b.key) AS content_id, b.size, b.md5, b.damage, b.checked_at,
             'bitstream ' || o.uuid || coalesce(' (' || o.name || ')', '') || coalesce(' of ' || owner.handle, '')
                 AS file
         FROM blobs b
         CROSS JOIN bitstreams d ON d.blob_id = b.id
         CROSS JOIN objects o ON o.id = d.id
         LEFT JOIN objects owner ON owner.id = coalesce(o.item_id, o.parent_id)
         WHERE b.damage IS NOT NULL
         UNION ALL
         SELECT coalesce(b.content_id, b.key), b.size, b.md5, b.damage, b.checked_at,
             'bitstream ' || t.uuid || coalesce(' (' || t.name || ')', '') || ' in the trash'
         FROM blobs b CROSS JOIN trashed_objects t ON t.blob_id = b.id
         WHERE b.damage IS NOT NULL
         ORDER BY checked_at, content_id, md5
         LIMIT {}",
        Sql::number(MAX_LISTED),
    ))?;
    let mut found = Vec::<Damage>::new();
    for row in rows {
        let content = Content::new(row.content_id, row.size, row.md5);
        match found.last_mut() {
            Some(last) if last.content == content => last.files.push(row.file),
            _ => found.push(Damage::new(content, row.damage, row.checked_at, vec![row.file])),
        }
    }
    Ok(found)
}
