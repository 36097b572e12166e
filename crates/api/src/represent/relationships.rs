//! Entity types, relationship types and relationships.

use model::{
    Result,
    config::entities::{Entities, RelationshipType},
    ids::IdMap,
};
use store::{
    Object,
    entities::relationships::{self, Relationship},
    registry::entity_types::{self, EntityType},
    settings::config,
};

use super::follow::{all_pages, behind};
use crate::{
    Context,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
};

impl Represent for EntityType {
    fn resources(cx: &Context, types: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { id, label }: &Self| {
            Resource::of_type("entitytype", cx.url(format_args!("core/entitytypes/{id}")))
                .field("id", id)
                .field("label", label)
        };
        Ok(types.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link {
            name: "relationshiptypes",
            follow: |cx, types, wanted| {
                let entities = config::load::<Entities>()?;
                hal::each_page(cx, types.iter().map(|one| Ok(wanted.page.cut(entities.involving(&one.label)))), wanted)
            },
        }]
    }
}

impl Represent for RelationshipType {
    fn resources(cx: &Context, types: &[Self]) -> Result<Vec<Resource>> {
        let resource = |kind: &Self| {
            let href = cx.url(format_args!("core/relationshiptypes/{}", kind.id()));
            let mut resource = Resource::of_type("relationshiptype", href)
                .field("id", kind.id())
                .field("copyToLeft", kind.left.copy)
                .field("copyToRight", kind.right.copy);
            for (side, role) in ["left", "right"].into_iter().zip(kind.roles()) {
                let entity_type = entity_types::labelled(role.entity_type.get_ref())?;
                resource = resource
                    .field(&format!("{side}wardType"), &role.label)
                    .field(&format!("{side}MinCardinality"), role.min)
                    .field(&format!("{side}MaxCardinality"), role.max)
                    .link(&format!("{side}Type"), &cx.url(format_args!("core/entitytypes/{}", entity_type.id)));
            }
            Ok(resource)
        };
        types.iter().map(resource).collect()
    }
}

impl Represent for Relationship {
    fn resources(cx: &Context, relationships: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { id, ends: [left, right], .. }: &Self| {
            Resource::of_type("relationship", cx.url(format_args!("core/relationships/{id}")))
                .field("id", id)
                .field("leftPlace", left.place)
                .field("rightPlace", right.place)
                .field("leftwardValue", &right.other_name)
                .field("rightwardValue", &left.other_name)
                .link("leftItem", &cx.url(format_args!("core/items/{}", left.item_uuid)))
                .link("rightItem", &cx.url(format_args!("core/items/{}", right.item_uuid)))
        };
        Ok(relationships.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link {
            name: "relationshipType",
            follow: |cx, all, wanted| {
                let entities = config::load::<Entities>()?;
                hal::each_one(cx, all.iter().map(|one| entities.relationship(one.type_id).cloned()), wanted)
            },
        }]
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

pub(super) fn of_items(cx: &Context, items: &[Object], wanted: &Wanted) -> Result<Vec<Linked>> {
    behind(items, |ids| {
        let pages = if items.iter().any(Object::is_related) {
            relationships::page_each(&cx.db, &cx.actor, ids, wanted.page)?
        } else {
            IdMap::default()
        };
        all_pages(cx, ids, &pages, wanted)
    })
}
