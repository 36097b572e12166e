use model::{
    Action, Error, Kind,
    paging::PageRequest,
    policy::{Access, Terms},
    submission::Condition,
};
use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::TestRunner};
use sql::{Sql, sql};

use super::{
    Filter, inheritance,
    testing::{add_public_group, after_days, always, day, readers, reads, set_policies},
};
use crate::{
    ANONYMOUS, Actor, Object,
    access::public,
    content::{items, placement},
    may, objects, policies,
    submission::{conditions, submissions},
    testing::{SampleSite, handles, seeded, titled},
};

fn is_open_in(site: &SampleSite, object: &Object, days: i64) -> bool {
    let is_open = public::is_open(Sql::value(object.id), &Sql::value(day(days)));
    site.db.has_rows(&sql!("SELECT 1 WHERE {is_open}")).unwrap()
}

#[test]
fn a_new_file_is_open_to_everyone_just_when_the_defaults_its_bundle_and_its_item_all_are() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let bundle = site.add_bundle(&item, "ORIGINAL");
    let principals = vec![ANONYMOUS, add_public_group(&site, "Campus").id, site.add_group("Staff").id];
    let date = || option::weighted(0.4, (-1..=1_i64).prop_map(day));
    let access =
        (select(principals), date(), date()).prop_map(|(principal, start, end)| Access { principal, start, end });
    let lists = (vec(access.clone(), 0..3), vec(access.clone(), 0..3), vec(access, 0..3));

    let outcome = TestRunner::new(seeded(60)).run(&lists, |(defaults, of_bundle, of_item)| {
        // The collection's own readers stand in for its defaults, so that they can be asked the same question.
        set_policies(&site, &site.collection, Action::Read, &defaults);
        set_policies(&site, &site.collection, Action::DefaultBitstreamRead, &defaults);
        set_policies(&site, &bundle, Action::Read, &of_bundle);
        set_policies(&site, &item, Action::Read, &of_item);
        let file = site.add_file(&bundle, "bees.pdf");
        for days in -2..=2 {
            let expected = [&site.collection, &bundle, &item].iter().all(|above| is_open_in(&site, above, days));
            prop_assert_eq!(is_open_in(&site, &file, days), expected, "in {} days", days);
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_file_added_to_a_withdrawn_item_opens_when_that_is_reinstated() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let bundle = site.add_bundle(&item, "ORIGINAL");
    site.change(&item, may::Withdraw, |tx, item| items::withdraw(tx, &site.admin, &item));
    let file = site.add_file(&bundle, "bees.pdf");
    assert!(!reads(&site, &Actor::default(), &file));
    site.change(&item, may::Reinstate, |tx, item| items::reinstate(tx, &site.admin, &item));
    assert!(reads(&site, &Actor::default(), &file));
}

#[test]
fn an_embargo_survives_a_move_to_another_collection() {
    let site = SampleSite::new();
    let staff = site.add_group("Staff").id;
    let campus = add_public_group(&site, "Campus").id;
    let item = site.add_item(titled("Bees"));
    let bundle = site.add_bundle(&item, "ORIGINAL");
    let [open, embargoed, by_group] = ["a", "b", "c"].map(|name| site.add_file(&bundle, name));
    set_policies(&site, &embargoed, Action::Read, &[after_days(ANONYMOUS, 30)]);
    set_policies(&site, &by_group, Action::Read, &[after_days(campus, 30), after_days(staff, 5)]);

    let target = site.add_collection("Papers");
    site.change(&item, may::AdminAbove, |tx, item| {
        let target = objects::authorize(tx, &site.admin, Kind::Collection, target.uuid.parse()?, may::Add)?;
        placement::move_to(tx, &site.admin, &item, &target, placement::Readers::Inherit)
    });
    assert_eq!(site.reload(&site.admin, &open).container_id, Some(target.id));
    assert_eq!(readers(&site, &open), [always(ANONYMOUS)]);
    assert_eq!(readers(&site, &embargoed), [after_days(ANONYMOUS, 30)]);
    assert_eq!(readers(&site, &by_group), [after_days(ANONYMOUS, 30)]);
}

fn add_draft(site: &SampleSite) -> Object {
    site.change(&site.collection, may::Add, |tx, collection| {
        Ok(submissions::create(tx, &site.admin, &collection, titled("Bees"), &handles())?.item.clone())
    })
}

fn choose_embargo(site: &SampleSite, object: &Object, days: i64) {
    let embargo =
        Condition { id: None, name: "embargo".into(), description: None, start_date: Some(day(days)), end_date: None };
    site.change(object, may::Write, |tx, object| conditions::replace(tx, &object, &[(embargo, "Anonymous")]));
}

fn give_archived_policies(site: &SampleSite, item: &Object) {
    site.db.write(|tx| inheritance::for_archived_submission(tx, item.id, site.collection.id)).unwrap();
}

#[test]
fn an_archived_submission_takes_the_defaults_where_nothing_was_chosen() {
    let site = SampleSite::new();
    let staff = site.add_group("Staff").id;
    set_policies(&site, &site.collection, Action::DefaultBitstreamRead, &[always(staff)]);
    let item = add_draft(&site);
    let bundle = site.add_bundle(&item, "ORIGINAL");
    let [plain, chosen] = ["a", "b"].map(|name| site.add_file(&bundle, name));
    choose_embargo(&site, &chosen, 30);
    assert_eq!(readers(&site, &plain), [always(site.admin.id().unwrap())]);

    give_archived_policies(&site, &item);
    assert_eq!(readers(&site, &item), [always(ANONYMOUS)]);
    assert_eq!(readers(&site, &bundle), [always(ANONYMOUS)]);
    assert_eq!(readers(&site, &plain), [always(staff)]);
    assert_eq!(readers(&site, &chosen), [after_days(ANONYMOUS, 30)]);
}

#[test]
fn what_was_chosen_for_a_submission_covers_its_files() {
    let site = SampleSite::new();
    let item = add_draft(&site);
    let file = site.add_file(&site.add_bundle(&item, "ORIGINAL"), "bees.pdf");
    choose_embargo(&site, &item, 30);
    give_archived_policies(&site, &item);
    assert_eq!(readers(&site, &item), [after_days(ANONYMOUS, 30)]);
    assert_eq!(readers(&site, &file), [after_days(ANONYMOUS, 30)]);
}

#[test]
fn a_copy_in_a_new_version_takes_the_readers_of_its_original() {
    let site = SampleSite::new();
    let original = site.add_file(&site.add_bundle(&site.add_item(titled("Bees")), "ORIGINAL"), "bees.pdf");
    let item = add_draft(&site);
    let copy = site.add_file(&site.add_bundle(&item, "ORIGINAL"), "bees.pdf");
    let mark =
        sql!("INSERT INTO version_copies (id, original_id, keeps_readers) VALUES ({}, {}, 1)", copy.id, original.id);
    site.db.write(|tx| tx.execute(&mark)).unwrap();
    set_policies(&site, &original, Action::Read, &[after_days(ANONYMOUS, 30)]);
    give_archived_policies(&site, &item);
    assert_eq!(readers(&site, &copy), [after_days(ANONYMOUS, 30)]);
}

#[test]
fn a_policy_shows_to_whom_it_names_and_is_changed_only_by_an_administrator() {
    let site = SampleSite::new();
    let named = site.add_person("named@example.org");
    let stranger = site.add_person("stranger@example.org");
    let person = named.id().unwrap();
    let policy = site.change(&site.collection, may::Admin, |tx, collection| {
        policies::create(tx, &collection, person, &Terms::open_ended(Action::Add))
    });
    let filter = Filter { object_id: Some(site.collection.id), principal_id: Some(person), action: Some(Action::Add) };
    let total_for = |actor| policies::page(&site.db, actor, &filter, &PageRequest::first(1)).unwrap().total;
    assert_eq!([total_for(&named), total_for(&stranger)], [1, 0]);
    assert!(matches!(policies::load(&site.db, &stranger, policy.id), Err(Error::Forbidden(_))));

    let terms = Terms { end_date: Some(day(3)), name: Some("Trial".into()), ..policy.terms.clone() };
    let update_as =
        |actor| site.db.write(|tx| policies::update(tx, &policies::authorize(tx, actor, policy.id)?, person, &terms));
    assert!(matches!(update_as(&named), Err(Error::Forbidden(_))));
    assert!(update_as(&site.admin).unwrap().revision > policy.revision);
    assert_eq!(policies::load(&site.db, &named, policy.id).unwrap().terms, terms);

    site.db.write(|tx| policies::delete(tx, policies::authorize(tx, &site.admin, policy.id)?)).unwrap();
    assert!(matches!(policies::load(&site.db, &named, policy.id), Err(Error::NotFound(_))));
}

#[test]
fn the_default_access_of_a_collection_names_its_groups() {
    let site = SampleSite::new();
    let staff = site.add_group("Staff");
    set_policies(&site, &site.collection, Action::DefaultBitstreamRead, &[always(staff.id)]);
    let page = policies::default_access(&site.db, &site.collection, &PageRequest::first(10)).unwrap();
    assert_eq!(page.map(|access| access.group_uuid).entries, [Some(staff.uuid)]);
}
