//! Tests of the audit trail.

use std::collections::BTreeSet;

use model::{
    Error,
    audit::{Action, Change},
    ids::AuditEntryId,
    paging::PageRequest,
};
use proptest::prelude::*;
use serde_json::{Value, json};
use sql::sql;

use super::changes::Notes;
use crate::{
    deletion, may,
    testing::{SampleSite, seeded, titled},
};

fn note(notes: &mut Notes, aspect: &str, old: Option<Value>, new: Option<Value>) {
    notes.add(aspect.into(), old.map(|old| old.to_string()), new.map(|new| new.to_string()));
}

fn change(path: &str, before: Value, after: Value) -> Change {
    Change { path: path.into(), before, after }
}

#[test]
fn only_the_first_and_the_last_value_count() {
    let mut notes = Notes::default();
    note(&mut notes, "state", Some(json!(["draft"])), Some(json!(["review"])));
    note(&mut notes, "state", Some(json!(["review"])), Some(json!(["archived"])));
    note(&mut notes, "discoverable", Some(json!([1])), Some(json!([0])));
    note(&mut notes, "email", Some(json!(["a@example.org"])), Some(json!(["b@example.org"])));
    note(&mut notes, "email", Some(json!(["b@example.org"])), Some(json!(["a@example.org"])));
    assert_eq!(notes.action(), Some(Action::Update));
    assert_eq!(
        notes.changes().unwrap(),
        [change("/discoverable", json!(true), json!(false)), change("/state", json!("draft"), json!("archived"))]
    );
}

#[test]
fn the_parts_of_a_list_entry_are_named() {
    let mut notes = Notes::default();
    note(&mut notes, "tasks", None, Some(json!(["editstep", null])));
    assert_eq!(notes.changes().unwrap(), [change("/tasks", json!([]), json!([{"step": "editstep"}]))]);
}

#[test]
fn an_object_that_is_created_and_deleted_has_no_entry() {
    let mut notes = Notes::default();
    note(&mut notes, "object", None, Some(json!(["Owls"])));
    assert_eq!(notes.action(), Some(Action::Create));
    note(&mut notes, "object", Some(json!(["Owls", "a uuid", "item", null])), None);
    assert_eq!(notes.action(), None);
}

#[test]
fn a_long_field_shows_only_what_changed() {
    let document = |changed: &str| {
        let mut metadata = titled("Owls");
        for number in 0..30 {
            let name = if number == 7 { changed.to_owned() } else { number.to_string() };
            metadata.push_value("dc.creator", model::metadata::Value::new(&name));
        }
        Some(metadata.to_document().unwrap())
    };
    let mut notes = Notes::default();
    notes.add("metadata".into(), document("old"), document("new"));
    let [only] = &notes.changes().unwrap()[..] else { panic!("one field has changed") };
    assert_eq!(only.path, "/metadata/dc.creator/7");
    assert_eq!(only.before.as_array().unwrap().len(), 1);
    assert_eq!(only.after[0]["value"], "new");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_list_changes_by_the_difference_between_its_first_and_last_state(
        first in prop::collection::btree_set(0..6_u8, 0..6),
        toggled in prop::collection::vec(0..6_u8, 0..12),
    ) {
        let mut notes = Notes::default();
        let mut last: BTreeSet<u8> = first.clone();
        for member in toggled {
            if last.insert(member) {
                note(&mut notes, "members", None, Some(json!([member])));
            } else {
                last.remove(&member);
                note(&mut notes, "members", Some(json!([member])), None);
            }
        }
        let mut expected = Vec::new();
        if first != last {
            expected.push(change("/members", json!(&first - &last), json!(&last - &first)));
        }
        prop_assert_eq!(notes.changes().unwrap(), expected);
    }
}

#[test]
fn the_trail_of_a_deleted_item_is_for_site_administrators() {
    let site = SampleSite::new();
    let outsider = site.add_person("outsider@example.org");
    site.db.write_as(super::Author::person(&site.admin, None));
    let item = site.add_item(titled("Owls"));
    site.change(&item, may::Delete, deletion::delete);

    let trail = |actor| super::page(&site.db, actor, item.uuid.parse().unwrap(), &PageRequest::first(10));
    let entries = trail(&site.admin).unwrap().entries;
    assert_eq!(entries.iter().map(|shown| shown.entry.action).collect::<Vec<_>>(), [Action::Delete, Action::Create]);
    assert_eq!(super::load(&site.db, &site.admin, entries[0].id).unwrap().email.unwrap(), "admin@example.org");
    assert!(matches!(trail(&outsider), Err(Error::Forbidden(_))));
    assert!(matches!(super::load(&site.db, &outsider, entries[0].id), Err(Error::Forbidden(_))));
}

#[test]
fn a_backup_that_is_restored_twice_gives_each_entry_once() {
    let site = SampleSite::new();
    let admin = site.admin.require_site_admin().unwrap();
    let backup = || super::after(&site.db, admin, AuditEntryId::default()).unwrap().entries;
    let entries = backup();
    assert!(!entries.is_empty());
    site.db.write(|tx| tx.execute(&sql!("DELETE FROM audit_entries"))).unwrap();
    for _ in 0..2 {
        site.db.write(|tx| super::restore(tx, admin, &entries)).unwrap();
    }
    assert_eq!(json!(backup()), json!(entries));
}
