//! The relationships that a CSV file or an archive names.

use std::collections::{BTreeMap, VecDeque};

use anyhow::Context;
use formats::edits::Links;
use model::{
    Error, Kind, Result,
    config::entities::{Entities, RelationshipType},
    ids::{ObjectId, RelationshipId},
    metadata::ENTITY_TYPE,
};
use sql::{FromRow, literal, sql};

use super::editor::{Editor, Run};
use crate::{
    Object, Tx,
    access::{O, predicate::present},
    entities::relationships::{
        self, ENDS, Side,
        bulk::{self, Wanted},
    },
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
    id: Option<ObjectId>,
}

/// A relationship that the edited item shows.
#[derive(FromRow)]
struct Shown {
    relationship_id: RelationshipId,
    other_uuid: String,
    place: u64,
}

/// The archived items that have one value in a field.
#[derive(FromRow)]
struct Holders {
    value: String,
    count: u64,
    /// The UUID of one of them.
    uuid: String,
}

fn field_and_value(name: &str) -> Option<(&str, &str)> {
    name.split_once(':').map(|(field, value)| (field.trim(), value.trim()))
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

    /// The items that have each of these values, by the value. It reads every item's metadata, once for all values.
    fn holders_of(&self, field: &str, values: &[&str]) -> Result<BTreeMap<String, Holders>> {
        let field = self.registered_field(field).ok_or_else(|| Error::not_found("field", field))?;
        // Looking for a text is far quicker than parsing.
        let sign = match values {
            [only] => format!("\"value\":{}", serde_json::to_string(only).context("quoting a value")?),
            _ => field.clone(),
        };
        let found: Vec<Holders> = self.db.fetch_all(&sql!(
            "SELECT held.value, count(*) AS count, min(held.uuid) AS uuid
             FROM (
                 SELECT DISTINCT v.value ->> 'value' AS value, o.uuid
                 FROM items d CROSS JOIN objects o ON o.id = d.id CROSS JOIN {} v
                 WHERE d.state = 'archived' AND d.is_superseded = 0 AND instr(o.metadata, {sign}) > 0 AND {}
                     AND v.value ->> 'value' IN (SELECT w.value FROM {} w)
             ) held
             GROUP BY held.value",
            sql::each_row_at(literal!("o.metadata"), format!("$.\"{field}\"")),
            present(O),
            sql::each_text(values),
        ))?;
        Ok(found.into_iter().map(|holders| (holders.value.clone(), holders)).collect())
    }
}

impl<'a> Linking<'a> {
    /// Relates the item to those that are named, under one label. Returns each change in words.
    fn set_label(&self, label: &str, names: &[String]) -> Result<Vec<String>> {
        let label = self.configured_label(label)?;
        let wanted = self.parties(names)?;
        let own = self.party(self.name)?;
        let before = self.shown(label)?;
        let mut unnamed = BTreeMap::<_, VecDeque<_>>::new();
        for (index, shown) in before.iter().enumerate() {
            unnamed.entry(&shown.other_uuid).or_default().push_back(index);
        }
        let mut notes = Vec::new();
        let mut new = Vec::new();
        for other in &wanted {
            if unnamed.get_mut(&other.uuid).and_then(VecDeque::pop_front).is_none() {
                notes.push(format!("relation.{label} + {}", other.uuid));
                let (kind, side) = self.type_between(label, &own, other)?;
                new.extend(other.id.map(|other| Wanted { kind, side, other }));
            }
        }
        if let (Run::Real(tx), Some(item)) = (self.run, own.id) {
            bulk::create_each(tx, self.editor.admin, item, &new)?;
        }
        if !self.links.are_all {
            return Ok(notes);
        }

        let mut unnamed: Vec<_> = unnamed.into_values().flatten().collect();
        unnamed.sort_unstable();
        notes.extend(unnamed.iter().map(|index| format!("relation.{label} - {}", before[*index].other_uuid)));
        let is_as_before = before.iter().map(|shown| &shown.other_uuid).eq(wanted.iter().map(|other| &other.uuid));
        if is_as_before {
            return Ok(notes);
        }
        if notes.is_empty() {
            notes.push(format!("relation.{label}: a new order"));
        }
        if let (Run::Real(tx), Some(item)) = (self.run, self.item) {
            let ids: Vec<_> = unnamed.iter().map(|index| before[*index].relationship_id).collect();
            bulk::delete_each(tx, self.editor.admin, item.id, &ids)?;
            self.reorder(tx, item, label, &wanted)?;
        }
        Ok(notes)
    }

