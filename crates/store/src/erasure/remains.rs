//! What an erasure leaves: bytes that are yet to be removed, and other objects that have the same content.

use model::{Kind, Result};
use serde::Serialize;
use serde_json::Value;
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use super::targets::{self, Target};
use crate::{Db, SiteAdmin, db::fragments::any, files::blobs::DeadBlob};

const MAX_LISTED: i64 = 100;
const BLOBS_AT_ONCE: i64 = 50;
/// A shorter title, such as "Theses", would be found in records that have nothing to do with it.
const MIN_TELLING_CHARS: usize = 8;
/// The start of a long title tells as much as all of it.
const MAX_TELLING_CHARS: usize = 200;

/// An object that an erasure has left.
#[derive(FromRow, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Survivor {
    /// Its UUID.
    pub uuid: Uuid,
    /// What sort of object it is.
    #[serde(rename = "type")]
    pub kind: Kind,
    /// Whether it is in the trash, and not live.
    pub is_in_trash: bool,
}

impl Target {
    /// The start of its name, if that is long enough to be known by.
    pub fn telling_name(&self) -> Option<String> {
        let name = self.name.as_deref().filter(|name| name.chars().count() >= MIN_TELLING_CHARS)?;
        Some(name.chars().take(MAX_TELLING_CHARS).collect())
    }
}

fn survivors_where(db: &Db, live: &Sql, trashed: &Sql) -> Result<Vec<Survivor>> {
    db.fetch_all(&sql!(
        "SELECT uuid, kind, 0 AS is_in_trash FROM objects WHERE {live}
         UNION ALL SELECT uuid, kind, 1 FROM trashed_objects WHERE {trashed}
         LIMIT {}",
        Sql::number(MAX_LISTED),
    ))
}

/// The first files that have the stored bytes of a file which was erased with these objects.
pub fn sharing_bytes(db: &Db, _: SiteAdmin, targets: &[Target]) -> Result<Vec<Survivor>> {
    let blobs = sql!(
        "(SELECT blob_id FROM erased_blobs WHERE root IN (SELECT value FROM {}))",
        sql::each_text(targets.iter().map(|target| target.uuid)),
    );
    survivors_where(
        db,
        &sql!("id IN (SELECT id FROM bitstreams WHERE blob_id IN {blobs})"),
        &sql!("blob_id IN {blobs}"),
    )
}

/// The other versions of the items among these objects. Call it before the erasure, which takes them out of theirs.
pub fn other_versions(db: &Db, _: SiteAdmin, targets: &[Target]) -> Result<Vec<Survivor>> {
    let mut others = Vec::new();
    if let Some(item) = targets.first().filter(|target| target.kind == Kind::Item) {
        others = targets::known_versions_of(db, item.uuid)?;
        others.retain(|other| targets.iter().all(|target| target.uuid != other.uuid));
    }
    let is_other = sql!("uuid IN (SELECT value FROM {})", sql::each_text(others.iter().map(|other| other.uuid)));
    survivors_where(db, &is_other, &is_other)
}

/// The first objects whose metadata has the name or the UUID of one of these. It reads all metadata.
pub fn mentioning(db: &Db, _: SiteAdmin, targets: &[Target]) -> Result<Vec<Survivor>> {
    let mut needles = std::collections::BTreeSet::new();
    for target in targets {
        needles.insert(target.uuid.to_string());
        if let Some(name) = target.telling_name() {
            let quoted = Value::from(name).to_string();
            needles.insert(quoted[1..quoted.len() - 1].to_owned());
        }
    }
    let mentions = any(needles.iter().map(|needle| sql!("instr(metadata, {needle}) > 0")));
    survivors_where(db, &mentions, &mentions)
}

/// Some of the blobs that nothing uses. A file's old thumbnails are among them, though nothing says whose they were.
pub fn dead_blobs(db: &Db, _: SiteAdmin) -> Result<Vec<DeadBlob>> {
    db.fetch_all(&sql!(
        "SELECT id, key, store, upload_id FROM blobs INDEXED BY blobs_to_sweep
         WHERE state <> 'live' AND state = 'dead'
         LIMIT {}",
        Sql::number(BLOBS_AT_ONCE),
    ))
}
