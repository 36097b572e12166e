//! Bitstreams: the records of files.

use model::{
    Error, Kind, Metadata, Result,
    ids::{BlobId, FormatId, ObjectId},
};
use serde_json::Value;
use sql::{FromRow, Sql, literal, sql};

use super::{
    blobs::{self, Blob, Written},
    bundles, derivation,
};
use crate::{
    Actor, Db, Granted, Need, Object, Tx,
    access::{O, Permissions},
    journal::notes,
    may, objects,
    policies::inheritance,
    registry::bitstream_formats::Format,
};

/// Where a new file goes, with the right that putting it there takes.
#[derive(Clone, Copy)]
pub enum Holder<'a> {
    /// It becomes the last file of this bundle.
    Bundle(&'a Granted<'a, may::Add>),
    /// It becomes the logo of this community or collection.
    Container(&'a Granted<'a, may::Write>),
}

/// Makes stored bytes the last file of a bundle, or the logo of a community or a collection.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    holder: Holder,
    written: &Written,
    format: FormatId,
    metadata: &Metadata,
) -> Result<Object> {
    let holder: &Object = match holder {
        Holder::Bundle(bundle) => bundle,
        Holder::Container(container) => container,
    };
    create_on(tx, actor, holder, blobs::make_live(tx, written)?, format, metadata)
}

/// As [`create`], for a blob that is live already, and with no check.
pub(crate) fn create_on(
    tx: &Tx,
    actor: &Actor,
    holder: &Object,
    blob: BlobId,
    format: FormatId,
    metadata: &Metadata,
) -> Result<Object> {
    if holder.kind.is_container() {
        require_no_logo(tx, holder)?;
    }
    let id = insert(tx, Some(holder), blob, format, next_sequence(tx, holder)?, metadata)?;
    if holder.kind == Kind::Bundle {
        inheritance::for_new_file(tx, id, holder)?;
        derivation::schedule(tx, id)?;
    } else {
        inheritance::for_logo(tx, id, holder)?;
    }
    objects::touch_ids(tx, holder.id, None)?;
    objects::by_id(tx, actor, Kind::Bitstream, id)
}

/// The record alone, with no policies. Several may share a blob, which lives as long as any of them.
pub(crate) fn insert(
    tx: &Tx,
    holder: Option<&Object>,
    blob: BlobId,
    format: FormatId,
    sequence: Option<i64>,
    metadata: &Metadata,
) -> Result<ObjectId> {
    let id = objects::insert(tx, Kind::Bitstream, holder, None, metadata)?;
    tx.execute_later(&sql!(
        "INSERT INTO bitstreams (id, blob_id, format_id, sequence_id) VALUES ({id}, {blob}, {format}, {sequence})"
    ))?;
    Ok(id)
}

/// Says which format a file has. If that is another, its thumbnail and its text are made again.
pub fn set_format(tx: &Tx, file: &Granted<may::Write>, format: &Format) -> Result<()> {
    tx.execute(&sql!("UPDATE bitstreams SET format_id = {} WHERE id = {}", format.id, file.id))?;
    if file.file()?.format_id != format.id {
        derive_again(tx, file.id)?;
    }
    objects::touch(tx, file)
}

/// Makes the file the last of another bundle.
pub fn move_to(tx: &Tx, file: &Granted<may::Detach>, bundle: &Granted<may::Add>) -> Result<()> {
    if file.item_id.is_none() || file.is_derived() {
        return Err(Error::unprocessable("A logo, a process's file or a thumbnail that was made here cannot be moved"));
    }
    if file.parent_id == Some(bundle.id) {
        return Ok(());
    }
    let id = file.id;
    bundles::close_gap(tx, file)?;
    // The file's own entry goes to the audit trail of its new item, so the old bundle needs one too.
    if let Some(old_bundle) = file.parent_id {
        notes::add(tx, old_bundle, "file", file.uuid.as_str().into(), Value::Null)?;
    }
    tx.execute(&sql!("UPDATE bundles SET primary_bitstream_id = NULL WHERE primary_bitstream_id = {id}"))?;
    tx.execute(&sql!(
        "UPDATE objects SET
             parent_id = {bundle_id}, item_id = {item_id}, container_id = {container_id},
             position = (
                 SELECT coalesce(max(position) + 1, 0) FROM objects WHERE parent_id = {bundle_id} AND kind = 'bitstream'
             )
         WHERE id = {id}",
        bundle_id = bundle.id,
        item_id = bundle.item_id,
        container_id = bundle.container_id,
    ))?;
    if file.item_id != bundle.item_id {
        let sequence = next_sequence(tx, bundle)?;
        tx.execute(&sql!("UPDATE bitstreams SET sequence_id = {sequence} WHERE id = {id}"))?;
        inheritance::for_moved_file(tx, file, bundle)?;
    }
    derive_again(tx, id)?;
    objects::touch(tx, file)?;
    objects::touch(tx, bundle)
}

