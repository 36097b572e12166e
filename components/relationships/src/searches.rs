//! Finding relationships.

use api::{Context, Reply, parse_uuid};
use model::{Error, Kind, Result, config::entities::Entities, metadata::ENTITY_TYPE, paging::Page};
use store::{
    Audience, Need,
    entities::relationships::{self, Filter, Relationship},
    objects::{self, Identified},
    settings::config,
};

pub fn list(cx: &Context, filters: &[Filter]) -> Result<Reply> {
    cx.list("relationships", |page| relationships::page(&cx.db, &cx.actor, filters, page))
}

pub fn by_label(cx: &Context) -> Result<Reply> {
    let label = cx.required_parameter("label")?;
    let Some(uuid) = cx.uuid_parameter("dso")? else { return list(cx, &[Filter::Label(label)]) };
    let item = objects::load(&cx.db, &cx.actor, Kind::Item, uuid, Need::Read)?;
    if item.metadata(Audience::Caller)?.first(ENTITY_TYPE).is_none() {
        return Err(Error::unprocessable(format!("The item {uuid} has no entity type")));
    }
    let entities = config::load::<Entities>()?;
    let related = cx.parameter("relatedEntityType");
    let leads_there = |[own, other]: [&model::config::entities::Role; 2]| {
        own.label.get_ref() == label && related.is_none_or(|name| other.entity_type.get_ref() == name)
    };
    let types = entities
        .relationships
        .iter()
        .filter(|kind| leads_there(kind.roles()) || leads_there([&kind.right, &kind.left]));
    list(
        cx,
        &[Filter::Of(item.id), Filter::Label(label), Filter::Types(&types.map(|kind| kind.id()).collect::<Vec<_>>())],
    )
}

pub fn by_items_and_type(cx: &Context) -> Result<Reply> {
    let type_id = crate::type_id(cx, "typeId")?;
    let label = cx.required_parameter("relationshipLabel")?;
    let focus = cx.required_uuid_parameter("focusItem")?;
    cx.required_parameter("relatedItem")?;
    let related: Option<Vec<_>> =
        cx.parameters("relatedItem").into_iter().map(|text| Some(parse_uuid(text)?.to_string())).collect();
    let related = related.ok_or_else(|| Error::bad_request("Each parameter `relatedItem` must be a UUID"))?;
    let entities = config::load::<Entities>()?;
    if entities.relationship(type_id).is_some_and(|kind| kind.roles().iter().all(|role| role.label.get_ref() != label))
    {
        return Err(Error::unprocessable(format!("The relationship type {type_id} has no label {label}")));
    }
    match objects::identify(&cx.db, focus)? {
        Some(Identified { id: item, .. }) => {
            list(cx, &[Filter::Of(item), Filter::Label(label), Filter::Types(&[type_id]), Filter::With(&related)])
        }
        None => cx.list("relationships", |_| Ok(Page::<Relationship>::default())),
    }
}
