//! Loading one object with its permission check, and the writes that every kind shares.

mod at_commit;
pub mod handles;
pub mod links;
pub mod lists;
pub(crate) mod object;

use std::collections::BTreeSet;

use model::{Error, Kind, Metadata, Result, metadata::TITLE, text};
use platform::params;
use uuid::Uuid;

pub(crate) use self::at_commit::ObjectAtCommit;
use crate::{
    Actor, Db, Granted, Need, Object, Tx,
    access::present,
    db::query::{Query, variant},
    journal::changes,
    now,
    registry::fields,
};

/// The object if the actor may do `need` to it; else 404, 401 or 403.
pub fn load(db: &Db, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Object> {
    match find(db, actor, kind, uuid, need)?.ok_or_else(|| Error::not_found(kind, uuid))? {
        (true, object) => Ok(object),
        // Anyone may learn that a cited item was withdrawn.
        (false, object) if need == Need::View && object.is_withdrawn() => Ok(Object { readable: false, ..object }),
        (false, _) => Err(actor.refusal()),
    }
}

/// As [`load`], giving the handle that writes require.
pub fn claim(tx: &Tx, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Granted> {
    if matches!(need, Need::View | Need::Read) {
        return Err(anyhow::anyhow!("reading is no ground for a write").into());
    }
    load(tx, actor, kind, uuid, need).map(Granted)
}

/// Refuses unless the actor may also do `need` to an object that is already loaded.
pub fn require(db: &Db, actor: &Actor, object: &Object, need: Need) -> Result<()> {
    load(db, actor, object.kind, object.uuid.parse()?, need).map(drop)
}

/// Those of the objects that the actor may do `need` to.
pub fn permitted_among(db: &Db, actor: &Actor, kind: Kind, ids: &[i64], need: Need) -> Result<BTreeSet<i64>> {
    let query = Query::by(actor);
    let (each, permitted) = (query.each(ids), query.permits("o", kind, need));
    let sql = format!("SELECT o.id FROM {each} s CROSS JOIN objects o ON o.id = s.value WHERE {permitted}");
    query.run(db, &sql)?.into_iter().map(|mut row| Ok(row.take()?)).collect()
}

fn find(db: &Db, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Option<(bool, Object)>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT {}, {} FROM objects o {} WHERE o.uuid = {} AND +o.kind = '{kind}' AND {}",
        query.grants("o", kind, need),
        object::columns(&query, kind),
        object::joins(kind),
        query.bind(uuid.to_string()),
        present("o"),
    );
    query.run(db, &sql)?.first_mut().map(|row| Ok((row.take()?, Object::read(kind, row)?))).transpose()
}

/// The object as this transaction has left it, to answer the actor who changed it.
pub fn refreshed(tx: &Tx, actor: &Actor, object: &Granted) -> Result<Object> {
    by_id(tx, actor, object.kind, object.id)
}

pub(crate) fn by_id(db: &Db, actor: &Actor, kind: Kind, id: i64) -> Result<Object> {
    let query = Query::by(actor);
    let (columns, joins) = (object::columns(&query, kind), object::joins(kind));
    let mut rows =
        query.run(db, &format!("SELECT {columns} FROM objects o {joins} WHERE o.id = {}", query.bind(id)))?;
    Object::read(kind, rows.first_mut().ok_or_else(|| Error::not_found(kind, id))?)
}

/// The id and kind behind a UUID, with no check: for naming an object, never for showing one.
pub fn identify(db: &Db, uuid: Uuid) -> Result<Option<(i64, Kind)>> {
    let mut rows = db.rows(
        &format!("SELECT id, kind FROM objects o WHERE uuid = ?1 AND {}", present("o")),
        params![uuid.to_string()],
    )?;
    rows.first_mut().map(|row| Ok((row.take()?, variant(row, Kind::from_name)?))).transpose()
}

/// Adds the row of `objects`; the caller adds the kind's own.
pub(crate) fn insert(
    tx: &Tx,
    kind: Kind,
    parent: Option<&Object>,
    name: Option<&str>,
    metadata: &Metadata,
) -> Result<i64> {
    insert_as(tx, Uuid::new_v4(), kind, parent, name, metadata)
}

pub(crate) fn insert_as(
    tx: &Tx,
    uuid: Uuid,
    kind: Kind,
    parent: Option<&Object>,
    name: Option<&str>,
    metadata: &Metadata,
) -> Result<i64> {
    fields::require_registered(tx, metadata.fields())?;
    let name = name.or(metadata.first(TITLE));
    let id = tx.value(
        "INSERT INTO objects (uuid, kind, parent_id, container_id, item_id, position, name, sort_name, last_modified, metadata) \
         VALUES (?1, ?2, ?3, ?4, ?5, CASE WHEN ?2 = 'bitstream' \
         THEN (SELECT coalesce(max(position) + 1, 0) FROM objects WHERE parent_id = ?3 AND kind = 'bitstream') ELSE 0 END, \
         ?6, ?7, ?8, ?9) RETURNING id",
        params![
            uuid,
            kind.as_str(),
            parent.map(|parent| parent.id),
            parent.and_then(|parent| parent.container_id),
            parent.and_then(|parent| parent.item_id),
            name,
            text::sort_key(name.unwrap_or_default()),
            now(),
            metadata.to_document()?,
        ],
    )?;
    tx.changed(id);
    touch_item_above(tx, parent.and_then(|parent| parent.item_id))?;
    Ok(id)
}

/// Replaces all of the metadata. An object's name is its title, where its kind has no name of its own.
pub fn save_metadata(tx: &Tx, object: &Granted, metadata: &Metadata) -> Result<()> {
    require_registered_for(tx, object, metadata.fields())?;
    let (title, has_own_name) = (metadata.first(TITLE), matches!(object.kind, Kind::Site | Kind::Person | Kind::Group));
    tx.changed(object.id);
    tx.defer(
        "UPDATE objects SET metadata = ?2, revision = revision + 1, last_modified = ?3, \
         name = CASE ?4 WHEN 1 THEN name ELSE ?5 END, sort_name = CASE ?4 WHEN 1 THEN sort_name ELSE ?6 END WHERE id = ?1",
        params![object.id, metadata.to_document()?, now(), has_own_name, title, text::sort_key(title.unwrap_or_default())],
    )?;
    touch_item_above(tx, object.item_id.filter(|item| *item != object.id))
}

pub(crate) fn set_name(tx: &Tx, id: i64, name: Option<&str>) -> Result<()> {
    let key = text::sort_key(name.unwrap_or_default());
    tx.execute("UPDATE objects SET name = ?2, sort_name = ?3 WHERE id = ?1", params![id, name, key])
}

/// Records a change to the object, which is also one to the item that it belongs to.
pub(crate) fn touch(tx: &Tx, object: &Object) -> Result<()> {
    touch_ids(tx, object.id, object.item_id)
}

pub(crate) fn touch_item_above(tx: &Tx, item_id: Option<i64>) -> Result<()> {
    item_id.map_or(Ok(()), |id| touch_ids(tx, id, None))
}

pub(crate) fn touch_ids(tx: &Tx, id: i64, other: Option<i64>) -> Result<()> {
    let sql = "UPDATE objects SET revision = revision + 1, last_modified = ?3 WHERE id IN (?1, ?2)";
    [id].into_iter().chain(other).for_each(|id| tx.changed(id));
    tx.defer(sql, params![id, other, now()])
}

pub(crate) fn remove_row(tx: &Tx, kind: Kind, id: i64) -> Result<()> {
    match kind {
        Kind::Person | Kind::Group => changes::note_loss_of_principals(tx, "SELECT ?1", params![id])?,
        _ => changes::note(tx, &[id])?,
    }
    tx.execute("DELETE FROM objects WHERE id = ?1", params![id])
}

pub(crate) fn has_child(db: &Db, container: &Object, kind: Kind) -> Result<bool> {
    db.any("SELECT 1 FROM objects WHERE parent_id = ?1 AND kind = ?2", params![container.id, kind.as_str()])
}

/// Those that the object has already are not looked up: a field in use cannot be deleted.
pub fn require_registered_for<'a>(db: &Db, object: &Object, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    let stored = object.metadata()?;
    fields::require_registered(db, names.into_iter().filter(|name| stored.values(name).is_empty()))
}

/// The item `?1`, its bundles and their files.
pub(crate) const WHOLE_ITEM: &str = "(SELECT ?1 UNION ALL SELECT id FROM objects WHERE parent_id = ?1 \
    UNION ALL SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id WHERE b.parent_id = ?1)";

/// Removes the object and, by the schema's cascades, all that is inside it. It also counts as a change to its item.
pub(crate) fn remove(tx: &Tx, object: &Object) -> Result<()> {
    touch_item_above(tx, object.item_id)?;
    changes::note_versions(tx, object.item_id)?;
    remove_row(tx, object.kind, object.id)
}
