use model::{Error, paging::PageRequest};

use super::{create, histories, of_each, page, set_summary};
use crate::{
    Actor, Object, deletion,
    entities::{
        relationships::{self, Filter},
        samples::{begin_version, entity, relate},
    },
    may,
    submission::samples::{complete, deposit, submission},
    testing::SampleSite,
};

/// The UUIDs of the publications that a person shows, in order.
fn publications_of(site: &SampleSite, person: &Object) -> Vec<String> {
    let found = relationships::page(&site.db, &site.admin, &[Filter::Of(person.id)], &PageRequest::first(9)).unwrap();
    found.entries.iter().map(|relationship| relationship.ends[0].item_uuid.clone()).collect()
}

#[test]
fn a_new_version_takes_the_place_of_the_old_until_it_is_deleted() {
    let site = SampleSite::new();
    let first = entity(&site, "Publication", "Bees");
    let unversioned = entity(&site, "Publication", "Wasps");
    let author = entity(&site, "Person", "Ash");
    let late_author = entity(&site, "Person", "Birch");
    relate(&site, &first, &author);
    relate(&site, &unversioned, &author);
    let is_superseded = |item| site.reload(&site.admin, item).status().unwrap().is_superseded;

    let draft = begin_version(&site, &first);
    let second = submission(&site, draft).item;
    relate(&site, &first, &late_author);
    assert_eq!(second.handle, Some(format!("{}.2", first.handle.as_ref().unwrap())));
    assert_eq!(publications_of(&site, &author), [&*first.uuid, &unversioned.uuid]);
    assert!(!is_superseded(&first));

    complete(&site, &site.admin, draft);
    deposit(&site, &site.admin, draft).unwrap();
    assert!(is_superseded(&first));
    assert_eq!(publications_of(&site, &author), [&*second.uuid, &unversioned.uuid]);
    assert_eq!(publications_of(&site, &late_author), [&*second.uuid]);

    site.change(&second, may::Delete, deletion::delete);
    assert!(!is_superseded(&first));
    assert_eq!(publications_of(&site, &author), [&*first.uuid, &unversioned.uuid]);
    assert_eq!(publications_of(&site, &late_author), [&*first.uuid]);
}

#[test]
fn a_version_in_progress_is_hidden_from_visitors_and_holds_up_the_next() {
    let site = SampleSite::new();
    let item = entity(&site, "Publication", "Bees");
    let draft = submission(&site, begin_version(&site, &item)).item;
    site.change(&item, may::Admin, |tx, item| set_summary(tx, &item, "The first"));
    let history = of_each(&site.db, &site.admin, &[item.id]).unwrap()[&item.id].history_id;
    let summaries = |actor| {
        let versions = page(&site.db, actor, history, &PageRequest::first(9)).unwrap().entries;
        versions.into_iter().map(|version| version.summary.unwrap()).collect::<Vec<_>>()
    };
    let visitor = Actor::default();
    assert_eq!(summaries(&site.admin), ["Revised", "The first"]);
    assert_eq!(summaries(&visitor), ["The first"]);
    assert_eq!(histories(&site.db, &site.admin, &[history]).unwrap()[&history].draft, Some(draft.id));
    assert!(!histories(&site.db, &visitor, &[history]).unwrap()[&history].is_administered);

    let third = site.change(&item, may::Admin, |tx, item| Ok(create(tx, &site.admin, &item, None)));
    assert!(matches!(third, Err(Error::Unprocessable(_))));
}
