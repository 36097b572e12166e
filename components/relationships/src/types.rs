//! The relationship types, which `config/entities.toml` defines.

use api::{Context, Reply};
use model::{
    Error, Result,
    config::entities::{Entities, RelationshipType},
    ids::RelationshipTypeId,
};
use store::{registry::entity_types, settings::config};

/// The type with this id.
pub fn load(id: RelationshipTypeId) -> Result<RelationshipType> {
    let entities = config::load::<Entities>()?;
    entities.relationship(id).cloned().ok_or_else(|| Error::not_found("relationship type", id))
}

/// Reads a parameter that holds the id of a type.
pub fn type_id(cx: &Context, parameter: &str) -> Result<RelationshipTypeId> {
    let text = cx.required_parameter(parameter)?;
    text.parse()
        .map_err(|_| Error::bad_request(format!("The parameter `{parameter}` must be the id of a relationship type")))
}

/// Lists all types.
pub fn list(cx: &Context) -> Result<Reply> {
    let types = config::load::<Entities>()?.relationships.clone();
    cx.list("relationshiptypes", |page| Ok(page.cut(types)))
}

/// Lists the types that have an entity type on either side.
pub fn by_entity_type(cx: &Context) -> Result<Reply> {
    let label = cx.required_parameter("type")?;
    let entity_type = entity_types::labelled(label).map_err(|error| error.missing_as(Error::BadRequest))?;
    let types = config::load::<Entities>()?.involving(&entity_type.label);
    cx.list("relationshiptypes", |page| Ok(page.cut(types)))
}
