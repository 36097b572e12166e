//! Related items and versions for tests.

use model::{config::entities::Entities, ids::SubmissionId, metadata::ENTITY_TYPE};

use super::{
    relationships::{self, Participant, Relationship},
    versions,
};
use crate::{
    Object, may,
    settings::config,
    submission::{
        samples::described,
        submissions::{self, Filter},
    },
    testing::SampleSite,
};

/// An archived entity that has `name` as its title and, for a person, as the family name.
pub fn entity(site: &SampleSite, entity_type: &str, name: &str) -> Object {
    let mut metadata = described(name);
    metadata.set(ENTITY_TYPE, entity_type);
    if entity_type == "Person" {
        metadata.set("person.familyName", name);
    }
    site.add_item(metadata)
}

/// Relates two items by the configured type that has their entity types on these sides.
pub fn relate(site: &SampleSite, left: &Object, right: &Object) -> Relationship {
    let types = [left, right].map(|item| item.home().unwrap().entity_type.unwrap());
    let entities = config::load::<Entities>().unwrap();
    let mut kinds = entities.relationships.iter();
    let kind = kinds.find(|kind| kind.roles().map(|role| role.entity_type.get_ref()) == types.each_ref()).unwrap();
    site.db
        .write(|tx| relationships::create(tx, &site.admin, kind, Participant::new(left), Participant::new(right)))
        .unwrap()
}

/// Begins the item's next version, as the administrator's draft.
pub fn begin_version(site: &SampleSite, item: &Object) -> SubmissionId {
    let version = site.change(item, may::Admin, |tx, item| versions::create(tx, &site.admin, &item, Some("Revised")));
    submissions::find(&site.db, &site.admin, &[Filter::Item(version.item_id)]).unwrap().unwrap().id
}
