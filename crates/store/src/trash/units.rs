//! Brings back one unit: an item, a container or a part, with all that it holds directly.

use anyhow::Context;
use model::{Error, Kind, Result, ids::ObjectId, kind::ItemState};
use sql::{FromRow, Literal, literal, sql};

use super::{
    places,
    rows::{self, Notes},
    tables::{POLICIES, Special},
    versions,
};
use crate::{
    Tx,
    access::{O, predicate::present},
    content::{containers::place_below, items},
    files::{bundles, derivation},
    journal::changes,
    objects,
    policies::{
        inheritance,
        returning::{self, Surroundings},
    },
    registry::{bitstream_formats, fields},
};

/// The columns that a [`Unit`] is read from, for the row `t` of `trashed_objects`.
pub(super) const COLUMNS: Literal = literal!(
    "t.id, t.uuid, t.kind, t.name, t.parent_uuid, t.source_id,
     EXISTS (SELECT 1 FROM trashed_rows WHERE owner_id = t.id AND +kind = 'submissions') AS is_submission"
);

#[derive(FromRow)]
pub(super) struct Unit {
    pub id: ObjectId,
    pub uuid: String,
    pub kind: Kind,
    name: Option<String>,
    pub parent_uuid: Option<String>,
    source_id: Option<ObjectId>,
    is_submission: bool,
}

/// What a unit goes back into. A top-level community has the default, which names nothing.
#[derive(Default, FromRow)]
pub(super) struct Parent {
    id: Option<ObjectId>,
    container_id: Option<ObjectId>,
    item_id: Option<ObjectId>,
}

impl Unit {
    /// `None` if its parent is gone.
    pub fn parent(&self, tx: &Tx) -> Result<Option<Parent>> {
        let Some(uuid) = &self.parent_uuid else { return Ok(Some(Parent::default())) };
        tx.fetch_optional(&sql!(
            "SELECT id, container_id, item_id FROM objects o WHERE uuid = {uuid} AND {}",
            present(O),
        ))
    }

    /// Refuses with 422 if something that has happened since keeps it from coming back.
    pub fn require_room(&self, tx: &Tx, parent: &Parent) -> Result<()> {
        // A row with the same id is the object itself, which the purge has yet to remove.
        let clash: Option<String> = tx.fetch_optional_value(&sql!(
            "SELECT 'UUID ' || t.uuid FROM trashed_objects t CROSS JOIN objects o ON o.uuid = t.uuid
             WHERE t.unit_id = {unit} AND o.id <> t.id
             UNION ALL
             SELECT 'handle ' || t.handle FROM trashed_objects t CROSS JOIN objects o ON o.handle = t.handle
             WHERE t.id = {unit} AND o.id <> t.id
             UNION ALL
             SELECT 'group name ' || t.name FROM trashed_objects t CROSS JOIN groups g ON g.name = t.name
             WHERE t.unit_id = {unit} AND t.kind = 'group' AND g.id <> t.id
             LIMIT 1",
            unit = self.id,
        ))?;
        if let Some(clash) = clash {
            return Err(Error::unprocessable(format!("The {clash} is in use again. Delete what has it first.")));
        }
        if let Some(rival) = self.rival(tx, parent)? {
            return Err(Error::unprocessable(format!(
                "The {} {rival} has taken its place. Delete that first.",
                self.kind
            )));
        }
        if self.source_id.is_some() && !self.stale_thumbnails(tx, parent)?.is_empty() {
            return Err(Error::unprocessable("It is the thumbnail of a file that is gone, or that has a new one"));
        }
        let used: Vec<String> = tx.fetch_column(&sql!(
            "SELECT DISTINCT used.key FROM trashed_objects t, {} used WHERE t.unit_id = {}",
            sql::each_key_in(literal!("t.metadata")),
            self.id,
        ))?;
        fields::require_registered(tx, used.iter().map(String::as_str))
    }

    /// The UUID of an object that it cannot exist beside.
    fn rival(&self, tx: &Tx, parent: &Parent) -> Result<Option<String>> {
        let siblings = sql!("SELECT uuid FROM objects WHERE parent_id = {} AND kind = {}", parent.id, self.kind);
        match self.kind {
            Kind::Item if self.is_submission => versions::rival_draft(tx, self.id),
            Kind::Bundle => tx.fetch_optional_value(&sql!("{siblings} AND name = {}", self.name)),
            // A container has one template and one logo.
            Kind::Template | Kind::Bitstream if parent.item_id.is_none() => tx.fetch_optional_value(&siblings),
            _ => Ok(None),
        }
    }

    /// Its thumbnails whose files have left the item, or have been given another.
    fn stale_thumbnails(&self, tx: &Tx, parent: &Parent) -> Result<Vec<ObjectId>> {
        tx.fetch_column(&sql!(
            "SELECT t.id FROM trashed_objects t
             WHERE t.unit_id = {unit} AND t.source_id IS NOT NULL
                 AND NOT EXISTS (SELECT 1 FROM trashed_objects f WHERE f.id = t.source_id AND f.unit_id = {unit})
                 AND (
                     NOT EXISTS (SELECT 1 FROM objects f WHERE f.id = t.source_id AND f.item_id = {item})
                     OR EXISTS (SELECT 1 FROM objects WHERE source_id = t.source_id)
                 )",
            unit = self.id,
            item = parent.item_id,
        ))
    }

