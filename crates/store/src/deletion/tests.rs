use model::{Error, Kind, Metadata, paging::PageRequest, role::Role};
use sql::sql;

use super::{containers::purge_some, delete};
use crate::{
    Need, Object,
    accounts::roles,
    content::containers::{self, Placement, place_below},
    jobs::{JobKind, Remaining},
    may,
    objects::{self, lists},
    policies::testing::take_jobs,
    submission::submissions,
    testing::{SampleSite, handles, titled},
};

fn is_found(site: &SampleSite, object: &Object) -> bool {
    match objects::load(&site.db, &site.admin, object.kind, object.uuid.parse().unwrap(), Need::View) {
        Ok(_) => true,
        Err(Error::NotFound(_)) => false,
        Err(other) => panic!("{other:?}"),
    }
}

fn has_row(site: &SampleSite, object: &Object) -> bool {
    site.db.has_rows(&sql!("SELECT 1 FROM objects WHERE id = {}", object.id)).unwrap()
}

fn purge(site: &SampleSite) {
    for container in take_jobs(site, JobKind::PurgeContainer) {
        let is_gone = (0..10).any(|_| site.db.write(|tx| purge_some(tx, container)).unwrap() == Remaining::Nothing);
        assert!(is_gone, "the purge of {container} does not end");
    }
}

#[test]
fn a_deleted_community_vanishes_at_once_and_is_purged_later() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let file = site.add_file(&site.add_bundle(&item, "ORIGINAL"), "bees.pdf");
    let draft = site.change(&site.collection, may::Add, |tx, collection| {
        Ok(submissions::create(tx, &site.admin, &collection, titled("Wasps"), &handles())?.item.clone())
    });
    let submitters = site.change(&site.collection, may::Admin, |tx, collection| {
        roles::create(tx, &site.admin, &collection, Role::Submit, &Metadata::default())
    });
    let contents = [&site.community, &site.collection, &item, &file, &draft, &submitters];
    assert!(contents.iter().all(|object| is_found(&site, object)));

    site.change(&site.community, may::Delete, delete);
    assert!(contents.iter().all(|object| !is_found(&site, object) && has_row(&site, object)));
    assert_eq!(lists::page(&site.db, &site.admin, Kind::Item, &[], &PageRequest::first(10)).unwrap().total, 0);

    purge(&site);
    assert!(contents.iter().all(|object| !has_row(&site, object)));
    let blob_states: Vec<String> = site.db.fetch_column(&sql!("SELECT state FROM blobs")).unwrap();
    assert_eq!(blob_states, ["live"], "the trash keeps its bytes");
}

#[test]
fn a_collection_that_has_another_parent_stays() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let other = site.db.write(|tx| {
        let top = Placement::TopCommunity(site.admin.require_site_admin()?);
        let other = containers::create(tx, &site.admin, top, titled("Ecology"), &handles())?;
        place_below(tx, site.collection.id, other.id)?;
        Ok(other)
    });

    site.change(&site.community, may::Delete, delete);
    purge(&site);
    assert!(!has_row(&site, &site.community));
    assert!(is_found(&site, &item));
    assert_eq!(site.reload(&site.admin, &site.collection).parent_id, Some(other.unwrap().id));
}

#[test]
fn the_purge_leaves_a_container_that_was_not_deleted() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    assert_eq!(site.db.write(|tx| purge_some(tx, site.collection.id)).unwrap(), Remaining::Nothing);
    assert!(is_found(&site, &item));
}
