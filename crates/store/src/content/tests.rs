use model::{Error, Kind, Result, paging::PageRequest};

use super::{items, placement};
use crate::{
    Object, Right, Tx, may,
    objects::{self, Granted, links},
    testing::{SampleSite, titled},
};

fn granted<'tx, R: Right>(tx: &'tx Tx, site: &SampleSite, collection: &Object, right: R) -> Result<Granted<'tx, R>> {
    objects::authorize(tx, &site.admin, Kind::Collection, collection.uuid.parse()?, right)
}

#[test]
fn an_item_is_mapped_into_any_collection_but_its_owner() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let other = site.add_collection("Papers");
    let map_into = |collection| {
        site.change(&item, may::Write, |tx, item| {
            Ok(placement::map(tx, &item, &granted(tx, &site, collection, may::Add)?))
        })
    };
    let total = |link, source| {
        links::page_each(&site.db, &site.admin, &link, &[source], &PageRequest::first(9), 9).unwrap()[&source].total
    };

    assert!(matches!(map_into(&site.collection), Err(Error::Unprocessable(_))));
    map_into(&other).unwrap();
    assert_eq!(total(links::MAPPED_ITEMS, other.id), 1);
    site.change(&item, may::Write, |tx, item| placement::unmap(tx, &item, &granted(tx, &site, &other, may::Remove)?));
    assert_eq!(total(links::MAPPED_COLLECTIONS, item.id), 0);
}

#[test]
fn hiding_an_item_from_searches_is_a_change_to_it() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    site.change(&item, may::Write, |tx, item| items::set_discoverable(tx, &item, false));
    let changed = site.reload(&site.admin, &item);
    assert!(!changed.status().unwrap().discoverable);
    assert!(changed.revision > item.revision);
}
