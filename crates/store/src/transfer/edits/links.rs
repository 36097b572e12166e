//! The relationships that a CSV file or an archive names.

use anyhow::Context;
use formats::edits::Links;
use model::{
    Error, Kind, Metadata, Result,
    config::entities::{Entities, RelationshipType},
    ids::RelationshipId,
    metadata::ENTITY_TYPE,
};
use sql::{FromRow, sql};

use super::editor::{Editor, Run};
use crate::{
    Object, Tx,
    access::{O, predicate::present},
    entities::relationships::{self, Copying, ENDS, Participant, Side},
    objects,
    settings::config,
};

/// The relationships that one edit asks for.
struct Linking<'a> {
    editor: &'a Editor<'a>,
    run: Run<'a>,
    entities: &'a Entities,
    links: &'a Links,
    /// The edited item's UUID or handle.
    name: &'a str,
    /// In a dry run, the edited item may be one that is yet to be made.
    item: Option<&'a Object>,
}

/// An item to relate.
struct Party {
    uuid: String,
    entity_type: Option<String>,
    /// `None` if a dry run has left it unmade.
    item: Option<Object>,
}

/// A relationship that the edited item shows.
#[derive(FromRow)]
struct Shown {
    relationship_id: RelationshipId,
    other_uuid: String,
    place: u64,
}

impl Editor<'_> {
    /// Returns each change in words.
    pub(super) fn set_links(&self, run: Run, name: &str, item: Option<&Object>, links: &Links) -> Result<Vec<String>> {
        let entities = config::load::<Entities>()?;
        let linking = Linking { editor: self, run, entities: &entities, links, name, item };
        let mut notes = Vec::new();
        for (label, others) in &links.by_label {
            match linking.set_label(label, others) {
                Ok(changes) => notes.extend(changes),
                Err(error) => {
                    let cause = error.into_cause()?;
                    return Err(Error::unprocessable(format!("column relation.{label}: {cause}")));
                }
            }
        }
        Ok(notes)
    }

    /// The UUID of the one archived item that has this value. It reads every item's metadata.
    fn only_item_with(&self, field: &str, value: &str) -> Result<String> {
        #[derive(FromRow)]
        struct Candidate {
            uuid: String,
            #[row(json)]
            metadata: Metadata,
        }

        let field = self.registered_field(field).ok_or_else(|| Error::not_found("field", field))?;
        let as_stored = format!("\"value\":{}", serde_json::to_string(value).context("quoting a value")?);
        let mut candidates: Vec<Candidate> = self.db.fetch_all(&sql!(
            "SELECT o.uuid, o.metadata FROM items d CROSS JOIN objects o ON o.id = d.id
             WHERE d.state = 'archived' AND d.is_superseded = 0 AND instr(o.metadata, {as_stored}) > 0 AND {}
             LIMIT 1000",
            present(O),
        ))?;
        candidates.retain(|candidate| candidate.metadata.values(field).iter().any(|known| known.value == value));
        match candidates.as_slice() {
            [only] => Ok(only.uuid.clone()),
            all => Err(Error::unprocessable(format!("{} items have {field}:{value}, and it must be one", all.len()))),
        }
    }
}

