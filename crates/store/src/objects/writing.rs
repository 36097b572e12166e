//! The writes that every kind of object shares.

use model::{Kind, Metadata, Result, ids::ObjectId, metadata::TITLE, text};
use sql::sql;
use uuid::Uuid;

use super::public_groups;
use crate::{Audience, Db, Granted, Object, Tx, journal::changes, may, now, registry::fields, settings::languages};

/// Adds the row of `objects`; the caller adds the kind's own. With no `name`, the object is named by its title.
pub(crate) fn insert(
    tx: &Tx,
    kind: Kind,
    parent: Option<&Object>,
    name: Option<&str>,
    metadata: &Metadata,
) -> Result<ObjectId> {
    insert_as(tx, Uuid::new_v4(), kind, parent, name, metadata)
}

/// As [`insert`], with a UUID that is already chosen.
pub(crate) fn insert_as(
    tx: &Tx,
    uuid: Uuid,
    kind: Kind,
    parent: Option<&Object>,
    name: Option<&str>,
    metadata: &Metadata,
) -> Result<ObjectId> {
    fields::require_registered(tx, metadata.fields())?;
    let name = name.or(metadata.first(TITLE));
    let item_id = parent.and_then(|parent| parent.item_id);
    let id = tx.fetch_value(&sql!(
        "INSERT INTO objects
             (uuid, kind, parent_id, container_id, item_id, position, name, sort_name, last_modified, metadata)
         VALUES (
             {uuid}, {kind}, {parent_id}, {container_id}, {item_id},
             CASE WHEN {kind} = 'bitstream' THEN (
                 SELECT coalesce(max(position) + 1, 0) FROM objects WHERE parent_id = {parent_id} AND kind = 'bitstream'
             ) ELSE 0 END,
             {name}, {sort_name}, {now}, {document}
         )
         RETURNING id",
        parent_id = parent.map(|parent| parent.id),
        container_id = parent.and_then(|parent| parent.container_id),
        sort_name = sort_name(kind, name)?,
        now = now(),
        document = metadata.to_document()?,
    ))?;
    tx.changed(id);
    touch_item_above(tx, item_id)?;
    Ok(id)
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

/// Replaces all of the metadata. An object's name is its title, where its kind has no name of its own.
pub(crate) fn save_metadata(tx: &Tx, object: &Object, metadata: &Metadata) -> Result<()> {
    require_registered_for(tx, object, metadata.fields())?;
    let title = metadata.first(TITLE);
    let has_own_name = matches!(object.kind, Kind::Site | Kind::Person | Kind::Group);
    tx.changed(object.id);
    tx.execute_later(&sql!(
        "UPDATE objects SET
             metadata = {document}, revision = revision + 1, last_modified = {now},
             name = CASE {has_own_name} WHEN 1 THEN name ELSE {title} END,
             sort_name = CASE {has_own_name} WHEN 1 THEN sort_name ELSE {sort_name} END
         WHERE id = {id}",
        document = metadata.to_document()?,
        now = now(),
        sort_name = sort_name(object.kind, title)?,
        id = object.id,
    ))?;
    if object.item_id != Some(object.id) {
        touch_item_above(tx, object.item_id)?;
    }
    Ok(())
}

/// Refuses with 422 unless each of these fields is in the registry.
///
/// Those that the object has already are not looked up, since a field in use cannot be deleted.
pub fn require_registered_for<'a>(db: &Db, object: &Object, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    let stored = object.stored_metadata()?;
    fields::require_registered(db, names.into_iter().filter(|name| stored.values(name).is_empty()))
}

/// Names a person, a group or the site. Their names are not their titles.
pub(crate) fn set_name(tx: &Tx, id: ObjectId, name: Option<&str>) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE objects SET name = {name}, sort_name = {} WHERE id = {id}",
        text::sort_key(name.unwrap_or_default())
    ))
}

/// The key that lists are sorted by. Only the kinds that the reindex job visits can follow the site's alphabet.
pub(crate) fn sort_name(kind: Kind, name: Option<&str>) -> Result<String> {
    let name = name.unwrap_or_default();
    let is_indexed = kind.is_container() || kind == Kind::Item;
    Ok(if is_indexed { languages::of_site()?.alphabet().key(name) } else { text::sort_key(name) })
}

/// Records a change to the object, which is also one to the item that it belongs to.
pub(crate) fn touch(tx: &Tx, object: &Object) -> Result<()> {
    touch_ids(tx, object.id, object.item_id)
}

/// Records a change to the item that a part belongs to, if it belongs to one.
pub(crate) fn touch_item_above(tx: &Tx, item_id: Option<ObjectId>) -> Result<()> {
    match item_id {
        Some(id) => touch_ids(tx, id, None),
        None => Ok(()),
    }
}

/// Records a change to one object or two, in one statement.
pub(crate) fn touch_ids(tx: &Tx, id: ObjectId, other: Option<ObjectId>) -> Result<()> {
    tx.changed(id);
    if let Some(other) = other {
        tx.changed(other);
    }
    tx.execute_later(&sql!(
        "UPDATE objects SET revision = revision + 1, last_modified = {} WHERE id IN ({id}, {other})",
        now(),
    ))
}

/// Removes the object and, by the schema's cascades, all that is inside it. It also counts as a change to its item.
pub(crate) fn remove(tx: &Tx, object: &Object) -> Result<()> {
    touch_item_above(tx, object.item_id)?;
    changes::note_versions(tx, object.item_id)?;
    remove_row(tx, object.kind, object.id)
}

/// As [`remove`], but the item above is not marked as changed.
pub(crate) fn remove_row(tx: &Tx, kind: Kind, id: ObjectId) -> Result<()> {
    match kind {
        Kind::Person | Kind::Group => changes::note_loss_of_principals(tx, sql!("SELECT {id}"))?,
        _ => changes::note(tx, &[id])?,
    }
    let delete = || tx.execute(&sql!("DELETE FROM objects WHERE id = {id}"));
    if kind == Kind::Group { public_groups::refresh_around_deletion(tx, id, delete) } else { delete() }
}
