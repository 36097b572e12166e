use std::collections::{BTreeMap, BTreeSet};

use model::{Action, Error, Kind, Metadata, Result, role::Role};
use proptest::prelude::*;
use sql::{FromRow, Literal, Sql, literal, sql};

use super::{
    Notes, Retention, expiry,
    tables::{self, Column},
};
use crate::{
    ANONYMOUS, Actor, Object,
    accounts::roles,
    content::{
        containers::{self, Placement, place_below},
        items, placement,
    },
    deletion::{self, containers::purge_some, undoing},
    entities::{
        dois,
        relationships::Copying,
        samples::{begin_version, entity, relate},
    },
    files::bundles,
    jobs::{JobKind, Remaining},
    may, objects,
    policies::testing::{after_days, always, readers, reads, set_policies, take_jobs},
    submission::samples::{begin_draft, complete, deposit, described, person_in_role, submission},
    testing::{SampleSite, handles, seeded, titled},
};

fn delete(site: &SampleSite, object: &Object) {
    site.db.write(|tx| deletion::remove(tx, &objects::by_id(tx, &site.admin, object.kind, object.id)?)).unwrap();
}

fn purge(site: &SampleSite) {
    for container in take_jobs(site, JobKind::PurgeContainer) {
        while site.db.write(|tx| purge_some(tx, container)).unwrap() == Remaining::More {}
    }
}

/// Returns the notes.
fn restore(site: &SampleSite, object: &Object) -> Result<Vec<String>> {
    let admin = site.admin.require_site_admin()?;
    let mut notes = Notes::default();
    let (entry, mut remaining) =
        site.db.write(|tx| undoing::begin(tx, admin, Retention::days(30), object.uuid.parse()?, &mut notes))?;
    while remaining == Remaining::More {
        remaining = site.db.write(|tx| undoing::go_on(tx, admin, &entry, &mut notes))?;
    }
    Ok(notes.sentences())
}

fn refusal(site: &SampleSite, object: &Object) -> String {
    match restore(site, object) {
        Err(Error::Conflict(message)) => message,
        other => panic!("{other:?}"),
    }
}

fn expire_all(site: &SampleSite) {
    while site.db.write(|tx| expiry::remove_some(tx, Retention::days(0))).unwrap() == Remaining::More {}
}

fn is_live(site: &SampleSite, object: &Object) -> bool {
    objects::identify(&site.db, object.uuid.parse().unwrap()).unwrap().is_some()
}

fn count(site: &SampleSite, table: Literal) -> u64 {
    site.db.fetch_value(&sql!("SELECT count(*) FROM {table}")).unwrap()
}

/// Every row that a deletion can touch, without the columns that only count or date changes.
fn contents(site: &SampleSite) -> BTreeSet<String> {
    let whole_tables = tables::ALL.iter().map(|table| table.name).filter(|name| name.as_str() != "items").chain([
        literal!("bitstreams"),
        literal!("container_tree"),
        literal!("relationships"),
        literal!("tasks"),
        literal!("version_histories"),
        literal!("versions"),
    ]);
    let parts_of_tables = [
        sql!("SELECT id, uuid, kind, parent_id, container_id, item_id, position, handle, name, metadata FROM objects"),
        sql!("SELECT id, state, discoverable, submitter_id, last_sequence, is_superseded FROM items"),
        sql!("SELECT relationship_id, item_id, label, other_name, is_shown, place * is_shown FROM relationship_ends"),
        sql!("SELECT doi, item_id, is_open FROM dois"),
        sql!("SELECT id, state FROM blobs"),
        sql!("SELECT id, handle, places FROM oai_records WHERE is_live = 1"),
        sql!("SELECT l.id, l.digest, c.signature FROM listings l JOIN cohorts c ON c.id = l.cohort_id"),
        sql!("SELECT l.id, p.container_id FROM listings l JOIN cohort_places p ON p.cohort_id = l.cohort_id"),
    ];
    let mut found = BTreeSet::new();
    for query in whole_tables.map(|table| sql!("SELECT * FROM {table}")).chain(parts_of_tables) {
        let rows = site.db.fetch_rows(&query).unwrap();
        let statement = rows.statement().to_owned();
        found.extend(rows.into_values().iter().map(|row| format!("{statement}: {row:?}")));
    }
    found
}

