//! Deleting items, which must first be freed from the items that they are tied to.

use model::{Kind, Result, ids::ObjectId};

use crate::{
    Object, Tx,
    entities::{relationships, versions},
    objects,
    trash::{self, keeping},
};

/// Moves an item into the trash. `prepare` runs once its ties have been kept, and may undo some of them.
pub(super) fn remove_after(tx: &Tx, item: &Object, prepare: impl FnOnce() -> Result<()>) -> Result<()> {
    let id = item.id;
    keeping::open_entries(tx, &[id])?;
    keep_ties(tx, &[id], id)?;
    keeping::keep_objects(tx, &[id], None)?;
    prepare()?;
    untie(tx, id)?;
    // The mappings that an earlier version has taken over come back from there.
    keeping::keep_rows(tx, &[id])?;
    objects::remove_row(tx, Kind::Item, id)
}

/// Keeps an item that an import is about to remove. The import sees to the items that it is tied to.
pub(crate) fn keep_item(tx: &Tx, item: ObjectId) -> Result<()> {
    keeping::open_entries(tx, &[item])?;
    keep_ties(tx, &[item], item)?;
    keeping::keep_units(tx, &[item], None)
}

/// Keeps the items' relationships and their places in version histories.
pub(super) fn keep_ties(tx: &Tx, items: &[ObjectId], entry: ObjectId) -> Result<()> {
    trash::relationships::keep(tx, items, entry)?;
    trash::versions::keep(tx, items, entry)
}

/// Takes an item that is about to be deleted out of its relationships and its version history.
pub(super) fn untie(tx: &Tx, item: ObjectId) -> Result<()> {
    relationships::remove_all(tx, item)?;
    versions::leave(tx, item)
}
