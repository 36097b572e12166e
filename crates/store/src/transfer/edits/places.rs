//! The collections that an edit puts its item in.

use std::rc::Rc;

use model::{Error, Kind, Result, ids::ObjectId};
use sql::sql;

use super::editor::{Editor, Run, handle_of};
use crate::{Object, content::placement, objects};

impl Editor<'_> {
    /// The first collection is to own the item, and it is mapped to the others. A move keeps the item's policies.
    ///
    /// Returns each change in words.
    pub(super) fn set_collections(
        &self,
        run: Run,
        id: ObjectId,
        names: &[String],
        is_archived: bool,
    ) -> Result<Vec<String>> {
        let wanted = self.collections(names)?;
        let Some((owner, to_map)) = wanted.split_first() else {
            return Err(Error::unprocessable("An item needs a collection"));
        };
        // Each step starts from what the one before has left.
        let reload = || objects::by_id(self.db, self.actor, Kind::Item, id);
        let item = reload()?;
        let mapped = self.mapped_collections(id)?;
        let mut notes = Vec::new();
        if item.parent_id != Some(owner.id) {
            if !is_archived {
                return Err(Error::unprocessable("column collection: a withdrawn item cannot be moved"));
            }
            notes.push(format!("move to {}", handle_of(owner)));
            if let Run::Real(tx) = run {
                let owner = self.admin.grant(tx, Object::clone(owner));
                placement::move_to(tx, self.actor, &self.admin.grant(tx, item), &owner, placement::Readers::Keep)?;
            }
        }

        let item = reload()?;
        let is_outside = |collection: &Object, list: &[Rc<Object>]| {
            collection.id != owner.id && list.iter().all(|listed| listed.id != collection.id)
        };
        for collection in to_map.iter().filter(|collection| is_outside(collection, &mapped)) {
            notes.push(format!("map to {}", handle_of(collection)));
            if let Run::Real(tx) = run {
                let collection = self.admin.grant(tx, Object::clone(collection));
                placement::map(tx, &self.admin.grant(tx, item.clone()), &collection)?;
            }
        }
        for collection in mapped.iter().filter(|collection| is_outside(collection, to_map)) {
            notes.push(format!("unmap from {}", handle_of(collection)));
            if let Run::Real(tx) = run {
                let collection = self.admin.grant(tx, Object::clone(collection));
                placement::unmap(tx, &self.admin.grant(tx, item.clone()), &collection)?;
            }
        }
        Ok(notes)
    }

    fn mapped_collections(&self, item: ObjectId) -> Result<Vec<Rc<Object>>> {
        let uuids = self.db.fetch_column(&sql!(
            "SELECT c.uuid FROM mappings m JOIN objects c ON c.id = m.collection_id
             WHERE m.item_id = {item} AND c.parent_id IS NOT NULL"
        ))?;
        self.collections(&uuids)
    }
}