impl Linking<'_> {
    /// Relates the item to those that are named, under one label. Returns each change in words.
    fn set_label(&self, label: &str, names: &[String]) -> Result<Vec<String>> {
        let label = self.configured_label(label)?;
        let wanted = names.iter().map(|name| self.party(name)).collect::<Result<Vec<_>>>()?;
        let own = self.party(self.name)?;
        let before = self.shown(label)?;
        let mut unnamed: Vec<_> = before.iter().collect();
        let mut notes = Vec::new();
        for other in &wanted {
            if let Some(index) = unnamed.iter().position(|shown| shown.other_uuid == other.uuid) {
                unnamed.remove(index);
            } else {
                notes.push(format!("relation.{label} + {}", other.uuid));
                self.relate(label, &own, other)?;
            }
        }
        if !self.links.are_all {
            return Ok(notes);
        }

        for shown in unnamed {
            notes.push(format!("relation.{label} - {}", shown.other_uuid));
            if let Run::Real(tx) = self.run {
                let relationship = relationships::authorize(tx, self.editor.actor, shown.relationship_id)?;
                relationships::delete(tx, self.editor.actor, relationship, &Copying::NONE)?;
            }
        }
        let is_as_before = before.iter().map(|shown| &shown.other_uuid).eq(wanted.iter().map(|other| &other.uuid));
        if !is_as_before {
            if notes.is_empty() {
                notes.push(format!("relation.{label}: a new order"));
            }
            if let (Run::Real(tx), Some(item)) = (self.run, self.item) {
                self.reorder(tx, item, label, &wanted)?;
            }
        }
        Ok(notes)
    }

    /// The label as `config/entities.toml` spells it.
    fn configured_label(&self, label: &str) -> Result<&String> {
        let roles = self.entities.relationships.iter().flat_map(RelationshipType::roles);
        let found = roles.map(|role| role.label.get_ref()).find(|known| known.eq_ignore_ascii_case(label));
        found.ok_or_else(|| Error::not_found("relationship", label))
    }

    /// `name` is a UUID, a handle, or `field:value`.
    fn party(&self, name: &str) -> Result<Party> {
        let editor = self.editor;
        let found = match name.split_once(':') {
            Some((field, value)) => editor.find(&editor.only_item_with(field.trim(), value.trim())?, Kind::Item)?,
            None => editor.find(name, Kind::Item)?,
        };
        if let Some(item) = found {
            let entity_type = item.stored_metadata()?.first(ENTITY_TYPE).map(str::to_owned);
            return Ok(Party { uuid: item.uuid.clone(), entity_type, item: Some(item) });
        }
        let coming = self.links.coming.iter().find(|coming| coming.id.to_string() == name);
        let (Run::Dry, Some(coming)) = (self.run, coming) else { return Err(Error::not_found("item", name)) };
        let type_of_collection = editor.collection(&coming.collection)?.home()?.entity_type;
        Ok(Party { uuid: name.into(), entity_type: coming.entity_type.clone().or(type_of_collection), item: None })
    }

    fn shown(&self, label: &str) -> Result<Vec<Shown>> {
        let Some(item) = self.item else { return Ok(Vec::new()) };
        self.editor.db.fetch_all(&sql!(
            "SELECT e.relationship_id, o.uuid AS other_uuid, e.place
             FROM {ENDS} CROSS JOIN objects o ON o.id = twin.item_id
             WHERE e.item_id = {} AND e.label = {label} AND e.is_shown = 1
             ORDER BY e.place, e.relationship_id",
            item.id,
        ))
    }

    /// Relates two items by the first type in which `own` has the label.
    fn relate(&self, label: &str, own: &Party, other: &Party) -> Result<()> {
        for kind in &self.entities.relationships {
            for parties in [[own, other], [other, own]] {
                let fits = |side: Side| {
                    let role = side.role_in(kind);
                    let party = side.of(parties);
                    let has_type = party.entity_type.as_ref() == Some(role.entity_type.get_ref());
                    has_type && (party.uuid != own.uuid || role.label.get_ref() == label)
                };
                if fits(Side::Left) && fits(Side::Right) {
                    return self.create(kind, parties);
                }
            }
        }
        let [own, other] = [own, other].map(|party| party.entity_type.as_deref().unwrap_or("plain item"));
        Err(Error::unprocessable(format!("it does not lead from a {own} to this {other}")))
    }

    fn create(&self, kind: &RelationshipType, [left, right]: [&Party; 2]) -> Result<()> {
        if let (Run::Real(tx), Some(left), Some(right)) = (self.run, &left.item, &right.item) {
            relationships::create(tx, self.editor.actor, kind, Participant::new(left), Participant::new(right))?;
        }
        Ok(())
    }

    /// The relationships trade places among themselves, so plain names between them stay where they are.
    fn reorder(&self, tx: &Tx, item: &Object, label: &str, wanted: &[Party]) -> Result<()> {
        let mut relationships = self.shown(label)?;
        let places: Vec<_> = relationships.iter().map(|shown| shown.place).collect();
        relationships.sort_by_key(|shown| wanted.iter().position(|party| party.uuid == shown.other_uuid));
        for (shown, place) in relationships.iter().zip(places) {
            tx.execute(&sql!(
                "UPDATE relationship_ends SET place = {place} WHERE relationship_id = {} AND item_id = {}",
                shown.relationship_id,
                item.id,
            ))?;
        }
        objects::touch(tx, item)
    }
}
