//! Bundles, and the order of their files. Positions run from 0 with no gaps.

use model::{Error, Kind, Metadata, Result, metadata::TITLE};
use platform::params;

use crate::{Actor, Granted, Object, Tx, journal::notes, may, objects, policies::inheritance};

pub fn create(tx: &Tx, actor: &Actor, item: &Granted<may::Add>, name: &str, mut metadata: Metadata) -> Result<Object> {
    metadata.set(TITLE, name);
    let Some(existing) = named(tx, actor, item, name)? else { return insert(tx, actor, item, &metadata) };
    // A client cannot know whether a job was quicker to make the bundle.
    let sql = "UPDATE bundles SET is_automatic = 0 WHERE id = ?1 AND is_automatic = 1 RETURNING id";
    if !tx.any(sql, params![existing.id])? {
        return Err(Error::bad_request(format!("The item already has a bundle named {name}")));
    }
    objects::save_metadata(tx, &existing, &metadata)?;
    objects::by_id(tx, actor, Kind::Bundle, existing.id)
}

pub(crate) fn named(tx: &Tx, actor: &Actor, item: &Object, name: &str) -> Result<Option<Object>> {
    let sql = "SELECT id FROM objects WHERE parent_id = ?1 AND kind = 'bundle' AND name = ?2";
    tx.optional(sql, params![item.id, name])?.map(|id| objects::by_id(tx, actor, Kind::Bundle, id)).transpose()
}

pub(crate) fn named_or_new(tx: &Tx, actor: &Actor, item: &Object, name: &str) -> Result<Object> {
    let mut metadata = Metadata::default();
    metadata.set(TITLE, name);
    named(tx, actor, item, name)?.map_or_else(|| insert(tx, actor, item, &metadata), Ok)
}

pub(crate) fn insert(tx: &Tx, actor: &Actor, item: &Object, metadata: &Metadata) -> Result<Object> {
    let id = objects::insert(tx, Kind::Bundle, Some(item), None, metadata)?;
    tx.defer("INSERT INTO bundles (id) VALUES (?1)", params![id])?;
    inheritance::for_new_bundle(tx, id, item)?;
    objects::by_id(tx, actor, Kind::Bundle, id)
}

/// Moves the file at `from` to `to`, shifting those between.
pub fn move_file(tx: &Tx, bundle: &Granted<may::Write>, from: u64, to: u64) -> Result<()> {
    let sql = "SELECT 1 FROM objects WHERE parent_id = ?1 AND kind = 'bitstream' AND position = ?2";
    if !tx.any(sql, params![bundle.id, from.max(to)])? {
        return Err(Error::bad_request(format!("The bundle has no file at place {}", from.max(to))));
    }
    tx.old_execute(
        "UPDATE objects SET position = CASE WHEN position = ?2 THEN ?3 WHEN ?2 < ?3 THEN position - 1 ELSE position + 1 END \
         WHERE parent_id = ?1 AND kind = 'bitstream' AND position BETWEEN ?4 AND ?5",
        params![bundle.id, from, to, from.min(to), from.max(to)],
    )?;
    notes::add(tx, bundle.id, "placeOfFile", from.into(), to.into())?;
    objects::touch(tx, bundle)
}

/// Moves up the files behind one that is about to leave its bundle.
pub(crate) fn close_gap(tx: &Tx, file: &Object) -> Result<()> {
    shift_up_after(tx, file)?;
    file.parent_id.map_or(Ok(()), |bundle| objects::touch_ids(tx, bundle, None))
}

pub(crate) fn shift_up_after(tx: &Tx, file: &Object) -> Result<()> {
    tx.old_execute(
        "UPDATE objects SET position = position - 1 \
         WHERE parent_id = ?1 AND kind = 'bitstream' AND position > (SELECT position FROM objects WHERE id = ?2)",
        params![file.parent_id, file.id],
    )
}

pub fn has_primary(tx: &Tx, bundle: &Object) -> Result<bool> {
    tx.any("SELECT 1 FROM bundles WHERE id = ?1 AND primary_bitstream_id IS NOT NULL", params![bundle.id])
}

/// Makes one of the bundle's files its primary one, or with `None` leaves it without.
pub fn set_primary(tx: &Tx, bundle: &Granted<may::Write>, file: Option<i64>) -> Result<()> {
    write_primary(tx, bundle, file)
}

pub(crate) fn write_primary(tx: &Tx, bundle: &Object, file: Option<i64>) -> Result<()> {
    if file.is_some() && !tx.any("SELECT 1 FROM objects WHERE id = ?1 AND parent_id = ?2", params![file, bundle.id])? {
        return Err(Error::unprocessable("The bitstream is not in this bundle"));
    }
    tx.old_execute("UPDATE bundles SET primary_bitstream_id = ?2 WHERE id = ?1", params![bundle.id, file])?;
    objects::touch(tx, bundle)
}
