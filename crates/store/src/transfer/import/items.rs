//! Items, with their submissions, versions, DOIs and relationships.

use model::{
    Error, Kind, Result,
    config::entities::{Entities, RelationshipType},
    kind::ItemState,
    records::{Doi, End, Item, Record, Version},
    text,
};
use platform::params;

use super::{Known, Writer, lacks, object::Place};
use crate::{
    Tx,
    db::clock::{instant, now_in_seconds},
    legacy::{changes, fragments::ENDS},
    objects,
    settings::config,
    transfer::{
        numbers::{self, if_free},
        site,
    },
};

/// An import is no news to DataCite.
pub fn leave_datacite_be(tx: &Tx, doi: &Doi) -> Result<()> {
    if !doi.is_sent {
        return Ok(());
    }
    let id: Option<i64> = tx.optional(
        "UPDATE dois SET sent_revision = revision WHERE doi = ?1 RETURNING id",
        params![doi.name.to_lowercase()],
    )?;
    tx.old_execute("DELETE FROM jobs WHERE kind = 'register_doi' AND subject = ?1", params![id])
}

impl Writer<'_> {
    pub(super) fn item(&self, record: &Record, known: Option<Known>) -> Result<i64> {
        let (tx, item) = (self.tx, record.item.as_deref().ok_or_else(|| lacks(record, "item"))?);
        if record.handle.is_none() && !item.state.is_in_progress() {
            return Err(lacks(record, "handle"));
        }
        let collection = Some(self.needed(record.parent, Kind::Collection)?);
        let parent = collection.filter(|_| !item.state.is_in_progress());
        let id = self.object(record, known, Place { parent, container: collection, ..Place::default() }, None)?;
        tx.old_execute("UPDATE objects SET item_id = id WHERE id = ?1", params![id])?;
        let sequences = record.whole().into_iter().filter_map(|part| part.file.as_ref()?.sequence);
        let last_sequence = numbers::checked(sequences.fold(item.last_sequence, i64::max))?;
        tx.old_execute(
            "INSERT INTO items (id, state, discoverable, is_superseded, submitter_id, last_sequence) VALUES (?1, ?2, ?3, ?4, ?5, ?6) \
             ON CONFLICT (id) DO UPDATE SET state = ?2, discoverable = ?3, is_superseded = ?4, submitter_id = ?5, last_sequence = ?6",
            params![id, item.state.as_str(), item.discoverable, item.is_superseded, self.linked(item.submitter, &[Kind::Person])?, last_sequence],
        )?;
        if known.is_some() {
            for (table, column) in [
                ("mappings", "item_id"),
                ("submissions", "item_id"),
                ("versions", "item_id"),
                ("harvested_items", "id"),
            ] {
                tx.old_execute(&format!("DELETE FROM {table} WHERE {column} = ?1"), params![id])?;
            }
        }
        for mapped in &record.also_in {
            let sql =
                "INSERT INTO mappings (item_id, collection_id) SELECT ?1, ?2 WHERE ?2 <> ?3 ON CONFLICT DO NOTHING";
            tx.old_execute(sql, params![id, self.linked(Some(*mapped), &[Kind::Collection])?, collection])?;
        }
        self.submission(record, item, id)?;
        item.version.as_ref().map_or(Ok(()), |version| self.version(version, id))?;
        item.doi.as_ref().map_or(Ok(()), |doi| site::import_doi(tx, doi, Some(id)))?;
        if let Some(harvested) = &item.harvested {
            let sql = "INSERT INTO harvested_items (id, collection_id, identifier, digest, seen_by, needs_files) SELECT ?1, ?2, ?3, ?4, 0, ?5 WHERE ?2 IS NOT NULL";
            let collection = self.linked(Some(harvested.collection), &[Kind::Collection])?;
            tx.old_execute(
                sql,
                params![id, collection, harvested.identifier, harvested.digest, harvested.needs_files],
            )?;
        }
        self.relationships(&item.relationships, id, known.is_some())?;
        self.former_offer(record, id)?;
        self.parts(
            record,
            Place { parent: Some(id), container: collection, item: Some(id), position: 0 },
            known.is_some(),
        )
        .map(|()| id)
    }

    fn submission(&self, record: &Record, item: &Item, id: i64) -> Result<()> {
        if !item.state.is_in_progress() {
            return Ok(());
        }
        let sql = format!("INSERT INTO submissions (id, item_id) VALUES ({}, ?2) RETURNING id", if_free("submissions"));
        let submission: i64 = self.tx.value(&sql, params![item.submission, id])?;
        if item.state == ItemState::Draft {
            return Ok(());
        }
        let task = item.task.as_ref().ok_or_else(|| lacks(record, "task"))?;
        let (group, owner) = (self.needed(Some(task.group), Kind::Group)?, self.linked(task.owner, &[Kind::Person])?);
        let sql = format!(
            "INSERT INTO tasks (id, submission_id, step, group_id, owner_id) VALUES ({}, ?2, ?3, ?4, ?5)",
            if_free("tasks")
        );
        self.tx.old_execute(&sql, params![task.number, submission, task.step, group, owner])
    }

    fn version(&self, version: &Version, id: i64) -> Result<()> {
        let (handle, last) =
            (text::handle(&version.history_handle)?, numbers::checked(version.version.max(version.last_version))?);
        let sql = "UPDATE version_histories SET last_number = max(last_number, ?2) WHERE handle = ?1 RETURNING id";
        let history: i64 = match self.tx.optional(sql, params![handle, last])? {
            Some(history) => history,
            None => {
                let sql = format!(
                    "INSERT INTO version_histories (id, handle, last_number) VALUES ({}, ?2, ?3) RETURNING id",
                    if_free("version_histories")
                );
                self.tx.value(&sql, params![version.history, handle, last])?
            }
        };
        let sql = format!(
            "INSERT INTO versions (id, history_id, item_id, number, created, summary, last_relationship) VALUES ({}, ?2, ?3, ?4, ?5, ?6, ?7)",
            if_free("versions")
        );
        let created = instant(&version.created).map(|_| &version.created)?;
        self.tx.old_execute(
            &sql,
            params![version.number, history, id, version.version, created, version.summary, version.last_relationship],
        )?;
        changes::note_versions(self.tx, Some(id))
    }

    /// An end waits unseen until the other item's record brings its twin.
    fn relationships(&self, ends: &[End], item: i64, had_any: bool) -> Result<()> {
        if had_any {
            self.mark_related(item)?;
        }
        let kept = ends.iter().map(|end| self.end(end, item)).collect::<Result<Vec<_>>>()?;
        if had_any {
            let sql = "DELETE FROM relationships WHERE id IN (SELECT relationship_id FROM relationship_ends WHERE item_id = ?1) \
                       AND id NOT IN (SELECT value FROM json_each(?2))";
            self.tx.old_execute(sql, params![item, serde_json::to_string(&kept)?])?;
        }
        if ends.is_empty() { Ok(()) } else { self.mark_related(item) }
    }

    fn end(&self, end: &End, item: i64) -> Result<i64> {
        let (tx, type_id) = (self.tx, type_of(end)?);
        let origin = format!("{} {}", self.import.source.trim_end_matches(model::records::PUBLIC_PART), end.number);
        // The source has put another item at the far end.
        tx.old_execute(
            "DELETE FROM relationships WHERE imported_as = ?1 AND EXISTS (SELECT 1 FROM relationship_ends twin JOIN objects o ON o.id = twin.item_id \
             WHERE twin.relationship_id = relationships.id AND twin.is_left <> ?2 AND o.uuid <> ?3)",
            params![origin, end.is_left, end.other],
        )?;
        let id = match tx.optional(
            "UPDATE relationships SET type_id = ?2, revision = revision + 1 WHERE imported_as = ?1 RETURNING id",
            params![origin, type_id],
        )? {
            Some(id) => id,
            None => {
                let sql = format!(
                    "INSERT INTO relationships (id, type_id, imported_as) VALUES ({}, ?2, ?3) RETURNING id",
                    if_free("relationships")
                );
                tx.value(&sql, params![end.number, type_id, origin])?
            }
        };
        tx.old_execute(
            "INSERT INTO relationship_ends (relationship_id, is_left, item_id, label, place, is_shown, other_name) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) \
             ON CONFLICT (relationship_id, is_left) DO UPDATE SET item_id = ?3, label = ?4, place = ?5, is_shown = ?6, other_name = ?7",
            params![id, end.is_left, item, end.label, i64::from(end.place), end.is_shown, end.other_name],
        )?;
        Ok(id)
    }

    fn mark_related(&self, item: i64) -> Result<()> {
        let related =
            self.tx.column(&format!("SELECT twin.item_id FROM {ENDS} WHERE e.item_id = ?1"), params![item])?;
        related.into_iter().for_each(|other| self.tx.changed(other));
        Ok(())
    }

    pub(super) fn unlink_item(&self, item: i64) -> Result<()> {
        self.mark_related(item)?;
        changes::note_versions(self.tx, Some(item))?;
        let sql = "DELETE FROM version_histories WHERE id = (SELECT history_id FROM versions WHERE item_id = ?1) \
                   AND NOT EXISTS (SELECT 1 FROM versions WHERE history_id = version_histories.id AND item_id <> ?1)";
        self.tx.old_execute(sql, params![item])
    }

    fn former_offer(&self, record: &Record, id: i64) -> Result<()> {
        let (Some(collections), Some(handle)) = (&record.was_offered_in, &record.handle) else { return Ok(()) };
        let found = collections.iter().filter_map(|collection| objects::identify(self.tx, *collection).transpose());
        let places = found.map(|found| found.map(|(id, _)| id)).collect::<Result<Vec<_>>>()?;
        let sql = "INSERT INTO oai_records (id, handle, is_live, datestamp, places) VALUES (?1, ?2, 0, ?3, ?4) ON CONFLICT DO NOTHING";
        self.tx.old_execute(sql, params![id, text::handle(handle)?, now_in_seconds(), serde_json::to_string(&places)?])
    }

    /// Harvesters must still hear that it was deleted.
    pub(super) fn remember_deleted(&self, record: &Record) -> Result<()> {
        let Some(number) = record.number.filter(|_| record.kind == Kind::Item && record.was_offered_in.is_some())
        else {
            return Ok(());
        };
        numbers::raise(self.tx, "objects", number)?;
        let sql = "INSERT INTO changes (object_id, uuid, kind) SELECT ?1, ?2, 'item' WHERE NOT EXISTS (SELECT 1 FROM objects WHERE id = ?1) \
                   ON CONFLICT DO NOTHING RETURNING 1";
        if self.tx.any(sql, params![number, record.id])? { self.former_offer(record, number) } else { Ok(()) }
    }
}

fn type_of(end: &End) -> Result<i64> {
    let fits = |kind: &&RelationshipType| {
        let roles = kind.roles();
        let types = end
            .types
            .as_ref()
            .is_none_or(|types| types.iter().zip(roles).all(|(name, role)| name == role.entity_type.get_ref()));
        types
            && end.type_id.is_none_or(|id| id == kind.id())
            && *roles[usize::from(!end.is_left)].label.get_ref() == end.label
    };
    config::load::<Entities>()?.relationships.iter().find(fits).map(RelationshipType::id).ok_or_else(|| {
        let between = end.types.as_ref().map_or(String::new(), |[left, right]| format!(" between {left} and {right}"));
        Error::unprocessable(format!("config/entities.toml has no relationship {}{between}", end.label))
    })
}
