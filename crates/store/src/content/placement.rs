//! The collections that an item is in: the one that owns it, and those that it is mapped to.

use model::{Error, Result, kind::ItemState};
use platform::params;

use crate::{
    Actor, Granted, Object, Tx, content::items, legacy::fragments::WHOLE_ITEM, may, objects, policies::inheritance,
};

pub fn move_to(
    tx: &Tx,
    actor: &Actor,
    item: &Granted<may::AdminAbove>,
    target: &Granted<may::Add>,
    inherit_policies: bool,
) -> Result<()> {
    if item.state() != Some(ItemState::Archived) {
        return Err(Error::bad_request("Only an item in the archive can be moved"));
    }
    if item.parent_id == Some(target.id) {
        return Err(Error::bad_request("The item is already in that collection"));
    }
    tx.old_execute("DELETE FROM mappings WHERE item_id = ?1 AND collection_id = ?2", params![item.id, target.id])?;
    set_owner(tx, item.id, target.id)?;
    if inherit_policies {
        inheritance::renew(tx, item.id, target.id)?;
    }
    let (mut metadata, handle) = (item.stored_metadata()?, target.handle.as_deref().unwrap_or_default());
    items::note(actor, &mut metadata, &format!("Moved to the collection {handle}"))?;
    objects::save_metadata(tx, item, &metadata)
}

pub(crate) fn set_owner(tx: &Tx, item: i64, collection: i64) -> Result<()> {
    let sql = format!(
        "UPDATE objects SET container_id = ?2, parent_id = CASE WHEN id = ?1 THEN ?2 ELSE parent_id END WHERE id IN {WHOLE_ITEM}"
    );
    tx.defer(&sql, params![item, collection])
}

/// Shows the item in a collection that does not own it.
pub fn map(tx: &Tx, item: &Granted<may::Write>, collection: &Granted<may::Add>) -> Result<()> {
    require_mappable(item, collection)?;
    let sql = "INSERT INTO mappings (item_id, collection_id) VALUES (?1, ?2) ON CONFLICT DO NOTHING";
    tx.old_execute(sql, params![item.id, collection.id])?;
    objects::touch(tx, item)
}

/// Takes the item out of a collection that it was mapped to.
pub fn unmap(tx: &Tx, item: &Granted<may::Write>, collection: &Granted<may::Remove>) -> Result<()> {
    require_mappable(item, collection)?;
    tx.old_execute("DELETE FROM mappings WHERE item_id = ?1 AND collection_id = ?2", params![item.id, collection.id])?;
    objects::touch(tx, item)
}

fn require_mappable(item: &Object, collection: &Object) -> Result<()> {
    match item.parent_id {
        None => Err(Error::unprocessable("The item is not in the archive yet")),
        Some(owner) if owner == collection.id => Err(Error::unprocessable("That collection owns the item")),
        Some(_) => Ok(()),
    }
}
