//! Frees an item that is being deleted from the items that it is tied to.

use model::{Result, ids::ObjectId};

use crate::{
    Tx,
    entities::{relationships, versions},
};

/// Takes an item that is about to be deleted out of its relationships and its version history.
pub(crate) fn unlink(tx: &Tx, item: ObjectId) -> Result<()> {
    relationships::remove_all(tx, item)?;
    versions::leave(tx, item)
}
