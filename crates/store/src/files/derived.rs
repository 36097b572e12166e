//! The thumbnails and searchable texts that jobs make from the files in ORIGINAL bundles.

use model::{Kind, Metadata, Result, ids::ObjectId, media::Media, metadata::TITLE};
use sql::{Sql, sql};

use super::{
    bitstreams,
    blobs::{self, Written},
    bundles,
    derivation::{SOURCES, Wanted, discard_thumbnail, schedule_where},
    texts::{self, Text},
};
use crate::{
    Actor, Db, Object, Tx,
    access::{O, predicate::present},
    jobs::{self, Job},
    objects,
    registry::bitstream_formats,
};

const THUMBNAIL_BUNDLE: &str = "THUMBNAIL";
const FILES_AT_ONCE: i64 = 2000;

/// Adds jobs for the next few files whose ids follow `after`. Returns the id to go on from, or `None` at the end.
///
/// `scope` is the item or container that they must be in. With `again`, what they have already is made anew.
pub fn schedule_some(
    tx: &Tx,
    _: &Job,
    scope: Option<ObjectId>,
    after: ObjectId,
    again: bool,
) -> Result<Option<ObjectId>> {
    let last: Option<ObjectId> = tx.fetch_value(&sql!(
        "SELECT max(id) FROM (SELECT id FROM bitstreams WHERE id > {after} ORDER BY id LIMIT {})",
        Sql::number(FILES_AT_ONCE),
    ))?;
    let condition = sql!(
        "o.id > {after} AND o.id <= {last} AND (
             {scope} IS NULL
             OR o.item_id = {scope}
             OR o.container_id IN (SELECT descendant_id FROM container_tree WHERE ancestor_id = {scope})
         )"
    );
    schedule_where(tx, &condition, if again { Wanted::All } else { Wanted::Lacking })?;
    Ok(last)
}

/// A file that a thumbnail or a text is derived from.
pub struct Source {
    /// Its bitstream.
    pub file: Object,
    /// Its sort of content, which decides how it is read.
    pub media: Media,
}

/// The job's file and its sort of content, unless it is gone or no longer one to derive from.
pub fn source(db: &Db, job: &Job) -> Result<Option<Source>> {
    let media_type: Option<String> = db.fetch_optional_value(&sql!(
        "SELECT coalesce(f.mimetype, '') FROM {SOURCES} AND o.id = {} AND {}",
        job.subject,
        present(O),
    ))?;
    let Some(media) = media_type.as_deref().and_then(Media::of) else { return Ok(None) };
    let file = objects::by_id(db, &Actor::system(), Kind::Bitstream, job.subject.into())?;
    Ok(Some(Source { file, media }))
}

/// Puts the text of the job's file into the index, and ends the job.
pub fn save_text(tx: &Tx, job: &Job, text: &Text) -> Result<()> {
    if let Some(Source { file, .. }) = source(tx, job)? {
        texts::save(tx, &file, text)?;
    }
    jobs::finish(tx, job)
}

/// Makes stored bytes the thumbnail of the job's file, and ends the job. If the file is gone, the bytes are given up.
pub fn save_thumbnail(tx: &Tx, job: &Job, jpeg: &Written) -> Result<()> {
    if let Some(Source { file, .. }) = source(tx, job)?
        && let Some(item) = file.item_id
    {
        replace_thumbnail(tx, &file, item, jpeg)?;
    } else {
        blobs::give_up(tx, &jpeg.blob)?;
    }
    jobs::finish(tx, job)
}

fn replace_thumbnail(tx: &Tx, file: &Object, item: ObjectId, jpeg: &Written) -> Result<()> {
    let item = objects::by_id(tx, &Actor::system(), Kind::Item, item)?;
    discard_thumbnail(tx, file.id)?;
    let bundle = thumbnail_bundle(tx, &item)?;

    let mut metadata = Metadata::default();
    metadata.set(TITLE, format!("{}.jpg", file.name.as_deref().unwrap_or(&file.uuid)));
    metadata.set("dc.description", "Generated Thumbnail");
    let blob = blobs::make_live(tx, jpeg)?;
    let format = bitstream_formats::named(tx, "JPEG")?;
    let id = bitstreams::insert(tx, Some(&bundle), blob, format, None, &metadata)?;
    tx.execute(&sql!("UPDATE objects SET source_id = {} WHERE id = {id}", file.id))?;

    // Nobody has changed the item, and a client's If-Match must not fail because a job ran.
    tx.execute(&sql!(
        "UPDATE objects SET revision = {}, last_modified = {} WHERE id = {}",
        item.revision,
        item.last_modified,
        item.id,
    ))
}

/// A bundle that is made here is marked as automatic, so that a client may still make one of that name.
fn thumbnail_bundle(tx: &Tx, item: &Object) -> Result<Object> {
    let system = Actor::system();
    if let Some(bundle) = bundles::named(tx, &system, item, THUMBNAIL_BUNDLE)? {
        return Ok(bundle);
    }
    let bundle = bundles::named_or_new(tx, &system, item, THUMBNAIL_BUNDLE)?;
    tx.execute(&sql!("UPDATE bundles SET is_automatic = 1 WHERE id = {}", bundle.id))?;
    Ok(bundle)
}