#[track_caller]
fn assert_same(before: &BTreeSet<String>, after: &BTreeSet<String>) {
    let (lost, gained): (Vec<_>, Vec<_>) = (before.difference(after).collect(), after.difference(before).collect());
    assert!(before == after, "lost {lost:#?}\ngained {gained:#?}");
}

fn next_version(site: &SampleSite, item: &Object) -> Object {
    let id = begin_version(site, item);
    let version = submission(site, id).item;
    complete(site, &site.admin, id);
    deposit(site, &site.admin, id).unwrap();
    version
}

fn move_item(site: &SampleSite, item: &Object, collection: &Object) {
    site.change(item, may::AdminAbove, |tx, item| {
        let target = objects::authorize(tx, &site.admin, Kind::Collection, collection.uuid.parse()?, may::Add)?;
        placement::move_to(tx, &site.admin, &item, &target, placement::Readers::Keep)
    });
}

fn map(site: &SampleSite, item: &Object, collection: &Object) {
    site.change(item, may::Write, |tx, item| {
        let target = objects::authorize(tx, &site.admin, Kind::Collection, collection.uuid.parse()?, may::Add)?;
        placement::map(tx, &item, &target)
    });
}

/// Fills the site with a little of everything, tied across two communities, and returns what can be deleted.
fn fill(site: &SampleSite) -> Vec<Object> {
    platform::testing::set_variable("doi_prefix", "10.1234");
    platform::testing::set_variable("doi_on_archive", "true");
    let admin = &site.admin;
    let far_community = site.db.write(|tx| {
        containers::create(tx, admin, Placement::TopCommunity(admin.require_site_admin()?), titled("Far"), &handles())
    });
    let far_community = far_community.unwrap();
    let far = site.change(&far_community, may::Add, |tx, community| {
        containers::create(tx, admin, Placement::CollectionIn(&community), titled("People"), &handles())
    });
    let shared = site.add_collection("Shared");
    site.db.write(|tx| place_below(tx, shared.id, far_community.id)).unwrap();
    let template = site.change(&site.collection, may::Write, |tx, collection| {
        containers::create_template(tx, admin, &collection, &Metadata::default())
    });

    let authors = ["Ash", "Birch", "Cedar"].map(|name| entity(site, "Person", name));
    let work = entity(site, "Publication", "Bees");
    let far_work = entity(site, "Publication", "Wasps");
    for author in [&authors[2], &authors[0], &authors[1]] {
        relate(site, &work, author);
        relate(site, &far_work, author);
    }
    let bundle = site.add_bundle(&work, "ORIGINAL");
    let files = ["a", "b", "c"].map(|name| site.add_file(&bundle, name));
    site.change(&bundle, may::Write, |tx, bundle| bundles::set_primary(tx, &bundle, Some(files[1].id)));
    site.change(&work, may::Admin, |tx, item| dois::mint(tx, &item));
    set_policies(site, &files[0], Action::Read, &[after_days(ANONYMOUS, 9)]);
    move_item(site, &authors[1], &far);
    move_item(site, &far_work, &far);
    map(site, &far_work, &site.collection);
    map(site, &work, &shared);
    let second = next_version(site, &work);
    let third = submission(site, begin_version(site, &second)).item;

    let submitter = person_in_role(site, Role::Submit);
    let reviewer = person_in_role(site, Role::Workflow("editor"));
    let in_review = begin_draft(site, &submitter, "Ants");
    complete(site, &submitter, in_review);
    deposit(site, &submitter, in_review).unwrap();
    let staff = site.change(&site.community, may::Admin, |tx, community| {
        roles::create(tx, admin, &community, Role::Admin, &Metadata::default())
    });
    site.add_member(&staff, Kind::Person, reviewer.id().unwrap());
    site.add_member(&site.add_group("All staff"), Kind::Group, staff.id);
    let secret = site.add_item(described("Secret"));
    let far_secret = site.add_item(described("Far secret"));
    move_item(site, &far_secret, &far);
    for item in [&secret, &far_secret] {
        set_policies(site, item, Action::Read, &[always(staff.id)]);
    }
    site.change(&secret, may::Withdraw, |tx, item| items::withdraw(tx, admin, &item));
    let counted = sql!("INSERT INTO usage (object_id, event, month, count) SELECT id, 'view', '2020-01', 3 FROM items");
    site.db.write(|tx| tx.execute(&counted)).unwrap();

    let mut all = vec![site.community.clone(), site.collection.clone(), far_community, far, shared, template];
    all.extend([work, second, third, far_work, secret, far_secret, submission(site, in_review).item, bundle]);
    all.extend(authors.into_iter().chain(files));
    all
}

