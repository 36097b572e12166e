use model::{
    Action, Kind,
    ids::ObjectId,
    paging::{PageRequest, Sort},
};

use super::{
    handles,
    links::{self, Target, ToMany},
    lists::{self, Filter},
};
use crate::{
    Actor, Object, objects,
    policies::testing::set_policies,
    testing::{SampleSite, handles, titled},
};

fn names(objects: Vec<Object>) -> Vec<String> {
    objects.into_iter().filter_map(|object| object.name).collect()
}

#[test]
fn each_filter_narrows_a_list() {
    let site = SampleSite::new();
    let papers = site.add_collection("Papers");
    site.add_item(titled("Bees"));
    let person = site.add_person("ada@example.org").id().unwrap();
    let group = site.add_group("100% staff");
    site.add_member(&group, Kind::Person, person);
    let listed = |kind, filter| {
        names(lists::page(&site.db, &site.admin, kind, &[filter], &PageRequest::first(9)).unwrap().entries)
    };

    assert_eq!(listed(Kind::Community, Filter::TopLevel), ["Biology"]);
    assert_eq!(listed(Kind::Item, Filter::Archived), ["Bees"]);
    assert_eq!(listed(Kind::Collection, Filter::ChildOf(site.community.id)), ["Papers", "Theses"]);
    assert_eq!(listed(Kind::Group, Filter::Matching("%")), ["100% staff"]);
    assert_eq!(listed(Kind::Person, Filter::Matching("Administrat")), ["admin@example.org"]);
    assert_eq!(listed(Kind::Person, Filter::Email(" ADA@example.org")), ["ada@example.org"]);
    assert_eq!(listed(Kind::Person, Filter::NotInGroup(group.id)), ["admin@example.org"]);
    assert_eq!(listed(Kind::Collection, Filter::SuggestedBy("pap")), ["Papers"]);
    assert_eq!(listed(Kind::Collection, Filter::EntityType("none")), ["Papers", "Theses"]);
    let handle = [papers.handle.unwrap()];
    assert_eq!(listed(Kind::Collection, Filter::Named(&handle)), ["Papers"]);
    assert!(lists::submittable_entity_types(&site.db, &Actor::default()).unwrap().is_empty());
}

#[test]
fn a_list_sorts_by_any_metadata_field() {
    let site = SampleSite::new();
    for (title, year) in [("Ants", "2002"), ("Bees", "2003"), ("Wasps", "2001")] {
        let mut metadata = titled(title);
        metadata.set("dc.date.issued", year);
        site.add_item(metadata);
    }
    let sorted_by = |field: &str| {
        let page = PageRequest { sort: Some(Sort { field: field.into(), descending: true }), ..PageRequest::first(9) };
        lists::page(&site.db, &site.admin, Kind::Item, &[], &page)
    };
    assert_eq!(names(sorted_by("dc.date.issued").unwrap().entries), ["Bees", "Ants", "Wasps"]);
    assert!(matches!(sorted_by("dc.\"title"), Err(model::Error::BadRequest(_))));
}

#[test]
fn a_link_to_one_object_tells_a_forbidden_target_from_none() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    set_policies(&site, &site.collection, Action::Read, &[]);
    let follow = |actor, link| links::one_each(&site.db, actor, &link, &[item.id]).unwrap().remove(&item.id);
    let visitor = Actor::default();

    assert!(matches!(follow(&visitor, links::parent(Kind::Collection)), Some(Target::Forbidden)));
    assert_eq!(follow(&site.admin, links::SUBMITTER).and_then(Target::visible).map(|who| who.id), site.admin.id());
    for link in [links::LOGO, links::TEMPLATE, links::PRIMARY_BITSTREAM, links::THUMBNAIL_OF_ITEM] {
        assert!(follow(&site.admin, link).is_none());
    }
}

#[test]
fn a_link_to_many_objects_counts_those_beyond_the_page() {
    let site = SampleSite::new();
    site.add_collection("Papers");
    let item = site.add_item(titled("Bees"));
    site.add_bundle(&item, "ORIGINAL");
    let group = site.add_group("Staff");
    let person = site.admin.id().unwrap();
    site.add_member(&group, Kind::Person, person);
    site.add_member(&group, Kind::Group, site.add_group("Interns").id);
    let total = |link: ToMany, source: ObjectId| {
        links::page_each(&site.db, &site.admin, &link, &[source], &PageRequest::first(1), 9).unwrap()[&source].total
    };

    assert_eq!(total(links::COLLECTIONS, site.community.id), 2);
    assert_eq!(total(links::SUBCOMMUNITIES, site.community.id), 0);
    assert_eq!(total(links::BUNDLES, item.id), 1);
    assert_eq!(total(links::PEOPLE_IN_GROUP, group.id), 1);
    assert_eq!(total(links::SUBGROUPS, group.id), 1);
    assert_eq!(total(links::GROUPS_OF_PERSON, person), 2);
}

#[test]
fn a_new_handle_follows_those_from_elsewhere() {
    let site = SampleSite::new();
    let reserved = site.db.write(|tx| {
        for handle in ["9/700.2", "9/50", "9/abc"] {
            handles::pass(tx, handle)?;
        }
        handles::reserve(tx, &handles())
    });
    assert_eq!(reserved.unwrap(), "123/701");

    let collection = &site.collection;
    let handles::Holder { kind, uuid } =
        handles::resolve(&site.db, collection.handle.as_deref().unwrap()).unwrap().unwrap();
    assert_eq!(objects::identify(&site.db, uuid).unwrap(), Some(objects::Identified { id: collection.id, kind }));
}
