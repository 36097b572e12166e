//! The collections that an item is in: the one that owns it, and those that it is mapped to.

use model::{Error, Result, ids::ObjectId, kind::ItemState};
use sql::sql;

use super::items;
use crate::{Actor, Granted, Object, Tx, may, objects, policies::inheritance};

/// Who may read an item after it has moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readers {
    /// Its policies stay as they are.
    Keep,
    /// It takes its new collection's default readers.
    Inherit,
}

/// Gives an archived item to another collection.
pub fn move_to(
    tx: &Tx,
    actor: &Actor,
    item: &Granted<may::AdminAbove>,
    target: &Granted<may::Add>,
    readers: Readers,
) -> Result<()> {
    if item.state() != Some(ItemState::Archived) {
        return Err(Error::bad_request("Only an item in the archive can be moved"));
    }
    if item.parent_id == Some(target.id) {
        return Err(Error::bad_request("The item is already in that collection"));
    }
    remove_mapping(tx, item.id, target.id)?;
    set_owner(tx, item.id, target.id)?;
    if readers == Readers::Inherit {
        inheritance::renew(tx, item.id, target.id)?;
    }
    let mut metadata = item.stored_metadata()?;
    let handle = target.handle.as_deref().unwrap_or_default();
    items::note(actor, &mut metadata, &format!("Moved to the collection {handle}"))?;
    objects::save_metadata(tx, item, &metadata)
}

/// Puts the item, with its bundles and files, into the collection.
pub(crate) fn set_owner(tx: &Tx, item: ObjectId, collection: ObjectId) -> Result<()> {
    tx.execute_later(&sql!(
        "UPDATE objects SET
             container_id = {collection},
             parent_id = CASE WHEN id = {item} THEN {collection} ELSE parent_id END
         WHERE id IN {}",
        objects::whole_item(item),
    ))
}

/// Shows the item in a collection that does not own it.
pub fn map(tx: &Tx, item: &Granted<may::Write>, collection: &Granted<may::Add>) -> Result<()> {
    require_mappable(item, collection)?;
    tx.execute(&sql!(
        "INSERT INTO mappings (item_id, collection_id) VALUES ({}, {}) ON CONFLICT DO NOTHING",
        item.id,
        collection.id,
    ))?;
    objects::touch(tx, item)
}

/// Takes the item out of a collection that it was mapped to.
pub fn unmap(tx: &Tx, item: &Granted<may::Write>, collection: &Granted<may::Remove>) -> Result<()> {
    require_mappable(item, collection)?;
    remove_mapping(tx, item.id, collection.id)?;
    objects::touch(tx, item)
}

fn remove_mapping(tx: &Tx, item: ObjectId, collection: ObjectId) -> Result<()> {
    tx.execute(&sql!("DELETE FROM mappings WHERE item_id = {item} AND collection_id = {collection}"))
}

fn require_mappable(item: &Object, collection: &Object) -> Result<()> {
    match item.parent_id {
        None => Err(Error::unprocessable("The item is not in the archive yet")),
        Some(owner) if owner == collection.id => Err(Error::unprocessable("That collection owns the item")),
        Some(_) => Ok(()),
    }
}