    /// Brings it back, and gives the number of its objects.
    pub fn put_back(&self, tx: &Tx, notes: &mut Notes) -> Result<usize> {
        let parent = self.parent(tx)?.ok_or_else(|| {
            let uuid = self.parent_uuid.as_deref().unwrap_or_default();
            Error::unprocessable(format!("It was in {uuid}, which is deleted. Restore that first."))
        })?;
        self.require_room(tx, &parent)?;
        super::expiry::remove_objects(tx, &self.stale_thumbnails(tx, &parent)?)?;
        if let (Kind::Bitstream, Some(bundle)) = (self.kind, parent.id) {
            places::make_room(tx, self.id, bundle)?;
        }
        let objects = self.insert_objects(tx, &parent)?;
        rows::put_back_with(tx, self.id)?;
        match (self.kind, parent.id) {
            (Kind::Community | Kind::Collection, _) => self.enter_tree(tx, &parent)?,
            (Kind::Item, _) => self.end_review_without_reviewers(tx, notes)?,
            (_, Some(holder)) => self.fit_into(tx, holder, parent.item_id, &objects, notes)?,
            (_, None) => {}
        }

        let all = sql!("(SELECT value FROM {})", sql::each_number(objects.iter().copied()));
        // A file may have been erased from a bundle while that was in the trash.
        bundles::renumber(tx, sql!("SELECT parent_id FROM objects WHERE id IN {all} AND +kind = 'bitstream'"))?;
        derivation::schedule_lacking_among(tx, &all)?;
        tx.execute(&sql!("INSERT INTO audit_notes (object_id, aspect) SELECT value, 'restored' FROM {all} restored"))?;
        tx.execute(&sql!("DELETE FROM trashed_objects WHERE unit_id = {}", self.id))?;
        changes::note(tx, &objects)?;
        tx.changed(self.id);
        Ok(objects.len())
    }

    fn insert_objects(&self, tx: &Tx, parent: &Parent) -> Result<Vec<ObjectId>> {
        let unit = self.id;
        let objects = tx.fetch_column(&sql!(
            "INSERT INTO objects (
                 id, uuid, kind, parent_id, container_id, item_id, position, handle, name, sort_name,
                 revision, last_modified, source_id, imported_revision, metadata
             )
             SELECT id, uuid, kind, CASE WHEN id = {unit} THEN {parent_id} ELSE parent_id END,
                 {container_id}, {item_id}, position, handle, name, sort_name,
                 revision, last_modified, source_id, imported_revision, metadata
             FROM trashed_objects
             WHERE unit_id = {unit}
             ORDER BY id <> {unit}, kind = 'bitstream', id
             RETURNING id",
            // A submission is not yet among its collection's items.
            parent_id = parent.id.filter(|_| !self.is_submission),
            container_id = if self.kind.is_container() { Some(unit) } else { parent.container_id },
            item_id = if self.kind == Kind::Item { Some(unit) } else { parent.item_id },
        ))?;
        tx.execute(&sql!(
            "INSERT INTO bitstreams (id, blob_id, format_id, sequence_id)
             SELECT id, blob_id, coalesce(format_id, {}), sequence_id
             FROM trashed_objects
             WHERE unit_id = {unit} AND kind = 'bitstream'",
            bitstream_formats::UNKNOWN,
        ))?;
        Ok(objects)
    }

    fn enter_tree(&self, tx: &Tx, parent: &Parent) -> Result<()> {
        let id = self.id;
        tx.execute(&sql!("INSERT INTO container_tree (ancestor_id, descendant_id, depth) VALUES ({id}, {id}, 0)"))?;
        parent.id.map_or(Ok(()), |parent| place_below(tx, id, parent))
    }

    /// A task that is still in the trash lacks its group.
    fn end_review_without_reviewers(&self, tx: &Tx, notes: &mut Notes) -> Result<()> {
        let has_lost_task = tx.has_rows(&sql!(
            "DELETE FROM trashed_rows WHERE owner_id = {} AND kind = {} RETURNING id",
            self.id,
            Special::Task,
        ))?;
        if has_lost_task {
            items::set_state(tx, self.id, ItemState::Draft)?;
            inheritance::lend(tx, self.id, model::policy::PolicyType::Workflow, None)?;
            notes.add("An item in review is a draft again, as its group of reviewers is gone");
        }
        Ok(())
    }

    /// Keeps a part from being more open than what it goes back into has become.
    fn fit_into(
        &self,
        tx: &Tx,
        holder: ObjectId,
        item: Option<ObjectId>,
        objects: &[ObjectId],
        notes: &mut Notes,
    ) -> Result<()> {
        let before: String = tx.fetch_value(&sql!("SELECT surroundings FROM trash_entries WHERE id = {}", self.id))?;
        let before: Surroundings = serde_json::from_str(&before).context("reading a deleted part's surroundings")?;
        if let Some(note) = returning::fit(tx, objects, holder, &before)? {
            notes.add(note);
            // A policy that waits for its group would escape that check.
            tx.execute(&sql!(
                "DELETE FROM trashed_rows WHERE entry_id = {} AND kind = {}
                 AND subject IN (SELECT uuid FROM trashed_objects WHERE unit_id = {})",
                self.id,
                POLICIES.name.as_str(),
                self.id,
            ))?;
        }
        changes::note_versions(tx, item)?;
        objects::touch_ids(tx, holder, item)
    }
}
