//! The kinds of entity that an item can be, such as Publication or Person.

use model::{Error, Result, config::entities::Entities};

use crate::settings::config;

pub struct EntityType {
    pub id: i64,
    pub label: String,
}

/// In the order of their labels.
pub fn all() -> Result<Vec<EntityType>> {
    let entities = config::load::<Entities>()?;
    let mut types: Vec<_> = (1..)
        .zip(&entities.entity_types)
        .map(|(id, label)| EntityType { id, label: label.get_ref().clone() })
        .collect();
    types.sort_by_key(|known| known.label.to_lowercase());
    Ok(types)
}

pub fn labelled(label: &str) -> Result<EntityType> {
    all()?
        .into_iter()
        .find(|found| found.label.eq_ignore_ascii_case(label))
        .ok_or_else(|| Error::not_found("entity type", label))
}
