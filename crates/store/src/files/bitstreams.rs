//! Bitstreams: the records of files.

use model::{Error, Kind, Metadata, Result};
use platform::params;

use crate::{
    Actor, Db, Granted, Need, Object, Tx,
    files::{
        blobs::{self, Blob, Written},
        bundles, derivation,
    },
    journal::notes,
    legacy::query::Query,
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
    format: i64,
    metadata: &Metadata,
) -> Result<Object> {
    let holder: &Object = match holder {
        Holder::Bundle(bundle) => bundle,
        Holder::Container(container) => container,
    };
    create_on(tx, actor, holder, blobs::make_live(tx, written)?, format, metadata)
}

pub(crate) fn create_on(
    tx: &Tx,
    actor: &Actor,
    holder: &Object,
    blob: i64,
    format: i64,
    metadata: &Metadata,
) -> Result<Object> {
    if holder.kind.is_container() {
        require_no_logo(tx, holder)?;
    }
    let id = insert(tx, Some(holder), blob, format, next_sequence(tx, holder)?, metadata)?;
    match holder.kind {
        Kind::Bundle => inheritance::for_new_file(tx, id, holder).and_then(|()| derivation::schedule(tx, id))?,
        _ => inheritance::for_logo(tx, id, holder)?,
    }
    objects::touch_ids(tx, holder.id, None)?;
    objects::by_id(tx, actor, Kind::Bitstream, id)
}

/// The record alone, with no policies. Several may share a blob, which lives as long as any of them.
pub(crate) fn insert(
    tx: &Tx,
    holder: Option<&Object>,
    blob: i64,
    format: i64,
    sequence: Option<i64>,
    metadata: &Metadata,
) -> Result<i64> {
    let id = objects::insert(tx, Kind::Bitstream, holder, None, metadata)?;
    let sql = "INSERT INTO bitstreams (id, blob_id, format_id, sequence_id) VALUES (?1, ?2, ?3, ?4)";
    tx.defer(sql, params![id, blob, format, sequence]).map(|()| id)
}

pub fn set_format(tx: &Tx, file: &Granted<may::Write>, format: &Format) -> Result<()> {
    tx.old_execute("UPDATE bitstreams SET format_id = ?2 WHERE id = ?1", params![file.id, format.id])?;
    if file.file()?.format_id != format.id {
        derivation::discard(tx, file.id).and_then(|()| derivation::schedule(tx, file.id))?;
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
    bundles::close_gap(tx, file)?;
    // The file's own entry goes to the trail of its new item.
    file.parent_id.map_or(Ok(()), |left| notes::add(tx, left, "file", file.uuid.as_str().into(), ().into()))?;
    tx.old_execute("UPDATE bundles SET primary_bitstream_id = NULL WHERE primary_bitstream_id = ?1", params![file.id])?;
    tx.old_execute(
        "UPDATE objects SET parent_id = ?2, item_id = ?3, container_id = ?4, position = \
         (SELECT coalesce(max(position) + 1, 0) FROM objects WHERE parent_id = ?2 AND kind = 'bitstream') WHERE id = ?1",
        params![file.id, bundle.id, bundle.item_id, bundle.container_id],
    )?;
    if file.item_id != bundle.item_id {
        tx.old_execute(
            "UPDATE bitstreams SET sequence_id = ?2 WHERE id = ?1",
            params![file.id, next_sequence(tx, bundle)?],
        )?;
        inheritance::for_moved_file(tx, file.id, bundle)?;
    }
    derivation::discard(tx, file.id).and_then(|()| derivation::schedule(tx, file.id))?;
    objects::touch(tx, file)?;
    objects::touch(tx, bundle)
}

/// The item's file with this sequence number, else its first with this name. Links of DSpace 6 name files so.
pub fn identify_in(db: &Db, item: &Object, sequence: Option<i64>, name: Option<&str>) -> Result<Option<String>> {
    db.optional(
        "SELECT f.uuid FROM objects b CROSS JOIN objects f ON f.parent_id = b.id CROSS JOIN bitstreams d ON d.id = f.id \
         WHERE b.parent_id = ?1 AND (d.sequence_id = ?2 OR f.name = ?3) ORDER BY d.sequence_id = ?2 DESC NULLS LAST, b.id, f.position LIMIT 1",
        params![item.id, sequence, name],
    )
}

/// A file as it goes into an archive.
pub struct Packed {
    pub id: i64,
    pub name: String,
    pub last_modified: String,
    pub size: u64,
    pub blob: Blob,
}

/// The files of an item's bundle that the actor may read, in order, up to a number.
pub fn readable_in(db: &Db, actor: &Actor, item: &Object, bundle: &str, limit: usize) -> Result<Vec<Packed>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT o.id, coalesce(o.name, o.uuid), o.last_modified, b.size, b.id, b.key, b.store FROM objects x INDEXED BY objects_by_parent \
         CROSS JOIN objects o ON o.parent_id = x.id CROSS JOIN bitstreams d ON d.id = o.id CROSS JOIN blobs b ON b.id = d.blob_id \
         WHERE x.parent_id = {} AND x.kind = 'bundle' AND x.name = {} AND {} AND {} ORDER BY x.id, o.position LIMIT {limit}",
        query.bind(item.id),
        query.bind(bundle),
        query.grants("x", Kind::Bundle, Need::Read),
        query.grants("o", Kind::Bitstream, Need::Read),
    );
    let read = |mut row: platform::sql::Row| {
        Ok(Packed {
            id: row.take()?,
            name: row.take()?,
            last_modified: row.take()?,
            size: row.take()?,
            blob: Blob::read(&mut row)?,
        })
    };
    query.run(db, &sql)?.into_iter().map(read).collect()
}

fn next_sequence(tx: &Tx, holder: &Object) -> Result<Option<i64>> {
    tx.optional(
        "UPDATE items SET last_sequence = last_sequence + 1 WHERE id = ?1 RETURNING last_sequence",
        params![holder.item_id],
    )
}

pub fn require_no_logo(db: &Db, container: &Object) -> Result<()> {
    match objects::has_child(db, container, Kind::Bitstream)? {
        true => Err(Error::unprocessable(format!("The {} already has a logo. Delete that first.", container.kind))),
        false => Ok(()),
    }
}