fn derive_again(tx: &Tx, file: ObjectId) -> Result<()> {
    derivation::discard(tx, file)?;
    derivation::schedule(tx, file)
}

/// The UUID of the item's file with this sequence number, else of its first with this name.
///
/// Links of DSpace 6 name files so.
pub fn identify_in(db: &Db, item: &Object, sequence: Option<i64>, name: Option<&str>) -> Result<Option<String>> {
    db.fetch_optional_value(&sql!(
        "SELECT f.uuid
         FROM objects b CROSS JOIN objects f ON f.parent_id = b.id CROSS JOIN bitstreams d ON d.id = f.id
         WHERE b.parent_id = {} AND (d.sequence_id = {sequence} OR f.name = {name})
         ORDER BY d.sequence_id = {sequence} DESC NULLS LAST, b.id, f.position
         LIMIT 1",
        item.id,
    ))
}

/// A file as it goes into a ZIP archive.
#[derive(FromRow)]
pub struct Packed {
    /// The id of its record.
    #[row(rename = "file_id")]
    pub id: ObjectId,
    /// The start of its name, or its UUID if it has none.
    pub name: String,
    /// The instant of the last change to its record.
    pub last_modified: String,
    /// Its length in bytes.
    pub size: u64,
    /// Where its bytes are.
    #[row(flatten)]
    pub blob: Blob,
}

/// The files of an item's bundle that the actor may read, in order, up to a number.
pub fn readable_in(db: &Db, actor: &Actor, item: &Object, bundle: &str, limit: usize) -> Result<Vec<Packed>> {
    let permissions = Permissions::of(actor);
    db.fetch_all(&sql!(
        "SELECT o.id AS file_id, coalesce(substr(o.name, 1, 1000), o.uuid) AS name, o.last_modified,
             b.size, b.id, b.key, b.store
         FROM objects x INDEXED BY objects_by_parent
         CROSS JOIN objects o ON o.parent_id = x.id
         CROSS JOIN bitstreams d ON d.id = o.id
         CROSS JOIN blobs b ON b.id = d.blob_id
         WHERE x.parent_id = {item_id} AND x.kind = 'bundle' AND x.name = {bundle} AND {reads_bundle} AND {reads_file}
         ORDER BY x.id, o.position
         LIMIT {limit}",
        item_id = item.id,
        reads_bundle = permissions.grants(literal!("x"), Kind::Bundle, Need::Read),
        reads_file = permissions.grants(O, Kind::Bitstream, Need::Read),
        limit = Sql::number(i64::try_from(limit).unwrap_or(i64::MAX)),
    ))
}

/// Takes the next sequence number of the holder's item. A logo has no item, and gets none.
fn next_sequence(tx: &Tx, holder: &Object) -> Result<Option<i64>> {
    tx.fetch_optional_value(&sql!(
        "UPDATE items SET last_sequence = last_sequence + 1 WHERE id = {} RETURNING last_sequence",
        holder.item_id,
    ))
}

/// Refuses with 422 if the community or collection has a logo.
pub fn require_no_logo(db: &Db, container: &Object) -> Result<()> {
    if objects::has_child(db, container, Kind::Bitstream)? {
        return Err(Error::unprocessable(format!("The {} already has a logo. Delete that first.", container.kind)));
    }
    Ok(())
}
