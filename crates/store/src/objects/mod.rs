//! Loading one object with its permission check, and the writes that every kind shares.

mod at_commit;
pub(crate) mod columns;
mod document;
pub mod handles;
pub mod links;
pub mod lists;
pub(crate) mod metadata;
pub(crate) mod object;

use std::collections::BTreeSet;

use model::{Error, Kind, Metadata, Result, ids::ObjectId, metadata::TITLE, text};
use platform::params;
use uuid::Uuid;

pub(crate) use self::at_commit::ObjectAtCommit;
pub use self::metadata::MetadataJson;
use crate::{
    Actor, Audience, Db, Need, Object, Proof, Right, Tx,
    access::proof::Verdict,
    legacy::{
        changes, object as old_object,
        predicate::present,
        query::{Query, variant},
    },
    may, now,
    registry::fields,
};

/// An object, with proof that the actor has the right `R` to it.
pub type Granted<'tx, R> = Proof<'tx, R, Object>;

/// Loads an object for a write, if the actor has the right to it; else 404, 401 or 403.
pub fn authorize<'tx, R: Right>(tx: &'tx Tx, actor: &Actor, kind: Kind, uuid: Uuid, _: R) -> Result<Granted<'tx, R>> {
    let (verdict, object) = find(tx, actor, kind, uuid, R::NEED)?.ok_or_else(|| Error::not_found(kind, uuid))?;
    verdict.prove(tx, actor, object)
}

/// The object if the actor may do `need` to it; else 404, 401 or 403.
pub fn load(db: &Db, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Object> {
    let (verdict, object) = find(db, actor, kind, uuid, need)?.ok_or_else(|| Error::not_found(kind, uuid))?;
    if verdict.is_permitted() {
        return Ok(object);
    }
    // Anyone may learn that a cited item was withdrawn.
    if need == Need::View && object.is_withdrawn() {
        return Ok(Object { readable: false, ..object });
    }
    Err(actor.refusal())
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

/// As [`authorize`], by id. `None` if the object is gone or the actor lacks the right.
pub(crate) fn authorize_by_id<'tx, R: Right>(
    tx: &'tx Tx,
    actor: &Actor,
    kind: Kind,
    id: i64,
    _: R,
) -> Result<Option<Granted<'tx, R>>> {
    match find_by(tx, actor, kind, R::NEED, |query| format!("o.id = {}", query.bind(id)))? {
        Some((verdict, object)) if verdict.is_permitted() => verdict.prove(tx, actor, object).map(Some),
        _ => Ok(None),
    }
}

fn find(db: &Db, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Option<(Verdict, Object)>> {
    find_by(db, actor, kind, need, |query| format!("o.uuid = {}", query.bind(uuid)))
}

fn find_by(
    db: &Db,
    actor: &Actor,
    kind: Kind,
    need: Need,
    condition: impl Fn(&Query) -> String,
) -> Result<Option<(Verdict, Object)>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT {}, {} FROM objects o {} WHERE {} AND +o.kind = '{kind}' AND {}",
        query.grants("o", kind, need),
        old_object::columns(&query, kind),
        old_object::joins(kind),
        condition(&query),
        present("o"),
    );
    query.run(db, &sql)?.first_mut().map(|row| Ok((row.take()?, Object::old_read(kind, row)?))).transpose()
}

/// The object as this transaction has left it, to answer the actor who changed it.
pub fn refreshed<R>(tx: &Tx, actor: &Actor, object: &Granted<R>) -> Result<Object> {
    by_id(tx, actor, object.kind, object.id)
}

pub(crate) fn by_id(db: &Db, actor: &Actor, kind: Kind, id: i64) -> Result<Object> {
    let query = Query::by(actor);
    let (columns, joins) = (old_object::columns(&query, kind), old_object::joins(kind));
    let mut rows =
        query.run(db, &format!("SELECT {columns} FROM objects o {joins} WHERE o.id = {}", query.bind(id)))?;
    Object::old_read(kind, rows.first_mut().ok_or_else(|| Error::not_found(kind, id))?)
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
pub(crate) fn save_metadata(tx: &Tx, object: &Object, metadata: &Metadata) -> Result<()> {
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
    tx.old_execute("UPDATE objects SET name = ?2, sort_name = ?3 WHERE id = ?1", params![id, name, key])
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
    tx.old_execute("DELETE FROM objects WHERE id = ?1", params![id])
}

pub(crate) fn has_child(db: &Db, container: &Object, kind: Kind) -> Result<bool> {
    db.any("SELECT 1 FROM objects WHERE parent_id = ?1 AND kind = ?2", params![container.id, kind.as_str()])
}

/// Those that the object has already are not looked up: a field in use cannot be deleted.
pub fn require_registered_for<'a>(db: &Db, object: &Object, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    let stored = object.stored_metadata()?;
    fields::require_registered(db, names.into_iter().filter(|name| stored.values(name).is_empty()))
}

/// Removes the object and, by the schema's cascades, all that is inside it. It also counts as a change to its item.
pub(crate) fn remove(tx: &Tx, object: &Object) -> Result<()> {
    touch_item_above(tx, object.item_id)?;
    changes::note_versions(tx, object.item_id)?;
    remove_row(tx, object.kind, object.id)
}

/// Changes the object's metadata. `edit` sees only what the audience may see, and the other fields are kept.
pub fn edit_metadata(
    tx: &Tx,
    object: &Granted<may::Write>,
    audience: Audience,
    edit: impl FnOnce(&mut Metadata) -> Result<()>,
) -> Result<()> {
    let mut visible = object.stored_metadata()?;
    let mut whole = visible.split_off(&object.fields_hidden_from(audience)?);
    edit(&mut visible)?;
    whole.append(visible);
    save_metadata(tx, object, &whole)
}

/// A subquery for the ids of an item, its bundles and their files.
pub(crate) fn whole_item(item: ObjectId) -> sql::Sql {
    sql::sql!(
        "(SELECT {item}
          UNION ALL SELECT id FROM objects WHERE parent_id = {item}
          UNION ALL SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id WHERE b.parent_id = {item})"
    )
}
