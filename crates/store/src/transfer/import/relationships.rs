//! Relationships. Each record brings one end, which waits unseen until the other item's record brings its twin.

use model::{
    Error, Kind, Result,
    config::entities::{Entities, RelationshipType},
    ids::{ObjectId, RelationshipId, RelationshipTypeId},
    records::{End, Item, List, PUBLIC_PART, Record},
};
use sql::{literal, sql};

use super::writer::{Known, Writer};
use crate::{
    entities::relationships::{ENDS, Side},
    settings::config,
    transfer::numbers::if_free,
};

impl Writer<'_> {
    pub fn replace_relationships(
        &self,
        record: &Record,
        details: &Item,
        known: Option<Known>,
        item: ObjectId,
    ) -> Result<()> {
        if known.is_some() {
            self.mark_related(item)?;
        }
        let mut kept = Vec::new();
        self.each(record, List::Relationships, &details.relationships, |end| {
            kept.push(self.write_end(end, item)?);
            Ok(())
        })?;
        let has_ends = !kept.is_empty();
        if known.is_some() {
            self.tx.execute(&sql!(
                "DELETE FROM relationships
                 WHERE id IN (SELECT relationship_id FROM relationship_ends WHERE item_id = {item})
                     AND id NOT IN (SELECT value FROM {})",
                sql::each_number(kept),
            ))?;
        }
        if has_ends {
            self.mark_related(item)?;
        }
        Ok(())
    }

    /// For an item that is back on a live site. An item that stayed gets its end too, hidden for now.
    ///
    /// Returns whether any of those ends was shown before.
    pub fn bring_back_relationships(&self, record: &Record, details: &Item, item: ObjectId) -> Result<bool> {
        let mut was_shown = false;
        self.each(record, List::Relationships, &details.relationships, |end| {
            let id = self.write_end(end, item)?;
            let Some(twin) = &end.twin else { return Ok(()) };
            let is_whole = self.tx.has_rows(&sql!(
                "SELECT 1 FROM relationship_ends WHERE relationship_id = {id} AND is_left <> {}",
                end.is_left,
            ))?;
            if !is_whole && let Some(other) = self.linked(Some(end.other), &[Kind::Item])? {
                was_shown |= twin.is_shown;
                self.put_end(id, &End { is_left: !end.is_left, is_shown: false, ..End::clone(twin) }, other)?;
            }
            Ok(())
        })?;
        self.mark_related(item)?;
        Ok(was_shown)
    }

    /// Has the items that this one is related to indexed again.
    pub fn mark_related(&self, item: ObjectId) -> Result<()> {
        for other in self.tx.fetch_column(&sql!("SELECT twin.item_id FROM {ENDS} WHERE e.item_id = {item}"))? {
            self.tx.changed(other);
        }
        Ok(())
    }

    fn write_end(&self, end: &End, item: ObjectId) -> Result<RelationshipId> {
        let id = self.write_relationship(end)?;
        self.put_end(id, end, item)?;
        Ok(id)
    }

    fn put_end(&self, id: RelationshipId, end: &End, item: ObjectId) -> Result<()> {
        let End { is_left, label, is_shown, other_name, .. } = end;
        let place = u64::from(end.place);
        self.tx.execute(&sql!(
            "INSERT INTO relationship_ends (relationship_id, is_left, item_id, label, place, is_shown, other_name)
             VALUES ({id}, {is_left}, {item}, {label}, {place}, {is_shown}, {other_name})
             ON CONFLICT (relationship_id, is_left) DO UPDATE
             SET item_id = {item}, label = {label}, place = {place}, is_shown = {is_shown}, other_name = {other_name}"
        ))
    }

    /// Finds or makes the row that both ends share.
    fn write_relationship(&self, end: &End) -> Result<RelationshipId> {
        let type_id = type_of(end)?;
        let origin = self.origin_of(end);
        // The source may have put another item at the far end.
        self.tx.execute(&sql!(
            "DELETE FROM relationships
             WHERE imported_as = {origin} AND EXISTS (
                 SELECT 1 FROM relationship_ends twin JOIN objects o ON o.id = twin.item_id
                 WHERE twin.relationship_id = relationships.id AND twin.is_left <> {} AND o.uuid <> {}
             )",
            end.is_left,
            end.other,
        ))?;
        let known = self.tx.fetch_optional_value(&sql!(
            "UPDATE relationships SET type_id = {type_id}, revision = revision + 1
             WHERE imported_as = {origin}
             RETURNING id"
        ))?;
        if let Some(id) = known {
            return Ok(id);
        }
        self.tx.fetch_value(&sql!(
            "INSERT INTO relationships (id, type_id, imported_as) VALUES ({}, {type_id}, {origin}) RETURNING id",
            if_free(literal!("relationships"), end.number),
        ))
    }

    /// The key in `imported_as`. It is the same whether the source was read with a login or without.
    fn origin_of(&self, end: &End) -> String {
        format!("{} {}", self.import.source.trim_end_matches(PUBLIC_PART), end.number)
    }
}

/// The first configured type that agrees with all that the end says of its own.
fn type_of(end: &End) -> Result<RelationshipTypeId> {
    if let Some(kind) = config::load::<Entities>()?.relationships.iter().find(|kind| agrees(kind, end)) {
        return Ok(kind.id());
    }
    let between = match &end.types {
        Some([left, right]) => format!(" between {left} and {right}"),
        None => String::new(),
    };
    Err(Error::unprocessable(format!("config/entities.toml has no relationship {}{between}", end.label)))
}

fn agrees(kind: &RelationshipType, end: &End) -> bool {
    let has_types = end.types.as_ref().is_none_or(|[left, right]| {
        left == kind.left.entity_type.get_ref() && right == kind.right.entity_type.get_ref()
    });
    let has_id = end.type_id.is_none_or(|id| id == kind.id().get());
    let has_label = *Side::from_is_left(end.is_left).role_in(kind).label.get_ref() == end.label;
    has_types && has_id && has_label
}
