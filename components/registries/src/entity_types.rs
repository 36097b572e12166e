//! The entity types of `config/entities.toml`.

use api::{Context, Reply};
use model::{Error, Result, ids::EntityTypeId};
use store::{
    objects::lists,
    registry::entity_types::{self, EntityType},
};

pub fn list(cx: &Context) -> Result<Reply> {
    cx.list("entitytypes", |page| Ok(page.cut(entity_types::all()?)))
}

pub fn submittable(cx: &Context) -> Result<Reply> {
    cx.list("entitytypes", |page| Ok(page.cut(lists::submittable_entity_types(&cx.db, &cx.actor)?)))
}

pub fn load(cx: &Context) -> Result<EntityType> {
    let id: EntityTypeId = cx.number()?;
    let found = entity_types::all()?.into_iter().find(|found| found.id == id);
    found.ok_or_else(|| Error::not_found("entity type", id))
}

pub fn by_label(cx: &Context) -> Result<Reply> {
    cx.one(entity_types::labelled(cx.path_parameter("label"))?)
}
