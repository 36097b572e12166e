//! Sites, communities, collections, items, bundles, bitstreams, people and groups.

use model::{Kind, Result, config::workflows::Workflows, ids::IdMap, kind::ItemState};
use serde_json::json;
use store::{
    Audience, Details, Object, entities::relationships::virtuals, objects::MetadataJson, search, settings::config,
};

use super::links;
use crate::{
    Context,
    hal::{Link, Reload, Represent, Resource},
};

/// What DSpace sends in place of a count that is switched off.
const NOT_COUNTED: i64 = -1;

impl Represent for Object {
    fn resources(cx: &Context, objects: &[Self]) -> Result<Vec<Resource>> {
        let mut counted = Vec::new();
        if cx.settings.count_items {
            counted.extend(objects.iter().filter(|object| object.kind.is_container()).map(|object| object.id));
        }
        let counts =
            if counted.is_empty() { IdMap::default() } else { search::count_items(&cx.db, &cx.actor, &counted)? };
        let virtuals = virtuals::of_each(&cx.db, &cx.actor, objects.iter())?;
        let resource = |object: &Object| {
            if virtuals.lacks(object) {
                return Ok(Resource::postponed(cx.url_of(object)));
            }
            let metadata = object.metadata_json(virtuals.of(object), Audience::Caller)?;
            let resource = resource(cx, object, &metadata)?;
            let count = counts.get(&object.id).map_or(NOT_COUNTED, |count| *count as i64);
            Ok(if object.kind.is_container() { resource.field("archivedItemsCount", count) } else { resource })
        };
        objects.iter().map(resource).collect()
    }

    fn links(&self) -> &'static [Link<Self>] {
        links::of(self.kind)
    }

    fn always_embedded(&self) -> &'static [&'static str] {
        if self.kind == Kind::Template { &["templateItemOf"] } else { &[] }
    }

    fn reload(&self) -> Option<Reload<Self>> {
        let outline = self.outline();
        Some(Box::new(move |cx| store::objects::whole(&cx.db, &cx.actor, &outline)))
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

fn resource(cx: &Context, object: &Object, metadata: &MetadataJson) -> Result<Resource> {
    let bare = Resource::at(cx.url_of(object))
        .field("id", &object.uuid)
        .field("uuid", &object.uuid)
        .field("type", object.kind);
    if object.kind == Kind::Template {
        return Ok(bare.json_field("metadata", metadata.as_str()).field("lastModified", &object.last_modified));
    }
    let common =
        bare.field("name", &object.name).field("handle", &object.handle).json_field("metadata", metadata.as_str());
    Ok(match &object.details {
        Details::None if object.kind == Kind::Collection => with_collection_links(common, object)?,
        Details::None => common,
        Details::Item(status) => common
            .field("inArchive", status.state == ItemState::Archived && !status.is_superseded)
            .field("discoverable", status.discoverable)
            .field("withdrawn", status.state == ItemState::Withdrawn)
            .field("lastModified", &object.last_modified)
            .field("entityType", metadata.entity_type()?),
        Details::Bitstream(file) => {
            let mut resource = common
                .field("bundleName", &file.bundle_name)
                .field("sizeBytes", file.size)
                .field("checkSum", json!({"checkSumAlgorithm": "MD5", "value": file.md5}))
                .field("sequenceId", file.sequence_id);
            resource.link_below("content");
            resource
        }
        Details::Person(account) => common
            .field("netid", &account.netid)
            .field("lastActive", &account.last_active)
            .field("canLogIn", account.can_log_in)
            .field("email", &account.email)
            .field("requireCertificate", account.require_certificate)
            .field("selfRegistered", account.self_registered),
        Details::Group { permanent, .. } => common.field("permanent", permanent),
    })
}

/// Adds the links of a collection that cannot be embedded.
fn with_collection_links(mut resource: Resource, collection: &Object) -> Result<Resource> {
    for name in ["harvester", "itemtemplate", "defaultAccessConditions"] {
        resource.link_below(name);
    }
    let workflows = config::load::<Workflows>()?;
    let href = resource.href().to_owned();
    Ok(resource.named_links(
        "workflowGroups",
        workflows
            .roles(&collection.uuid, collection.handle.as_deref())
            .into_iter()
            .map(|role| (role, format!("{href}/workflowGroups/{role}"))),
    ))
}
