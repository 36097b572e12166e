//! The thumbnails and searchable texts that jobs make from the files in ORIGINAL bundles.

use model::{Kind, Metadata, Result, media::Media, metadata::TITLE};
use platform::params;

use crate::{
    Actor, Db, Object, Tx,
    files::{
        bitstreams,
        blobs::{self, Written},
        bundles,
        derivation::{SOURCES, discard_thumbnail, schedule_where},
    },
    jobs::{self, Job},
    legacy::predicate::present,
    objects,
    registry::bitstream_formats,
};

const BUNDLE: &str = "THUMBNAIL";
const FILES_AT_ONCE: i64 = 2000;

/// Adds jobs for some of the files above an id, in an item or a container or anywhere. Returns the id to go on from.
pub fn schedule_some(tx: &Tx, _: &Job, scope: Option<i64>, after: i64, again: bool) -> Result<Option<i64>> {
    let sql =
        format!("SELECT max(id) FROM (SELECT id FROM bitstreams WHERE id > ?1 ORDER BY id LIMIT {FILES_AT_ONCE})");
    let last: Option<i64> = tx.value(&sql, params![after])?;
    let condition = "o.id > ?1 AND o.id <= ?2 AND (?3 IS NULL OR o.item_id = ?3 \
                     OR o.container_id IN (SELECT descendant_id FROM container_tree WHERE ancestor_id = ?3))";
    schedule_where(tx, condition, params![after, last, scope], again).map(|()| last)
}

/// The job's file, unless it is gone or no longer one to derive from.
pub fn source(db: &Db, job: &Job) -> Result<Option<(Object, Media)>> {
    let sql = format!("SELECT coalesce(f.mimetype, '') FROM {SOURCES} AND o.id = ?1 AND {}", present("o"));
    let media = db.optional::<String>(&sql, params![job.subject])?.as_deref().and_then(Media::of);
    media.map(|media| Ok((objects::by_id(db, &Actor::system(), Kind::Bitstream, job.subject)?, media))).transpose()
}

pub fn save_text(tx: &Tx, job: &Job, [stems, forms]: &[String; 2]) -> Result<()> {
    if source(tx, job)?.is_some() {
        tx.old_execute("INSERT INTO file_texts (id) VALUES (?1) ON CONFLICT DO NOTHING", params![job.subject])?;
        let sql = "INSERT OR REPLACE INTO file_words (rowid, stems, forms) VALUES (?1, ?2, ?3)";
        tx.old_execute(sql, params![job.subject, stems, forms])?;
    }
    jobs::advance(tx, job, true)
}

pub fn save_thumbnail(tx: &Tx, job: &Job, jpeg: &Written) -> Result<()> {
    let Some((file, Some(item))) = source(tx, job)?.map(|(file, _)| (file.clone(), file.item_id)) else {
        return blobs::give_up(tx, &jpeg.blob).and_then(|_| jobs::advance(tx, job, true));
    };
    let system = Actor::system();
    let item = objects::by_id(tx, &system, Kind::Item, item)?;
    discard_thumbnail(tx, file.id)?;
    let is_new = bundles::named(tx, &system, &item, BUNDLE)?.is_none();
    let (bundle, mut metadata) = (bundles::named_or_new(tx, &system, &item, BUNDLE)?, Metadata::default());
    tx.old_execute(
        "UPDATE bundles SET is_automatic = max(is_automatic, ?2) WHERE id = ?1",
        params![bundle.id, is_new],
    )?;
    metadata.set(TITLE, format!("{}.jpg", file.name.as_deref().unwrap_or(&file.uuid)));
    metadata.set("dc.description", "Generated Thumbnail");
    let id = bitstreams::insert(
        tx,
        Some(&bundle),
        blobs::make_live(tx, jpeg)?,
        bitstream_formats::named(tx, "JPEG")?,
        None,
        &metadata,
    )?;
    tx.old_execute("UPDATE objects SET source_id = ?2 WHERE id = ?1", params![id, file.id])?;
    // Nobody has changed the item, and a client's If-Match must not fail because a job ran.
    let sql = "UPDATE objects SET revision = ?2, last_modified = ?3 WHERE id = ?1";
    tx.old_execute(sql, params![item.id, item.revision, item.last_modified])?;
    jobs::advance(tx, job, true)
}
