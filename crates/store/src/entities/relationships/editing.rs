//! Editing an object's metadata as clients see it: with the virtual values in it, and without the hidden fields.

use model::{Metadata, Result, virtual_metadata::Virtuals};

use super::virtuals;
use crate::{Actor, Audience, Granted, Tx, may};

/// An edit that is under way.
///
/// It sees only what its audience may see, so it can neither copy out a hidden value nor lose one.
pub struct MetadataEdit {
    /// The metadata to change.
    pub visible: Metadata,
    hidden: Metadata,
    virtuals: Virtuals,
}

impl MetadataEdit {
    /// Starts from the object as it was loaded. A withdrawn item is edited only by those who may see its metadata.
    pub fn begin(tx: &Tx, actor: &Actor, object: &Granted<may::Write>, audience: Audience) -> Result<Self> {
        if object.is_tombstone() {
            return Err(actor.refusal());
        }
        let virtuals = virtuals::of(tx, actor, object)?;
        let mut visible = virtuals.mixed_into(object.stored_metadata()?);
        let hidden = visible.split_off(&object.fields_hidden_from(audience)?);
        Ok(Self { visible, hidden, virtuals })
    }

    /// Stores the result. Moving a virtual value moves its relationship.
    pub fn save(&self, tx: &Tx, object: &Granted<may::Write>) -> Result<()> {
        let mut whole = self.hidden.clone();
        whole.append(self.visible.clone());
        virtuals::save_mixed(tx, object, &self.virtuals, whole)
    }
}