    /// The label as `config/entities.toml` spells it.
    fn configured_label(&self, label: &str) -> Result<&String> {
        let roles = self.entities.relationships.iter().flat_map(RelationshipType::roles);
        let found = roles.map(|role| role.label.get_ref()).find(|known| known.eq_ignore_ascii_case(label));
        found.ok_or_else(|| Error::not_found("relationship", label))
    }

    /// Each name is a UUID, a handle, or `field:value`.
    fn parties(&self, names: &[String]) -> Result<Vec<Party>> {
        let mut values_by_field = BTreeMap::<_, Vec<_>>::new();
        for (field, value) in names.iter().filter_map(|name| field_and_value(name)) {
            values_by_field.entry(field).or_default().push(value);
        }
        let mut holders = BTreeMap::new();
        for (field, values) in values_by_field {
            holders.insert(field, self.editor.holders_of(field, &values)?);
        }
        let party = |name: &String| {
            let Some((field, value)) = field_and_value(name) else { return self.party(name) };
            match holders.get(field).and_then(|by_value| by_value.get(value)) {
                Some(Holders { count: 1, uuid, .. }) => self.party(uuid),
                others => {
                    let count = others.map_or(0, |holders| holders.count);
                    Err(Error::unprocessable(format!("{count} items have {field}:{value}, and it must be one")))
                }
            }
        };
        names.iter().map(party).collect()
    }

    /// `name` is a UUID or a handle.
    fn party(&self, name: &str) -> Result<Party> {
        let editor = self.editor;
        if let Some(item) = editor.find(name, Kind::Item)? {
            let entity_type = item.stored_metadata()?.first(ENTITY_TYPE).map(str::to_owned);
            return Ok(Party { uuid: item.uuid.clone(), entity_type, id: Some(item.id) });
        }
        let coming = self.links.coming.iter().find(|coming| coming.id.to_string() == name);
        let (Run::Dry, Some(coming)) = (self.run, coming) else { return Err(Error::not_found("item", name)) };
        let type_of_collection = editor.collection(&coming.collection)?.home()?.entity_type;
        Ok(Party { uuid: name.into(), entity_type: coming.entity_type.clone().or(type_of_collection), id: None })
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

    /// The first type that relates two items with `own` having the label, and the side that `own` is on.
    fn type_between(&self, label: &str, own: &Party, other: &Party) -> Result<(&'a RelationshipType, Side)> {
        for kind in &self.entities.relationships {
            let fits = |party: &Party, side: Side| {
                party.entity_type.as_ref() == Some(side.role_in(kind).entity_type.get_ref())
            };
            for side in Side::BOTH {
                if side.role_in(kind).label.get_ref() == label && fits(own, side) && fits(other, side.opposite()) {
                    return Ok((kind, side));
                }
            }
        }
        let [own, other] = [own, other].map(|party| party.entity_type.as_deref().unwrap_or("plain item"));
        Err(Error::unprocessable(format!("it does not lead from a {own} to this {other}")))
    }

    /// The relationships trade places among themselves, so plain names between them stay where they are.
    fn reorder(&self, tx: &Tx, item: &Object, label: &str, wanted: &[Party]) -> Result<()> {
        // An item that is named twice has its first rank.
        let ranks: BTreeMap<_, _> = wanted.iter().enumerate().rev().map(|(rank, party)| (&party.uuid, rank)).collect();
        let mut shown = self.shown(label)?;
        let places: Vec<_> = shown.iter().map(|one| one.place).collect();
        shown.sort_by_key(|one| ranks.get(&one.other_uuid).copied());
        relationships::set_places(tx, item.id, shown.iter().map(|one| one.relationship_id).zip(places))?;
        objects::touch(tx, item)
    }
}
