use model::{Action, Day, Kind, Metadata, ids::RelationshipId, paging::PageRequest, policy::Terms};
use proptest::prelude::*;
use sql::sql;

use super::{Copying, EndChange, Filter, Side, authorize, delete, page, page_each, replace_item, update, virtuals};
use crate::{
    ANONYMOUS, Actor, Object,
    entities::samples::{entity, relate},
    may, policies,
    testing::{SampleSite, seeded},
};

const AUTHOR: &str = "dc.contributor.author";

fn texts(metadata: &Metadata, field: &str) -> Vec<String> {
    metadata.values(field).iter().map(|value| value.value.clone()).collect()
}

fn borrowed(site: &SampleSite, actor: &Actor, item: &Object) -> Metadata {
    virtuals::of(&site.db, actor, &site.reload(actor, item)).unwrap().mixed_into(Metadata::default())
}

fn indexed(site: &SampleSite, item: &Object) -> Metadata {
    site.db.write(|tx| virtuals::for_index(tx, item.id)).unwrap().mixed_into(Metadata::default())
}

fn restrict(site: &SampleSite, item: &Object) {
    site.db.write(|tx| tx.execute(&sql!("DELETE FROM policies WHERE object_id = {}", item.id))).unwrap();
}

fn remove(site: &SampleSite, id: RelationshipId, copying: &Copying) {
    site.db.write(|tx| delete(tx, &site.admin, authorize(tx, &site.admin, id)?, copying)).unwrap();
}

#[test]
fn nothing_is_borrowed_from_an_item_that_the_reader_may_not_see() {
    let site = SampleSite::new();
    let paper = entity(&site, "Publication", "Bees");
    let hidden = entity(&site, "Person", "Hidden");
    relate(&site, &paper, &hidden);
    relate(&site, &paper, &entity(&site, "Person", "Open"));
    restrict(&site, &hidden);

    assert_eq!(texts(&borrowed(&site, &site.admin, &paper), AUTHOR), ["Hidden", "Open"]);
    assert_eq!(texts(&indexed(&site, &paper), AUTHOR), ["Open"]);
    for reader in [Actor::default(), site.add_person("reader@example.org")] {
        let seen = borrowed(&site, &reader, &paper);
        assert_eq!(texts(&seen, AUTHOR), ["Open"]);
        assert!(!seen.to_document().unwrap().contains(&hidden.uuid));
        let pages = page_each(&site.db, &reader, &[paper.id], &PageRequest::first(5)).unwrap();
        assert_eq!(pages[&paper.id].total, 1);
    }
}

#[test]
fn nothing_is_borrowed_by_way_of_an_item_that_the_reader_may_not_see() {
    let site = SampleSite::new();
    let volume = entity(&site, "JournalVolume", "One");
    let issue = entity(&site, "JournalIssue", "Spring");
    let paper = entity(&site, "Publication", "Bees");
    relate(&site, &entity(&site, "Journal", "Insects"), &volume);
    relate(&site, &volume, &issue);
    relate(&site, &issue, &paper);
    let journal_title = |actor| texts(&borrowed(&site, actor, &paper), "journal.title");
    let visitor = Actor::default();
    assert_eq!(journal_title(&visitor), ["Insects"]);

    restrict(&site, &volume);
    assert!(journal_title(&visitor).is_empty());
    assert_eq!(journal_title(&site.admin), ["Insects"]);
}

#[test]
fn the_index_borrows_from_what_is_open_to_everyone_for_good() {
    let site = SampleSite::new();
    let everyone = site.add_group("Everyone");
    site.add_member(&everyone, Kind::Group, ANONYMOUS);
    let paper = entity(&site, "Publication", "Bees");
    let far_off = Day::parse("2999-01-01").unwrap();
    for (name, principal, end_date) in [("Leased", ANONYMOUS, Some(far_off)), ("Grouped", everyone.id, None)] {
        let person = entity(&site, "Person", name);
        relate(&site, &paper, &person);
        restrict(&site, &person);
        let terms = Terms { end_date, ..Terms::open_ended(Action::Read) };
        site.change(&person, may::Admin, |tx, person| policies::create(tx, &person, principal, &terms));
    }
    assert_eq!(texts(&borrowed(&site, &Actor::default(), &paper), AUTHOR), ["Leased", "Grouped"]);
    assert_eq!(texts(&indexed(&site, &paper), AUTHOR), ["Grouped"]);
}

