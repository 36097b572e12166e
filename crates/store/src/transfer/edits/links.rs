//! The relationships that a sheet or an archive names.

use formats::edits::Links;
use model::{
    Error, Kind, Result,
    config::entities::{Entities, RelationshipType},
    metadata::ENTITY_TYPE,
};
use platform::params;

use super::{Editor, Writing};
use crate::{
    Object,
    entities::relationships::{self, Copying},
    legacy::{fragments::ENDS, predicate::present},
    settings::config,
};

/// An item to relate. In a dry run it may be one that is yet to be made.
struct Party {
    uuid: String,
    entity_type: Option<String>,
    item: Option<Object>,
}

/// A relationship as the edited item has it: its id, the other item's UUID, and its place.
type Held = (i64, String, u64);

impl Editor<'_> {
    fn party(&self, tx: Writing, name: &str, links: &Links) -> Result<Party> {
        let item = match name.split_once(':') {
            Some((field, value)) => self.find(&self.only_item_with(field.trim(), value.trim())?, Kind::Item)?,
            None => self.find(name, Kind::Item)?,
        };
        if let Some(found) = &item {
            return Ok(Party {
                uuid: found.uuid.clone(),
                entity_type: found.stored_metadata()?.first(ENTITY_TYPE).map(str::to_owned),
                item,
            });
        }
        let coming = links
            .coming
            .iter()
            .find(|coming| tx.is_none() && coming.id.to_string() == name)
            .ok_or_else(|| Error::not_found("item", name))?;
        Ok(Party {
            uuid: name.into(),
            entity_type: coming.entity_type.clone().or(self.collection(&coming.collection)?.home()?.entity_type),
            item,
        })
    }

    /// Reads every item's metadata.
    fn only_item_with(&self, field: &str, value: &str) -> Result<String> {
        let field = self
            .fields
            .get(field)
            .or_else(|| self.fields.get(&field.to_lowercase()))
            .ok_or_else(|| Error::not_found("field", field))?;
        let sql = format!(
            "SELECT o.uuid, o.metadata FROM items d CROSS JOIN objects o ON o.id = d.id \
             WHERE d.state = 'archived' AND d.is_superseded = 0 AND instr(o.metadata, ?1) > 0 AND {} LIMIT 1000",
            present("o")
        );
        let mut found = Vec::new();
        for mut row in self.db.rows(&sql, params![format!("\"value\":{}", serde_json::to_string(value)?)])? {
            let (uuid, metadata): (String, model::Metadata) =
                (row.take()?, serde_json::from_str(&row.take::<String>()?)?);
            found.extend(metadata.values(field).iter().any(|known| known.value == value).then_some(uuid));
        }
        match <[_; 1]>::try_from(found) {
            Ok([uuid]) => Ok(uuid),
            Err(found) => {
                Err(Error::unprocessable(format!("{} items have {field}:{value}, and it must be one", found.len())))
            }
        }
    }

    fn held(&self, item: Option<&Object>, label: &str) -> Result<Vec<Held>> {
        let sql = format!(
            "SELECT e.relationship_id, o.uuid, e.place FROM {ENDS} CROSS JOIN objects o ON o.id = twin.item_id \
             WHERE e.item_id = ?1 AND e.label = ?2 AND e.is_shown = 1 ORDER BY e.place, e.relationship_id"
        );
        let rows = self.db.rows(&sql, params![item.map(|item| item.id), label])?;
        rows.into_iter().map(|mut row| Ok((row.take()?, row.take()?, row.take()?))).collect()
    }

    /// Returns each change in words.
    pub(super) fn link(&self, tx: Writing, name: &str, item: Option<&Object>, links: &Links) -> Result<Vec<String>> {
        let (entities, mut notes) = (config::load::<Entities>()?, Vec::new());
        for (label, names) in &links.by_label {
            let mut relate = || {
                let labels =
                    entities.relationships.iter().flat_map(RelationshipType::roles).map(|role| role.label.get_ref());
                let label = labels
                    .into_iter()
                    .find(|known| known.eq_ignore_ascii_case(label))
                    .ok_or_else(|| Error::not_found("relationship", label))?;
                let others = names.iter().map(|name| self.party(tx, name, links)).collect::<Result<Vec<_>>>()?;
                let (own, mut unnamed) = (self.party(tx, name, links)?, self.held(item, label)?);
                let (before, mut added) = (unnamed.clone(), Vec::new());
                for other in &others {
                    match unnamed.iter().position(|(_, uuid, _)| *uuid == other.uuid) {
                        Some(place) => drop(unnamed.remove(place)),
                        None => added.push(other),
                    }
                }
                let changes = notes.len();
                for other in added {
                    notes.push(format!("relation.{label} + {}", other.uuid));
                    self.relate(tx, &entities, label, &own, other)?;
                }
                for (id, uuid, _) in unnamed.into_iter().filter(|_| links.are_all) {
                    notes.push(format!("relation.{label} - {uuid}"));
                    tx.map_or(Ok(()), |tx| {
                        relationships::delete(
                            tx,
                            self.actor,
                            relationships::authorize(tx, self.actor, id)?,
                            &Copying::Sides([false; 2]),
                        )
                    })?;
                }
                if links.are_all && !before.iter().map(|(_, uuid, _)| uuid).eq(others.iter().map(|other| &other.uuid)) {
                    notes.extend((changes == notes.len()).then(|| format!("relation.{label}: a new order")));
                    self.order(tx, item, label, &others)?;
                }
                Ok(())
            };
            relate().map_err(|error: Error| {
                error.into_cause().map_or_else(
                    |other| other,
                    |cause| Error::unprocessable(format!("column relation.{label}: {cause}")),
                )
            })?;
        }
        Ok(notes)
    }

    fn relate(&self, tx: Writing, entities: &Entities, label: &str, own: &Party, other: &Party) -> Result<()> {
        let fits = |(kind, parties): &(&RelationshipType, [&Party; 2])| {
            let mut sides = kind.roles().into_iter().zip(parties);
            sides.all(|(role, party)| {
                party.entity_type.as_ref() == Some(role.entity_type.get_ref())
                    && (party.uuid != own.uuid || role.label.get_ref() == label)
            })
        };
        let (kind, [left, right]) = entities
            .relationships
            .iter()
            .flat_map(|kind| [(kind, [own, other]), (kind, [other, own])])
            .find(fits)
            .ok_or_else(|| {
                let [own, other] = [own, other].map(|party| party.entity_type.as_deref().unwrap_or("plain item"));
                Error::unprocessable(format!("it does not lead from a {own} to this {other}"))
            })?;
        match (tx, &left.item, &right.item) {
            (Some(tx), Some(left), Some(right)) => {
                relationships::create(tx, self.actor, kind, [(left, None), (right, None)]).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// The relationships trade places among themselves, so plain names between them stay where they are.
    fn order(&self, tx: Writing, item: Option<&Object>, label: &str, wanted: &[Party]) -> Result<()> {
        let (Some(tx), Some(edited)) = (tx, item) else { return Ok(()) };
        let mut held = self.held(item, label)?;
        let places: Vec<_> = held.iter().map(|(.., place)| *place).collect();
        held.sort_by_key(|(_, uuid, _)| wanted.iter().position(|party| party.uuid == *uuid));
        for ((id, ..), place) in held.iter().zip(places) {
            tx.old_execute(
                "UPDATE relationship_ends SET place = ?3 WHERE relationship_id = ?1 AND item_id = ?2",
                params![id, edited.id, place],
            )?;
        }
        crate::objects::touch(tx, edited)
    }
}
