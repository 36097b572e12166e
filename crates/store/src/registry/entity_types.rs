//! The kinds of entity that an item can be, such as Publication or Person.

use model::{Error, Result, config::entities::Entities, ids::EntityTypeId};

use crate::settings::config;

/// One of the types in `config/entities.toml`.
pub struct EntityType {
    /// Its place in that file, from 1.
    pub id: EntityTypeId,
    /// Its name, as an item has it in `dspace.entity.type`.
    pub label: String,
}

/// Every type, in the order of their labels.
pub fn all() -> Result<Vec<EntityType>> {
    let entities = config::load::<Entities>()?;
    let mut types = Vec::new();
    for (id, label) in (1..).zip(&entities.entity_types) {
        types.push(EntityType { id: EntityTypeId::new(id), label: label.get_ref().clone() });
    }
    types.sort_by_key(|known| known.label.to_lowercase());
    Ok(types)
}

/// The type with this label in upper or lower case, or else 404.
pub fn labelled(label: &str) -> Result<EntityType> {
    all()?
        .into_iter()
        .find(|found| found.label.eq_ignore_ascii_case(label))
        .ok_or_else(|| Error::not_found("entity type", label))
}