#[test]
fn a_copied_name_keeps_its_place_and_a_replacement_goes_last() {
    let site = SampleSite::new();
    let paper = entity(&site, "Publication", "Bees");
    let [_, second, _] = ["Ash", "Birch", "Cedar"].map(|name| relate(&site, &paper, &entity(&site, "Person", name)).id);
    let authors = || {
        let paper = site.reload(&site.admin, &paper);
        let virtuals = virtuals::of(&site.db, &site.admin, &paper).unwrap();
        texts(&virtuals.mixed_into(paper.stored_metadata().unwrap()), AUTHOR)
    };
    remove(&site, second, &Copying::Configured);
    assert_eq!(authors(), ["Ash", "Birch", "Cedar"]);
    assert_eq!(texts(&site.reload(&site.admin, &paper).stored_metadata().unwrap(), AUTHOR), ["Birch"]);

    let other = entity(&site, "Publication", "Wasps");
    let moved = relate(&site, &other, &entity(&site, "Person", "Date")).id;
    site.db.write(|tx| replace_item(tx, &site.admin, &authorize(tx, &site.admin, moved)?, Side::Left, &paper)).unwrap();
    assert_eq!(authors(), ["Ash", "Birch", "Cedar", "Date"]);
    assert!(texts(&borrowed(&site, &site.admin, &other), AUTHOR).is_empty());
}

#[derive(Clone, Debug)]
enum Step {
    Create,
    Move { which: usize, to: usize },
    Delete { which: usize },
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        2 => Just(Step::Create),
        2 => (0..8_usize, 0..8_usize).prop_map(|(which, to)| Step::Move { which, to }),
        1 => (0..8_usize).prop_map(|which| Step::Delete { which }),
    ]
}

/// The item lists just these relationships in this order, at places that have no gap and no repeat.
fn assert_places(site: &SampleSite, item: &Object, side: Side, expected: &[RelationshipId]) {
    let listed = page(&site.db, &site.admin, &[Filter::Of(item.id)], &PageRequest::first(50)).unwrap().entries;
    assert_eq!(listed.iter().map(|found| found.id).collect::<Vec<_>>(), expected);
    for (place, found) in (0..).zip(&listed) {
        assert_eq!(found.end(side).place, place);
    }
}

#[test]
fn places_follow_a_plain_list() {
    let site = SampleSite::new();
    proptest!(seeded(16), |(steps in prop::collection::vec(step(), 1..16))| {
        let paper = entity(&site, "Publication", "Bees");
        let author = entity(&site, "Person", "Ash");
        // Only the paper's ends are moved, so the author's stay in the order of their ids.
        let mut model = Vec::new();
        for step in steps {
            match step {
                Step::Create => model.push(relate(&site, &paper, &author).id),
                _ if model.is_empty() => {}
                Step::Move { which, to } => {
                    let id = model.remove(which % model.len());
                    model.insert(to.min(model.len()), id);
                    let left = EndChange { place: Some(to as u64), other_name: None };
                    site.db.write(|tx| update(tx, &authorize(tx, &site.admin, id)?, left, EndChange::default())).unwrap();
                }
                Step::Delete { which } => remove(&site, model.remove(which % model.len()), &Copying::NONE),
            }
            assert_places(&site, &paper, Side::Left, &model);
            let mut by_id = model.clone();
            by_id.sort();
            assert_places(&site, &author, Side::Right, &by_id);
        }
    });
}
