//! The thumbnails and searchable texts that jobs make from the files in ORIGINAL bundles.

use model::{
    Kind, Metadata, Result,
    media::{self, Media},
    metadata::TITLE,
};
use platform::{params, sql::Value};

use crate::{
    Actor, Db, Granted, Object, Tx,
    access::present,
    bitstreams,
    blobs::{self, Written},
    bundles, formats,
    jobs::{self, Job, JobKind},
    objects,
};

const BUNDLE: &str = "THUMBNAIL";
const FILES_AT_ONCE: i64 = 2000;

/// Each file `o` that things are derived from, with its format `f`.
const SOURCES: &str = "objects o CROSS JOIN objects x ON x.id = o.parent_id AND x.kind = 'bundle' AND x.name = 'ORIGINAL' \
    CROSS JOIN bitstreams d ON d.id = o.id CROSS JOIN formats f ON f.id = d.format_id WHERE o.source_id IS NULL";

/// Adds jobs for the files `o` that meet a condition: for all that they can give, or for what they lack.
fn schedule_where(tx: &Tx, condition: &str, parameters: &[Value], again: bool) -> Result<()> {
    let kinds = [
        (JobKind::MakeThumbnail, Media::has_picture as fn(_) -> _, "SELECT 1 FROM objects WHERE source_id = o.id"),
        (JobKind::ExtractText, Media::has_text, "SELECT 1 FROM file_texts WHERE id = o.id"),
    ];
    for (kind, suits, done) in kinds {
        let types: Vec<_> =
            media::TYPES.iter().filter(|(_, media)| suits(*media)).map(|(name, _)| format!("'{name}'")).collect();
        let sql = format!(
            "SELECT o.id FROM {SOURCES} AND {condition} AND lower(f.mimetype) IN ({}) AND ({again} OR NOT EXISTS ({done}))",
            types.join(", ")
        );
        jobs::add_each(tx, kind, &sql, parameters)?;
    }
    Ok(())
}

pub(crate) fn schedule_lacking(tx: &Tx, file: i64) -> Result<()> {
    schedule_where(tx, "o.id = ?1", params![file], false)
}

pub(crate) fn schedule(tx: &Tx, file: i64) -> Result<()> {
    schedule_where(tx, "o.id = ?1", params![file], true)
}

/// Adds jobs for some of the files above an id, in an item or a container or anywhere. Returns the id to go on from.
pub fn schedule_some(tx: &Tx, _: &Job, scope: Option<i64>, after: i64, again: bool) -> Result<Option<i64>> {
    let sql =
        format!("SELECT max(id) FROM (SELECT id FROM bitstreams WHERE id > ?1 ORDER BY id LIMIT {FILES_AT_ONCE})");
    let last: Option<i64> = tx.value(&sql, params![after])?;
    let condition = "o.id > ?1 AND o.id <= ?2 AND (?3 IS NULL OR o.item_id = ?3 \
                     OR o.container_id IN (SELECT descendant_id FROM container_tree WHERE ancestor_id = ?3))";
    schedule_where(tx, condition, params![after, last, scope], again).map(|()| last)
}

/// Removes what was derived from a file that is deleted, moved or said to be of another format.
pub(crate) fn discard(tx: &Tx, file: i64) -> Result<()> {
    discard_thumbnail(tx, file)?;
    tx.execute("DELETE FROM file_texts WHERE id = ?1", params![file])
}

fn discard_thumbnail(tx: &Tx, file: i64) -> Result<()> {
    for id in tx.column("SELECT id FROM objects WHERE source_id = ?1", params![file])? {
        bundles::close_gap(tx, &objects::by_id(tx, &Actor::system(), Kind::Bitstream, id)?)?;
        objects::remove_row(tx, Kind::Bitstream, id)?;
    }
    Ok(())
}

/// The job's file, unless it is gone or no longer one to derive from.
pub fn source(db: &Db, job: &Job) -> Result<Option<(Object, Media)>> {
    let sql = format!("SELECT coalesce(f.mimetype, '') FROM {SOURCES} AND o.id = ?1 AND {}", present("o"));
    let media = db.optional::<String>(&sql, params![job.subject])?.as_deref().and_then(Media::of);
    media.map(|media| Ok((objects::by_id(db, &Actor::system(), Kind::Bitstream, job.subject)?, media))).transpose()
}

pub fn save_text(tx: &Tx, job: &Job, [stems, forms]: &[String; 2]) -> Result<()> {
    if source(tx, job)?.is_some() {
        tx.execute("INSERT INTO file_texts (id) VALUES (?1) ON CONFLICT DO NOTHING", params![job.subject])?;
        let sql = "INSERT OR REPLACE INTO file_words (rowid, stems, forms) VALUES (?1, ?2, ?3)";
        tx.execute(sql, params![job.subject, stems, forms])?;
    }
    jobs::advance(tx, job, true)
}

pub fn save_thumbnail(tx: &Tx, job: &Job, jpeg: &Written) -> Result<()> {
    let Some((file, Some(item))) = source(tx, job)?.map(|(file, _)| (file.clone(), file.item_id)) else {
        return blobs::give_up(tx, &jpeg.blob).and_then(|_| jobs::advance(tx, job, true));
    };
    let system = Actor::system();
    let item = Granted(objects::by_id(tx, &system, Kind::Item, item)?);
    discard_thumbnail(tx, file.id)?;
    let is_new = bundles::named(tx, &system, &item, BUNDLE)?.is_none();
    let (bundle, mut metadata) = (bundles::named_or_new(tx, &system, &item, BUNDLE)?, Metadata::default());
    tx.execute("UPDATE bundles SET is_automatic = max(is_automatic, ?2) WHERE id = ?1", params![bundle.id, is_new])?;
    metadata.set(TITLE, format!("{}.jpg", file.name.as_deref().unwrap_or(&file.uuid)));
    metadata.set("dc.description", "Generated Thumbnail");
    let id = bitstreams::insert(
        tx,
        Some(&bundle),
        blobs::make_live(tx, jpeg)?,
        formats::named(tx, "JPEG")?,
        None,
        &metadata,
    )?;
    tx.execute("UPDATE objects SET source_id = ?2 WHERE id = ?1", params![id, file.id])?;
    // Nobody has changed the item, and a client's If-Match must not fail because a job ran.
    let sql = "UPDATE objects SET revision = ?2, last_modified = ?3 WHERE id = ?1";
    tx.execute(sql, params![item.id, item.revision, item.last_modified])?;
    jobs::advance(tx, job, true)
}