/// Each case needs a database of its own, which comes with a thread.
fn on_new_site(test: impl FnOnce(&SampleSite) + Send) {
    std::thread::scope(|scope| scope.spawn(|| test(&SampleSite::new())).join().unwrap());
}

#[test]
fn whatever_is_deleted_comes_back_as_it_was() {
    let site = SampleSite::new();
    let all = fill(&site);
    let before = contents(&site);
    for object in &all {
        for is_purged_first in [true, false] {
            delete(&site, object);
            assert!(!is_live(&site, object));
            if is_purged_first {
                purge(&site);
            }
            assert_eq!(restore(&site, object).unwrap(), [""; 0]);
            // A failed test shows its output, and so which object it was.
            println!("{} {:?}", object.kind, object.name);
            assert_same(&before, &contents(&site));
        }
    }
    for table in [literal!("trash_entries"), literal!("trashed_objects"), literal!("trashed_rows")] {
        assert_eq!(count(&site, table), 0);
    }
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn deletions_are_undone_in_reverse(choices in prop::collection::vec(any::<prop::sample::Index>(), 2..7)) {
        on_new_site(|site| {
            let all = fill(site);
            let mut done = Vec::new();
            for object in choices.iter().map(|choice| choice.get(&all)) {
                if is_live(site, object) {
                    done.push((object, contents(site)));
                    delete(site, object);
                    purge(site);
                }
            }
            for (object, before) in done.iter().rev() {
                restore(site, object).unwrap();
                assert_same(before, &contents(site));
            }
        });
    }

    /// The order of relationships, and so the index, can differ when they come back in another order than they went.
    #[test]
    fn deletions_are_undone_in_any_order(choices in prop::collection::vec(any::<prop::sample::Index>(), 2..7)) {
        on_new_site(|site| {
            let all = fill(site);
            let unordered = || {
                let mut rows = contents(site);
                rows.retain(|row| !row.contains("relationship_ends") && !row.contains("l.digest"));
                rows
            };
            let before = unordered();
            let mut waiting = Vec::new();
            for object in choices.iter().map(|choice| choice.get(&all)) {
                if is_live(site, object) {
                    delete(site, object);
                    waiting.push(object);
                }
            }
            for _ in 0..choices.len() {
                waiting.retain(|object| restore(site, object).is_err());
            }
            assert!(waiting.is_empty());
            assert_same(&before, &unordered());
        });
    }

    #[test]
    fn files_find_their_places_in_any_order(
        going in Just(Vec::from_iter(0..7_usize)).prop_shuffle(),
        coming in Just(Vec::from_iter(0..7_usize)).prop_shuffle(),
    ) {
        on_new_site(|site| {
            let bundle = site.add_bundle(&site.add_item(titled("Bees")), "ORIGINAL");
            let files: Vec<_> = (0..7).map(|number| site.add_file(&bundle, &number.to_string())).collect();
            // One expires, one goes alone, four go together and one stays.
            delete(site, &files[going[1]]);
            delete(site, &files[going[0]]);
            let discard = sql!("UPDATE trash_entries SET state = 'discarded' WHERE id = {}", files[going[0]].id);
            site.db.write(|tx| tx.execute(&discard)).unwrap();
            site.db.write(|tx| expiry::remove_some(tx, Retention::days(30))).unwrap();
            let admin = site.admin.require_site_admin().unwrap();
            let together = going[2..6].iter().map(|number| files[*number].clone());
            site.db.write(|tx| deletion::delete_files(tx, together.map(|file| admin.grant(tx, file)))).unwrap();

            for number in coming.iter().filter(|number| going[1..6].contains(number)) {
                restore(site, &files[*number]).unwrap();
                let in_order = sql!("FROM objects WHERE parent_id = {} ORDER BY position", bundle.id);
                let names: Vec<String> = site.db.fetch_column(&sql!("SELECT name {in_order}")).unwrap();
                let positions: Vec<usize> = site.db.fetch_column(&sql!("SELECT position {in_order}")).unwrap();
                assert!(names.is_sorted(), "{names:?}");
                assert_eq!(positions, Vec::from_iter(0..names.len()));
            }
        });
    }
}

