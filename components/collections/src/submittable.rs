//! The searches for collections that the caller may submit to.

use api::{Context, Reply, objects};
use model::{
    Error,
    Kind::{Collection, Community},
    Result,
};
use store::{
    Need,
    objects::{Identified, lists::Filter},
    registry::entity_types,
};

/// All of them.
pub fn all(cx: &Context) -> Result<Reply> {
    list(cx, &[])
}

/// Those in the community that the parameter `uuid` names.
pub fn by_community(cx: &Context) -> Result<Reply> {
    list(cx, &[in_community(cx)?])
}

/// Those for the parameter `entityType`.
pub fn by_entity_type(cx: &Context) -> Result<Reply> {
    list(cx, &[Filter::EntityType(&entity_type(cx)?)])
}

/// Those that fit both parameters.
pub fn by_community_and_entity_type(cx: &Context) -> Result<Reply> {
    list(cx, &[in_community(cx)?, Filter::EntityType(&entity_type(cx)?)])
}

fn list(cx: &Context, filters: &[Filter]) -> Result<Reply> {
    objects::list_permitted(cx, Collection, Need::Add, filters)
}

fn in_community(cx: &Context) -> Result<Filter<'static>> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    match store::objects::identify(&cx.db, uuid)? {
        Some(Identified { id, kind: Community }) => Ok(Filter::ChildOf(id)),
        _ => Err(Error::bad_request(format!("There is no community {uuid}"))),
    }
}

fn entity_type(cx: &Context) -> Result<String> {
    let found = entity_types::labelled(cx.required_parameter("entityType")?);
    Ok(found.map_err(|error| error.missing_as(Error::BadRequest))?.label)
}
