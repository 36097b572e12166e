//! Items, with their mappings, their submissions and their past in OAI-PMH.

use anyhow::Context;
use model::{
    Kind, Result,
    ids::{ObjectId, SubmissionId},
    kind::ItemState,
    records::{Harvested, Item, Record},
    text,
};
use sql::{ToSql, literal, sql};

use super::{
    dois,
    writer::{Known, Place, Writer, lacks},
};
use crate::{
    db::clock::now_in_seconds,
    transfer::numbers::{self, if_free},
};

impl Writer<'_> {
    pub fn write_item(&self, record: &Record, known: Option<Known>) -> Result<ObjectId> {
        let item = record.item.as_deref().ok_or_else(|| lacks(record, "item"))?;
        let is_in_progress = item.state.is_in_progress();
        if record.handle.is_none() && !is_in_progress {
            return Err(lacks(record, "handle"));
        }
        let collection = self.needed(record.parent, Kind::Collection)?;
        // A collection becomes an item's parent only when the item is archived.
        let parent = if is_in_progress { None } else { Some(collection) };
        let place = Place { parent, container: Some(collection), ..Place::default() };
        let id = self.write_object(record, known, place, None)?;
        self.write_item_row(item, id)?;
        if known.is_some() {
            self.clear_item(id)?;
        }
        self.write_mappings(record, id, collection)?;
        if is_in_progress {
            self.write_submission(record, item, id)?;
        }
        self.replace_version(item.version.as_ref(), known, id)?;
        match &item.doi {
            Some(doi) if self.is_live_site() => dois::give_back(self.tx, doi, id)?,
            Some(doi) => dois::write(self.tx, doi, Some(id))?,
            None => {}
        }
        if let Some(harvested) = &item.harvested {
            self.write_harvested(harvested, id)?;
        }
        if !self.is_live_site() {
            self.replace_relationships(record, item, known, id)?;
        } else if known.is_none() {
            let is_shown_by_others = self.bring_back_relationships(record, item, id)?;
            self.take_place_among_versions(item, id, is_shown_by_others)?;
        }
        self.write_former_offer(record, id)?;
        let inside = Place { parent: Some(id), container: Some(collection), item: Some(id), position: 0 };
        let last_sequence = self.replace_parts(record, known, inside)?;
        if last_sequence > item.last_sequence {
            self.tx.execute(&sql!("UPDATE items SET last_sequence = {last_sequence} WHERE id = {id}"))?;
        }
        Ok(id)
    }

    fn write_item_row(&self, item: &Item, id: ObjectId) -> Result<()> {
        self.tx.execute(&sql!("UPDATE objects SET item_id = id WHERE id = {id}"))?;
        let Item { state, discoverable, is_superseded, .. } = item;
        let last_sequence = numbers::checked(item.last_sequence)?;
        let submitter = self.linked(item.submitter, &[Kind::Person])?;
        // On a live site, which version is the current one has been settled since the item came back.
        let superseded = if self.is_live_site() { sql!("items.is_superseded") } else { sql!("excluded.is_superseded") };
        self.tx.execute(&sql!(
            "INSERT INTO items (id, state, discoverable, is_superseded, submitter_id, last_sequence)
             VALUES ({id}, {state}, {discoverable}, {is_superseded}, {submitter}, {last_sequence})
             ON CONFLICT (id) DO UPDATE
             SET state = {state}, discoverable = {discoverable}, is_superseded = {superseded},
                 submitter_id = {submitter}, last_sequence = {last_sequence}"
        ))
    }

    /// Deletes the rows that are written anew from the record.
    fn clear_item(&self, id: ObjectId) -> Result<()> {
        self.tx.execute(&sql!("DELETE FROM mappings WHERE item_id = {id}"))?;
        // The audit trail notes that a task went only while its submission is there.
        self.tx.execute(&sql!(
            "DELETE FROM tasks WHERE submission_id IN (SELECT id FROM submissions WHERE item_id = {id})"
        ))?;
        self.tx.execute(&sql!("DELETE FROM submissions WHERE item_id = {id}"))?;
        self.tx.execute(&sql!("DELETE FROM harvested_items WHERE id = {id}"))
    }

    fn write_mappings(&self, record: &Record, id: ObjectId, owner: ObjectId) -> Result<()> {
        for uuid in &record.also_in {
            let Some(collection) = self.linked(Some(*uuid), &[Kind::Collection])? else { continue };
            if collection != owner {
                self.tx.execute(&sql!(
                    "INSERT INTO mappings (item_id, collection_id) VALUES ({id}, {collection}) ON CONFLICT DO NOTHING"
                ))?;
            }
        }
        Ok(())
    }

    fn write_submission(&self, record: &Record, item: &Item, id: ObjectId) -> Result<()> {
        let submission: SubmissionId = self.tx.fetch_value(&sql!(
            "INSERT INTO submissions (id, item_id) VALUES ({}, {id}) RETURNING id",
            if_free(literal!("submissions"), item.submission),
        ))?;
        if item.state == ItemState::Draft {
            return Ok(());
        }
        let task = item.task.as_ref().ok_or_else(|| lacks(record, "task"))?;
        let group = self.needed(Some(task.group), Kind::Group)?;
        let owner = self.linked(task.owner, &[Kind::Person])?;
        self.tx.execute(&sql!(
            "INSERT INTO tasks (id, submission_id, step, group_id, owner_id)
             VALUES ({}, {submission}, {}, {group}, {owner})",
            if_free(literal!("tasks"), task.number),
            task.step,
        ))
    }

    fn write_harvested(&self, harvested: &Harvested, id: ObjectId) -> Result<()> {
        let Harvested { collection, identifier, digest, needs_files } = harvested;
        let Some(collection) = self.linked(Some(*collection), &[Kind::Collection])? else { return Ok(()) };
        self.tx.execute(&sql!(
            "INSERT INTO harvested_items (id, collection_id, identifier, digest, seen_by, needs_files)
             VALUES ({id}, {collection}, {identifier}, {digest}, 0, {needs_files})"
        ))
    }

    /// Has OAI-PMH report the item as deleted. `id` is the item's, or the number that a deleted one had.
    fn write_former_offer(&self, record: &Record, id: impl ToSql) -> Result<()> {
        let (Some(collections), Some(handle)) = (&record.was_offered_in, &record.handle) else { return Ok(()) };
        let mut places = Vec::new();
        for collection in collections {
            places.extend(self.linked(Some(*collection), &[Kind::Collection, Kind::Community])?);
        }
        let places = serde_json::to_string(&places).context("listing an item's former collections")?;
        let handle = text::handle(handle)?;
        // The record may have come before, while one of its collections was not here, or under another number.
        self.tx.execute(&sql!(
            "UPDATE oai_records SET id = {id}, places = {places}, all_places = NULL
             WHERE handle = {handle} AND is_live = 0
                 AND NOT EXISTS (SELECT 1 FROM oai_records other WHERE other.id = {id} AND other.handle <> {handle})"
        ))?;
        self.tx.execute(&sql!(
            "INSERT INTO oai_records (id, handle, is_live, datestamp, places)
             VALUES ({id}, {handle}, 0, {datestamp}, {places})
             ON CONFLICT DO NOTHING",
            datestamp = now_in_seconds(),
        ))
    }

    /// For a deleted item that was never here. Harvesters must still hear that it was deleted.
    pub fn remember_deleted(&self, record: &Record) -> Result<()> {
        if record.kind != Kind::Item || record.was_offered_in.is_none() {
            return Ok(());
        }
        let Some(number) = record.number else { return Ok(()) };
        numbers::raise(self.tx, "objects", number)?;
        let uuid = record.id;
        self.tx.execute(&sql!(
            "INSERT INTO changes (object_id, uuid, kind)
             SELECT {number}, {uuid}, 'item' WHERE NOT EXISTS (SELECT 1 FROM objects WHERE id = {number})
             ON CONFLICT (object_id) DO UPDATE SET position = excluded.position WHERE changes.uuid = {uuid}"
        ))?;
        let has_its_number =
            self.tx.has_rows(&sql!("SELECT 1 FROM changes WHERE object_id = {number} AND uuid = {uuid}"))?;
        if has_its_number { self.write_former_offer(record, number) } else { Ok(()) }
    }
}
