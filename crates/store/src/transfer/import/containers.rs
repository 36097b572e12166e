//! Communities and collections.

use std::collections::BTreeSet;

use formats::dublin_core::Format;
use model::{Error, Kind, Result, records::Record};
use platform::params;

use super::{Known, Writer, lacks, object::Place};
use crate::{content::containers, deletion, now, oai::harvests::HarvestType, objects};

impl Writer<'_> {
    pub(super) fn container(&self, record: &Record, known: Option<Known>) -> Result<i64> {
        record.handle.as_ref().ok_or_else(|| lacks(record, "handle"))?;
        let is_top = record.kind == Kind::Community && record.parent.is_none();
        let parent = if is_top { None } else { Some(self.needed(record.parent, Kind::Community)?) };
        let id = self.object(record, known, Place { parent, ..Place::default() }, None)?;
        self.tx.old_execute("UPDATE objects SET container_id = id WHERE id = ?1", params![id])?;
        let sql =
            "INSERT INTO container_tree (ancestor_id, descendant_id, depth) VALUES (?1, ?1, 0) ON CONFLICT DO NOTHING";
        self.tx.old_execute(sql, params![id])?;
        let mut parents = BTreeSet::from_iter(parent);
        for other in record.also_in.iter().filter(|_| !is_top) {
            parents.extend(self.linked(Some(*other), &[Kind::Community])?);
        }
        self.place(id, parents)?;
        self.harvest(record, id)?;
        self.parts(record, Place { parent: Some(id), container: Some(id), ..Place::default() }, known.is_some())
            .map(|()| id)
    }

    fn parents_of(&self, id: i64) -> Result<BTreeSet<i64>> {
        let sql = "SELECT ancestor_id FROM container_tree WHERE descendant_id = ?1 AND depth = 1";
        self.tx.column(sql, params![id]).map(BTreeSet::from_iter)
    }

    /// All that is below the container moves with it.
    fn place(&self, id: i64, parents: BTreeSet<i64>) -> Result<()> {
        if self.parents_of(id)? == parents {
            return Ok(());
        }
        let sql = "SELECT descendant_id FROM container_tree WHERE ancestor_id = ?1 GROUP BY descendant_id ORDER BY max(depth)";
        for moved in self.tx.column(sql, params![id])? {
            if parents.contains(&moved) {
                return Err(Error::unprocessable("A community cannot be inside itself"));
            }
            let above = if moved == id { parents.clone() } else { self.parents_of(moved)? };
            self.tx.old_execute("DELETE FROM container_tree WHERE descendant_id = ?1 AND depth > 0", params![moved])?;
            above.into_iter().try_for_each(|parent| containers::place_below(self.tx, moved, parent))?;
        }
        Ok(())
    }

    /// The schedule counts from now, so that no harvest runs before its items are back.
    fn harvest(&self, record: &Record, id: i64) -> Result<()> {
        self.tx.old_execute("DELETE FROM harvests WHERE collection_id = ?1", params![id])?;
        let Some(harvest) = &record.harvest else { return Ok(()) };
        if HarvestType::from_name(&harvest.harvest_type).is_none() || Format::harvested(&harvest.format).is_none() {
            return Err(Error::unprocessable("The harvest's type or format is unknown"));
        }
        self.tx.old_execute(
            "INSERT INTO harvests (collection_id, harvest_type, source, set_id, format, has_failed, message, started_at, harvested_at, since, touched_at) \
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11)",
            params![
                id, harvest.harvest_type, harvest.source, harvest.set, harvest.format, harvest.has_failed, harvest.message,
                harvest.started_at, harvest.harvested_at, harvest.since, now()
            ],
        )
    }

    pub(super) fn delete_container(&self, kind: Kind, id: i64) -> Result<()> {
        let sql = "SELECT 1 FROM objects WHERE parent_id = ?1 AND kind IN ('community', 'collection', 'item') \
                   UNION ALL SELECT 1 FROM submissions s JOIN objects o ON o.id = s.item_id WHERE o.container_id = ?1 LIMIT 1";
        if self.tx.any(sql, params![id])? {
            return Err(Error::unprocessable("It is gone from the source, but is not empty here"));
        }
        deletion::containers::delete(self.tx, &objects::by_id(self.tx, self.import.actor, kind, id)?)?;
        self.keep_actor_in_charge()
    }
}