/// A migration that adds a table or a column must also say what the trash does with it.
#[test]
fn the_trash_knows_every_column_that_goes_with_an_object() {
    #[derive(FromRow)]
    struct Row {
        name: String,
        sql: String,
    }

    let site = SampleSite::new();
    let derived = ["cohort_places", "container_tree", "deleted_containers", "file_texts", "listings"];
    let kept_by_own_code = ["bitstreams", "dois", "objects", "relationship_ends", "tasks", "versions"];
    let not_content = ["people", "process_files"];
    let holders = ["objects", "items", "bitstreams", "bundles", "groups", "submissions"];
    let query = sql!("SELECT name, sql FROM sqlite_master WHERE type = 'table'");
    for Row { name, sql } in site.db.fetch_all(&query).unwrap() {
        let goes_with_object = holders.iter().any(|holder| sql.contains(&format!("REFERENCES {holder} ")));
        let is_known = [&derived[..], &kept_by_own_code, &not_content].concat().contains(&name.as_str())
            || tables::ALL.iter().any(|table| table.name.as_str() == name);
        assert_eq!(goes_with_object, is_known, "{name}");
    }

    let columns_of = |table: Literal| -> BTreeSet<String> {
        let rows = site.db.fetch_rows(&sql!("PRAGMA table_info({table})")).unwrap().into_values();
        rows.into_iter().filter_map(|row| sql::FromSql::from_sql(row[1].clone())).collect()
    };
    let rebuilt = BTreeMap::from([("bundles", &["primary_bitstream_id"][..]), ("groups", &["people", "subgroups"])]);
    for table in tables::ALL {
        let kept = table.columns.iter().copied().map(Column::name).chain([table.subject]).chain(table.other);
        let others = rebuilt.get(table.name.as_str()).copied().unwrap_or_default();
        let known = kept.map(Literal::as_str).chain(others.iter().copied()).map(String::from).collect();
        assert_eq!(columns_of(table.name), known);
    }
    let in_trash = columns_of(literal!("trashed_objects"));
    let mut live = columns_of(literal!("objects"));
    live.extend(columns_of(literal!("bitstreams")));
    assert_eq!(Vec::from_iter(live.difference(&in_trash)), ["container_id", "item_id"]);
}

#[test]
fn copied_values_give_way_to_the_relationship_again() {
    let site = SampleSite::new();
    let work = entity(&site, "Publication", "Bees");
    let authors = ["Ash", "Birch", "Cedar"].map(|name| entity(&site, "Person", name));
    for author in &authors {
        relate(&site, &work, author);
    }
    let before = contents(&site);
    site.change(&authors[1], may::Delete, |tx, item| {
        deletion::delete_item(tx, &site.admin, item, &Copying::Sides([true; 2]))
    });
    let copied = site.reload(&site.admin, &work).stored_metadata().unwrap();
    assert_eq!(copied.first("dc.contributor.author"), Some("Birch"));
    restore(&site, &authors[1]).unwrap();
    assert_same(&before, &contents(&site));
}

fn item_with_file(site: &SampleSite) -> (Object, Object) {
    let item = site.add_item(titled("Bees"));
    let file = site.add_file(&site.add_bundle(&item, "ORIGINAL"), "bees.pdf");
    (item, file)
}

#[test]
fn a_file_is_no_more_open_than_its_item_has_become() {
    let site = SampleSite::new();
    let (staff, others) = (site.add_group("Staff"), site.add_group("Others"));
    let (item, file) = item_with_file(&site);
    set_policies(&site, &file, Action::Read, &[after_days(ANONYMOUS, 5), always(others.id)]);
    delete(&site, &file);
    set_policies(&site, &item, Action::Read, &[after_days(staff.id, 2)]);
    assert_eq!(restore(&site, &file).unwrap().len(), 1);
    assert_eq!(readers(&site, &file), [after_days(staff.id, 5)]);
}

#[test]
fn a_file_follows_a_withdrawal_and_its_end() {
    let site = SampleSite::new();
    let (item, file) = item_with_file(&site);
    delete(&site, &file);
    site.change(&item, may::Withdraw, |tx, item| items::withdraw(tx, &site.admin, &item));
    restore(&site, &file).unwrap();
    assert!(!reads(&site, &Actor::default(), &file));
    delete(&site, &file);
    site.change(&item, may::Reinstate, |tx, item| items::reinstate(tx, &site.admin, &item));
    restore(&site, &file).unwrap();
    assert!(reads(&site, &Actor::default(), &file));
}

