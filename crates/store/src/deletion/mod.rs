//! Deleting objects, which touches nearly every other subject.

pub mod containers;
mod links;

use model::{Error, Kind, Result};

use crate::{
    Granted, SiteAdmin, Tx,
    accounts::groups,
    files::{bundles, derivation},
    may, objects,
    submission::submissions::{Editable, Submission},
};

/// Deletes the object and, by the schema's cascades, all that is inside it. Files' bytes are left as dead blobs.
pub fn delete(tx: &Tx, object: Granted<may::Delete>) -> Result<()> {
    match object.kind {
        Kind::Site => return Err(Error::unprocessable("The site cannot be deleted")),
        Kind::Item if object.is_in_progress() => {
            return Err(Error::unprocessable(
                "The item is a draft or in review. Delete its workspace or workflow item.",
            ));
        }
        Kind::Item => links::unlink(tx, object.id)?,
        Kind::Group => groups::require_ordinary(&object, "deleted")?,
        Kind::Bitstream => {
            derivation::discard(tx, object.id)?;
            bundles::close_gap(tx, &object)?;
        }
        Kind::Community | Kind::Collection => {
            containers::delete(tx, &object)?;
            return groups::require_an_administrator(tx);
        }
        Kind::Template | Kind::Bundle | Kind::Person => {}
    }
    objects::remove(tx, &object)?;
    match object.kind {
        Kind::Person | Kind::Group => groups::require_an_administrator(tx),
        _ => Ok(()),
    }
}

/// Deletes a submission for someone who may edit it, with its item and files.
pub fn discard(tx: &Tx, draft: Editable) -> Result<()> {
    remove_submission(tx, &draft)
}

/// Deletes any submission for a site administrator, even one that a reviewer has claimed.
pub fn expunge(tx: &Tx, _: SiteAdmin, submission: Submission) -> Result<()> {
    remove_submission(tx, &submission)
}

fn remove_submission(tx: &Tx, submission: &Submission) -> Result<()> {
    links::unlink(tx, submission.item.id)?;
    objects::remove_row(tx, Kind::Item, submission.item.id)
}

#[cfg(test)]
mod tests;
