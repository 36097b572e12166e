//! Entity types, relationship types, and the rules for virtual metadata.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::{ConfigFile, Mistake, Name, check_known, check_names};
use crate::{Metadata, ids::RelationshipTypeId};

/// In a rule's `from`, it stands for the item's UUID.
const UUID: &str = "@uuid";
const MAX_VIA: usize = 4;

/// The contents of `entities.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entities {
    /// What an item can stand for, such as a Person.
    pub entity_types: Vec<Name>,
    /// The ways in which two items can be related.
    #[serde(default)]
    pub relationships: Vec<RelationshipType>,
    #[serde(default, rename = "virtual")]
    rules: BTreeMap<Name, Vec<Rule>>,
}

/// A way in which items of two entity types can be related.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RelationshipType {
    id: Spanned<RelationshipTypeId>,
    /// The item that the REST API calls the left one.
    pub left: Role,
    /// The item that the REST API calls the right one.
    pub right: Role,
}

/// The part of the item at one end of a relationship.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Role {
    /// The entity type that this item must have.
    #[serde(rename = "type")]
    pub entity_type: Name,
    /// What this item calls the other.
    pub label: Name,
    /// A relationship cannot be removed while this item has no more than so many.
    #[serde(default)]
    pub min: u64,
    /// The most such relationships that this item may have.
    pub max: Option<u64>,
    /// With `copyVirtualMetadata=configured`, this item keeps its virtual values.
    #[serde(default)]
    pub copy: bool,
}

/// Makes virtual values for an item from the metadata of a related one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    /// The field in which the values are shown.
    pub field: String,
    /// Labels to follow onward from the related item, each to its first.
    #[serde(default)]
    pub via: Vec<Name>,
    /// The related item's fields to take texts from.
    pub from: Vec<String>,
    /// With this between them, the texts become one value.
    join: Option<String>,
    /// The value gives way to a name variant, and shares its places with the field's plain values.
    #[serde(default)]
    pub is_name: bool,
}

impl RelationshipType {
    /// The number that stored relationships name it by.
    pub fn id(&self) -> RelationshipTypeId {
        *self.id.get_ref()
    }

    /// The left and the right.
    pub fn roles(&self) -> [&Role; 2] {
        [&self.left, &self.right]
    }
}

impl Rule {
    /// The texts that the rule makes of the item with this UUID and metadata.
    pub fn values(&self, uuid: &str, source: &Metadata) -> Vec<String> {
        let texts = |field: &String| match field.as_str() {
            UUID => vec![uuid.to_owned()],
            _ => source.values(field).iter().map(|value| value.value.clone()).collect(),
        };
        let found: Vec<_> = self.from.iter().flat_map(texts).filter(|text| !text.trim().is_empty()).collect();
        match &self.join {
            Some(separator) if !found.is_empty() => vec![found.join(separator)],
            _ => found,
        }
    }
}

impl Entities {
    /// The relationship type with this id.
    pub fn relationship(&self, id: RelationshipTypeId) -> Option<&RelationshipType> {
        self.relationships.iter().find(|known| known.id() == id)
    }

    /// The relationship types that have this entity type on either side.
    pub fn involving(&self, entity_type: &str) -> Vec<RelationshipType> {
        let has_it =
            |kind: &&RelationshipType| kind.roles().iter().any(|role| role.entity_type.get_ref() == entity_type);
        self.relationships.iter().filter(has_it).cloned().collect()
    }

    /// The rules for the relationships that an item has under this label.
    pub fn rules_of(&self, label: &str) -> &[Rule] {
        self.rules.get(label).map_or(&[], Vec::as_slice)
    }

    /// Every rule, with its label.
    pub fn rules(&self) -> impl Iterator<Item = (&str, &Rule)> {
        self.rules.iter().flat_map(|(label, rules)| rules.iter().map(|rule| (label.get_ref().as_str(), rule)))
    }

    /// The field whose places the label's relationships share.
    pub fn name_field(&self, label: &str) -> Option<&str> {
        self.rules_of(label).iter().find(|rule| rule.is_name).map(|rule| rule.field.as_str())
    }
}

impl ConfigFile for Entities {
    const NAME: &'static str = "entities.toml";
    const DEFAULT: &'static str = include_str!("../../../../config/entities.toml");

    fn check(&self) -> Result<(), Mistake> {
        check_names(&self.entity_types)?;
        for (place, kind) in self.relationships.iter().enumerate() {
            if self.relationships[..place].iter().any(|earlier| earlier.id == kind.id) {
                return Err(Mistake::at(&kind.id, "this id is used twice"));
            }
            check_names(kind.roles().map(|role| &role.label))?;
            check_known("entity type", kind.roles().map(|role| &role.entity_type), |name| {
                self.entity_types.iter().any(|known| known.get_ref() == name)
            })?;
        }
        let is_label = |name: &str| {
            self.relationships.iter().flat_map(|kind| kind.roles()).any(|role| role.label.get_ref() == name)
        };
        let mut name_fields = Vec::new();
        for (label, rules) in &self.rules {
            check_known("label", rules.iter().flat_map(|rule| &rule.via).chain([label]), is_label)?;
            if rules.iter().any(|rule| rule.via.len() > MAX_VIA) {
                return Err(Mistake::at(label, format!("`via` may have {MAX_VIA} labels")));
            }
            for (count, rule) in rules.iter().filter(|rule| rule.is_name).enumerate() {
                if count > 0 || rule.join.is_none() || name_fields.contains(&&rule.field) {
                    return Err(Mistake::at(
                        label,
                        "`is_name` needs `join`, and is for one rule of a label or a field",
                    ));
                }
                name_fields.push(&rule.field);
            }
        }
        Ok(())
    }
}
