//! Deleting objects, which touches nearly every other subject. Content goes into the trash, and accounts do not.

pub mod containers;
pub(crate) mod items;
mod parts;
pub mod undoing;

use model::{Error, Kind, Result, ids::ObjectId};

use crate::{
    Actor, Granted, Object, SiteAdmin, Tx,
    accounts::groups,
    entities::relationships::{self, Copying},
    may, objects,
    submission::submissions::{Editable, Submission},
    trash::copies,
};

/// Deletes the object and all that is inside it.
pub fn delete(tx: &Tx, object: Granted<may::Delete>) -> Result<()> {
    require_not_in_progress(&object)?;
    remove(tx, &object)
}

/// Deletes an item. The items that borrow from it can keep those values as plain ones, until it is restored.
pub fn delete_item(tx: &Tx, actor: &Actor, item: Granted<may::Delete>, copying: &Copying) -> Result<()> {
    require_not_in_progress(&item)?;
    items::remove_after(tx, &item, || {
        if matches!(copying, Copying::Sides([false, false])) {
            return Ok(());
        }
        copies::keep_around(tx, item.id, || relationships::leave_copies(tx, actor, &item, copying))
    })
}

/// Deletes many files at a cost that grows only with their number. Each is an entry of its own in the trash.
pub fn delete_files<'tx>(tx: &Tx, files: impl IntoIterator<Item = Granted<'tx, may::Delete>>) -> Result<()> {
    let ids: Vec<ObjectId> = files.into_iter().map(|file| file.file().map(|_| file.id)).collect::<Result<_>>()?;
    parts::remove(tx, &ids)
}

/// Deletes a submission for someone who may edit it, with its item and files.
pub fn discard(tx: &Tx, draft: Editable) -> Result<()> {
    remove(tx, &draft.item)
}

/// Deletes any submission for a site administrator, even one that a reviewer has claimed.
pub fn expunge(tx: &Tx, _: SiteAdmin, submission: Submission) -> Result<()> {
    remove(tx, &submission.item)
}

fn require_not_in_progress(object: &Object) -> Result<()> {
    if object.is_in_progress() {
        return Err(Error::unprocessable("The item is a draft or in review. Delete its workspace or workflow item."));
    }
    Ok(())
}

/// As [`delete`], with no check of who asks, and for a submission's item too.
pub(crate) fn remove(tx: &Tx, object: &Object) -> Result<()> {
    match object.kind {
        Kind::Site => return Err(Error::unprocessable("The site cannot be deleted")),
        Kind::Item => return items::remove_after(tx, object, || Ok(())),
        Kind::Bundle | Kind::Bitstream | Kind::Template => return parts::remove(tx, &[object.id]),
        Kind::Community | Kind::Collection => containers::delete(tx, object)?,
        Kind::Group => {
            groups::require_ordinary(object, "deleted")?;
            objects::remove(tx, object)?;
        }
        Kind::Person => objects::remove(tx, object)?,
    }
    groups::require_an_administrator(tx)
}

#[cfg(test)]
mod tests;
