//! Communities and collections.

use std::collections::BTreeSet;

use formats::dublin_core::Format;
use model::{
    Error, Kind, Result,
    ids::ObjectId,
    records::{Harvest, Record},
};
use sql::sql;

use super::writer::{Known, Place, Writer, lacks};
use crate::{content::containers, deletion, now, oai::harvests::HarvestType, objects};

impl Writer<'_> {
    pub fn write_container(&self, record: &Record, known: Option<Known>) -> Result<ObjectId> {
        if record.handle.is_none() {
            return Err(lacks(record, "handle"));
        }
        let is_top = record.kind == Kind::Community && record.parent.is_none();
        let parent = if is_top { None } else { Some(self.needed(record.parent, Kind::Community)?) };
        let id = self.write_object(record, known, Place { parent, ..Place::default() }, None)?;
        self.tx.execute(&sql!("UPDATE objects SET container_id = id WHERE id = {id}"))?;
        self.tx.execute(&sql!(
            "INSERT INTO container_tree (ancestor_id, descendant_id, depth) VALUES ({id}, {id}, 0)
             ON CONFLICT DO NOTHING"
        ))?;
        let mut parents = BTreeSet::from_iter(parent);
        if !is_top {
            for other in &record.also_in {
                parents.extend(self.linked(Some(*other), &[Kind::Community])?);
            }
        }
        self.set_parents(id, &parents)?;
        self.tx.execute(&sql!("DELETE FROM harvests WHERE collection_id = {id}"))?;
        if let Some(harvest) = &record.harvest {
            self.write_harvest(harvest, id)?;
        }
        let inside = Place { parent: Some(id), container: Some(id), ..Place::default() };
        self.replace_parts(record, known, inside)?;
        Ok(id)
    }

    fn parents_of(&self, id: ObjectId) -> Result<BTreeSet<ObjectId>> {
        let query = sql!("SELECT ancestor_id FROM container_tree WHERE descendant_id = {id} AND depth = 1");
        Ok(BTreeSet::from_iter(self.tx.fetch_column(&query)?))
    }

    /// All that is below the container moves with it.
    fn set_parents(&self, id: ObjectId, parents: &BTreeSet<ObjectId>) -> Result<()> {
        if self.parents_of(id)? == *parents {
            return Ok(());
        }
        let from_the_top: Vec<ObjectId> = self.tx.fetch_column(&sql!(
            "SELECT descendant_id FROM container_tree WHERE ancestor_id = {id}
             GROUP BY descendant_id ORDER BY max(depth)"
        ))?;
        for moved in from_the_top {
            if parents.contains(&moved) {
                return Err(Error::unprocessable("A community cannot be inside itself"));
            }
            let above = if moved == id { parents.clone() } else { self.parents_of(moved)? };
            self.tx.execute(&sql!("DELETE FROM container_tree WHERE descendant_id = {moved} AND depth > 0"))?;
            for parent in above {
                containers::place_below(self.tx, moved, parent)?;
            }
        }
        Ok(())
    }

    /// The schedule counts from now, so that no harvest runs before its items are back.
    fn write_harvest(&self, harvest: &Harvest, collection: ObjectId) -> Result<()> {
        let Harvest { harvest_type, source, format, set, has_failed, message, started_at, harvested_at, since } =
            harvest;
        if HarvestType::from_name(harvest_type).is_none() || Format::harvested(format).is_none() {
            return Err(Error::unprocessable("The harvest's type or format is unknown"));
        }
        self.tx.execute(&sql!(
            "INSERT INTO harvests (
                 collection_id, harvest_type, source, set_id, format, has_failed, message,
                 started_at, harvested_at, since, touched_at
             )
             VALUES (
                 {collection}, {harvest_type}, {source}, {set}, {format}, {has_failed}, {message},
                 {started_at}, {harvested_at}, {since}, {}
             )",
            now(),
        ))
    }

    pub fn delete_container(&self, kind: Kind, id: ObjectId) -> Result<()> {
        let has_contents = self.tx.has_rows(&sql!(
            "SELECT 1 FROM objects WHERE parent_id = {id} AND kind IN ('community', 'collection', 'item')
             UNION ALL
             SELECT 1 FROM submissions s JOIN objects o ON o.id = s.item_id WHERE o.container_id = {id}
             LIMIT 1"
        ))?;
        if has_contents {
            return Err(Error::unprocessable("It is gone from the source, but is not empty here"));
        }
        deletion::containers::delete(self.tx, &objects::by_id(self.tx, self.import.actor, kind, id)?)
    }
}