#[test]
fn a_groups_policy_stays_parked_on_an_item_that_was_withdrawn_meanwhile() {
    let site = SampleSite::new();
    let other = site.add_collection("Other");
    let reader = person_in_role(&site, Role::Submit);
    let group = roles::holder(&site.db, site.collection.id, Role::Submit).unwrap().unwrap();
    let item = site.add_item(titled("Bees"));
    move_item(&site, &item, &other);
    set_policies(&site, &item, Action::Read, &[always(group)]);
    delete(&site, &site.collection);
    purge(&site);
    site.change(&item, may::Withdraw, |tx, item| items::withdraw(tx, &site.admin, &item));
    restore(&site, &site.collection).unwrap();
    assert!(!reads(&site, &reader, &item));
    site.change(&item, may::Reinstate, |tx, item| items::reinstate(tx, &site.admin, &item));
    assert!(reads(&site, &reader, &item));
}

#[test]
fn a_policy_for_a_deleted_group_passes_to_no_other() {
    let site = SampleSite::new();
    let group = site.add_group("Staff");
    let item = site.add_item(titled("Bees"));
    set_policies(&site, &item, Action::Read, &[always(group.id)]);
    delete(&site, &item);
    delete(&site, &group);
    site.add_group("Staff");
    assert!(restore(&site, &item).unwrap()[0].starts_with("A policy was left out"));
    assert_eq!(readers(&site, &item), []);
}

#[test]
fn a_refusal_says_what_to_restore_first() {
    let site = SampleSite::new();
    let (item, file) = item_with_file(&site);
    delete(&site, &file);
    delete(&site, &site.collection);
    for _ in ["before the purge", "after it"] {
        assert!(refusal(&site, &file).contains(&format!("First restore the collection {}", site.collection.uuid)));
        assert!(refusal(&site, &item).contains(&format!("with the collection {}", site.collection.uuid)));
        purge(&site);
    }
}

#[test]
fn an_item_that_cannot_come_back_holds_up_no_other() {
    let site = SampleSite::new();
    let other = site.add_collection("Other");
    let [blocked, free, squatter] = ["Bees", "Wasps", "Ants"].map(|title| site.add_item(titled(title)));
    move_item(&site, &squatter, &other);
    delete(&site, &site.collection);
    purge(&site);
    let take_handle = sql!("UPDATE objects SET handle = {} WHERE id = {}", blocked.handle, squatter.id);
    site.db.write(|tx| tx.execute(&take_handle)).unwrap();
    restore(&site, &site.collection).unwrap();
    assert!(is_live(&site, &free) && !is_live(&site, &blocked));
    let problem: String = site.db.fetch_value(&sql!("SELECT problem FROM trash_entries")).unwrap();
    assert!(problem.contains(&blocked.uuid) && problem.contains("is in use again"), "{problem}");

    delete(&site, &squatter);
    restore(&site, &site.collection).unwrap();
    assert!(reads(&site, &Actor::default(), &blocked));
}

#[test]
fn a_container_can_be_deleted_again_while_it_is_coming_back() {
    let site = SampleSite::new();
    for number in 0..60 {
        site.add_item(titled(&number.to_string()));
    }
    let before = contents(&site);
    delete(&site, &site.collection);
    purge(&site);
    let (admin, uuid) = (site.admin.require_site_admin().unwrap(), site.collection.uuid.parse().unwrap());
    let begun = site.db.write(|tx| undoing::begin(tx, admin, Retention::days(30), uuid, &mut Notes::default()));
    assert_eq!(begun.unwrap().1, Remaining::More);
    assert!((1..60).contains(&count(&site, literal!("items"))));
    delete(&site, &site.collection);
    restore(&site, &site.collection).unwrap();
    assert_same(&before, &contents(&site));
}

#[test]
fn bytes_live_until_their_last_file_has_expired() {
    let site = SampleSite::new();
    let item = site.add_item(described("Bees"));
    let file = site.add_file(&site.add_bundle(&item, "ORIGINAL"), "bees.pdf");
    let draft = submission(&site, begin_version(&site, &item)).item;
    let states = || site.db.fetch_column::<String>(&Sql::from(literal!("SELECT state FROM blobs"))).unwrap();
    delete(&site, &file);
    expire_all(&site);
    assert_eq!(states(), ["live"]);
    delete(&site, &draft);
    assert_eq!(states(), ["live"]);
    expire_all(&site);
    assert_eq!(states(), ["dead"]);
    assert_eq!(count(&site, literal!("trash_entries")) + count(&site, literal!("trashed_rows")), 0);
}
