//! Making a new version.

use model::{
    Error, Kind, Metadata, Result,
    ids::{BlobId, FormatId, HistoryId, ObjectId},
    metadata::{ACCESSIONED, PROVENANCE, URI},
};
use sql::{FromRow, sql};

use super::history::{Version, load};
use crate::{
    Actor, Granted, Object, Tx,
    content::items,
    entities::{dois, relationships},
    files::{bitstreams, bundles, derivation},
    journal::changes,
    may, now,
    objects::{self, handles},
    policies::inheritance,
    submission::submissions,
};

/// Begins the next version in the actor's workspace, as a copy of any version that is archived.
pub fn create(tx: &Tx, actor: &Actor, original: &Granted<may::Admin>, summary: Option<&str>) -> Result<Version> {
    let is_unfinished = has_version_in_progress(tx, original.id)? || original.is_in_progress();
    let collection = match original.parent_id {
        Some(collection) if !is_unfinished => collection,
        _ => return Err(Error::unprocessable("The latest version is still a draft or in review")),
    };
    let history = history_of(tx, original)?;
    let NextNumber { number, first_handle } = take_next_number(tx, history)?;
    let metadata = inherited_metadata(tx, original)?;
    let collection = objects::by_id(tx, actor, Kind::Collection, collection)?;
    let draft = submissions::begin(tx, actor, &collection, metadata, Some(format!("{first_handle}.{number}")))?;
    items::set_discoverable(tx, &draft.item, original.status().is_some_and(|status| status.discoverable))?;
    copy_parts(tx, actor, original, &draft.item)?;
    let last_relationship = relationships::copy_to_version(tx, original.id, draft.item.id)?;
    let id = tx.fetch_value(&sql!(
        "INSERT INTO versions (history_id, item_id, number, created, summary, last_relationship)
         VALUES ({history}, {}, {number}, {}, {summary}, {last_relationship})
         RETURNING id",
        draft.item.id,
        now(),
    ))?;
    changes::note_versions(tx, Some(original.id))?;
    load(tx, actor, id)
}

fn has_version_in_progress(tx: &Tx, item: ObjectId) -> Result<bool> {
    tx.has_rows(&sql!(
        "SELECT 1 FROM versions own
         JOIN versions v USING (history_id)
         JOIN submissions s ON s.item_id = v.item_id
         WHERE own.item_id = {item}"
    ))
}

/// The item becomes the first version if it is none yet.
fn history_of(tx: &Tx, item: &Object) -> Result<HistoryId> {
    let id = item.id;
    if let Some(history) = tx.fetch_optional_value(&sql!("SELECT history_id FROM versions WHERE item_id = {id}"))? {
        return Ok(history);
    }
    let history: HistoryId = tx.fetch_value(&sql!(
        "INSERT INTO version_histories (handle, last_number) VALUES ({}, 1) RETURNING id",
        item.handle,
    ))?;
    let metadata = item.stored_metadata()?;
    let created = match metadata.first(ACCESSIONED) {
        Some(accessioned) if chrono::DateTime::parse_from_rfc3339(accessioned).is_ok() => accessioned,
        _ => &item.last_modified,
    };
    tx.execute(&sql!(
        "INSERT INTO versions (history_id, item_id, number, created, summary)
         VALUES ({history}, {id}, 1, {created}, '')"
    ))?;
    Ok(history)
}

#[derive(FromRow)]
struct NextNumber {
    number: i64,
    /// The handle of each later version is this one, a dot and its number.
    first_handle: String,
}

fn take_next_number(tx: &Tx, history: HistoryId) -> Result<NextNumber> {
    tx.fetch_one(&sql!(
        "UPDATE version_histories SET last_number = last_number + 1 WHERE id = {history}
         RETURNING last_number AS number, handle AS first_handle"
    ))
}

/// The original's metadata, without its own identifiers and the story of its deposit.
fn inherited_metadata(tx: &Tx, original: &Object) -> Result<Metadata> {
    let mut metadata = original.stored_metadata()?;
    let own_doi = dois::of_each(tx, &[original.id])?.remove(&original.id).map(|doi| doi.name);
    // An import can bring a DOI of the site's in the metadata alone. A publisher's DOI stays.
    let prefix = dois::prefix()?.map(|prefix| prefix + "/");
    let is_own = |doi: String| {
        own_doi.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(&doi))
            || prefix.as_ref().is_some_and(|prefix| doi.starts_with(prefix))
    };
    metadata.retain(|field| ![ACCESSIONED, PROVENANCE].contains(&field));
    metadata.retain_values(URI, |uri| !handles::is_url_of(&uri.value, original.handle.as_deref()));
    let identifying: Vec<_> =
        metadata.fields().filter(|field| field.starts_with("dc.identifier")).map(String::from).collect();
    for field in identifying {
        metadata.retain_values(&field, |value| !formats::identifiers::doi(&value.value).is_some_and(is_own));
    }
    Ok(metadata)
}

#[derive(FromRow)]
struct OriginalBundle {
    id: ObjectId,
    #[row(json)]
    metadata: Metadata,
    primary_bitstream_id: Option<ObjectId>,
}

#[derive(FromRow)]
struct OriginalFile {
    id: ObjectId,
    blob_id: BlobId,
    format_id: FormatId,
    sequence_id: Option<i64>,
}

/// The copies share their originals' bytes. Thumbnails and texts are derived anew.
fn copy_parts(tx: &Tx, actor: &Actor, original: &Object, item: &Object) -> Result<()> {
    note_copy(tx, item.id, original.id)?;
    let original_bundles: Vec<OriginalBundle> = tx.fetch_all(&sql!(
        "SELECT o.id, o.metadata, d.primary_bitstream_id
         FROM objects o CROSS JOIN bundles d ON d.id = o.id
         WHERE o.parent_id = {}
             AND (d.is_automatic = 0 OR EXISTS (SELECT 1 FROM objects WHERE parent_id = o.id AND source_id IS NULL))
         ORDER BY o.id",
        original.id,
    ))?;
    for original_bundle in &original_bundles {
        copy_bundle(tx, actor, original_bundle, item)?;
    }
    tx.execute(&sql!(
        "UPDATE items SET last_sequence = (SELECT last_sequence FROM items WHERE id = {}) WHERE id = {}",
        original.id,
        item.id,
    ))?;
    copy_access_conditions(tx, item.id)
}

fn copy_bundle(tx: &Tx, actor: &Actor, original: &OriginalBundle, item: &Object) -> Result<()> {
    let bundle = bundles::insert(tx, actor, item, &original.metadata)?;
    note_copy(tx, bundle.id, original.id)?;
    let files: Vec<OriginalFile> = tx.fetch_all(&sql!(
        "SELECT o.id, d.blob_id, d.format_id, d.sequence_id
         FROM objects o CROSS JOIN bitstreams d ON d.id = o.id
         WHERE o.parent_id = {} AND o.source_id IS NULL
         ORDER BY o.position",
        original.id,
    ))?;
    for file in files {
        // The metadata of all files together may not fit in memory.
        let metadata = objects::by_id(tx, actor, Kind::Bitstream, file.id)?.stored_metadata()?;
        let copy = bitstreams::insert(tx, Some(&bundle), file.blob_id, file.format_id, file.sequence_id, &metadata)?;
        note_copy(tx, copy, file.id)?;
        inheritance::for_new_file(tx, copy, &bundle)?;
        derivation::schedule(tx, copy)?;
        if original.primary_bitstream_id == Some(file.id) {
            bundles::write_primary(tx, &bundle, Some(copy))?;
        }
    }
    Ok(())
}

fn note_copy(tx: &Tx, copy: ObjectId, original: ObjectId) -> Result<()> {
    tx.execute(&sql!("INSERT INTO version_copies (id, original_id) VALUES ({copy}, {original})"))
}

/// The originals' named policies become conditions, so that the forms show an embargo and the depositor can change it.
fn copy_access_conditions(tx: &Tx, item: ObjectId) -> Result<()> {
    tx.execute(&sql!(
        "INSERT INTO access_conditions (object_id, group_id, name, description, start_date, end_date)
         SELECT c.id, g.id, p.name, p.description, p.start_date, p.end_date
         FROM version_copies c
         CROSS JOIN policies p ON p.object_id = c.original_id
         CROSS JOIN groups g ON g.id = p.principal_id
         WHERE c.id IN {} AND p.action IN ('READ', 'WITHDRAWN_READ')
             AND p.policy_type = 'TYPE_CUSTOM' AND p.name IS NOT NULL
         ORDER BY p.id",
        objects::whole_item(item),
    ))
}
