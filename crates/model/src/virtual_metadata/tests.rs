use proptest::prelude::*;

use super::*;
use crate::{
    fields::AUTHOR,
    testing::{metadata, seeded, texts},
};

const RELATION: &str = "relation.isAuthorOfPublication";

fn author(relationship: i64, place: usize, name: &str) -> Lent {
    let values = vec![(AUTHOR.into(), name.into()), (RELATION.into(), format!("uuid of {name}"))];
    Lent { relationship: relationship.into(), slot: Some((AUTHOR.into(), place)), values }
}

/// An item with the plain authors A and B, and the related author V between them.
fn example() -> (Metadata, Virtuals) {
    (metadata(&[(AUTHOR, "A"), (AUTHOR, "B")]), Virtuals(vec![author(7, 1, "V")]))
}

#[test]
fn a_virtual_value_takes_its_place_and_is_marked() {
    let (stored, virtuals) = example();
    let mixed = virtuals.mixed_into(stored);
    assert_eq!(texts(&mixed, AUTHOR), ["A", "V", "B"]);
    assert_eq!(texts(&mixed, RELATION), ["uuid of V"]);
    assert_eq!(mixed.values(AUTHOR)[1].authority.as_deref(), Some("virtual::7"));
}

#[test]
fn moving_a_virtual_value_moves_its_relationship() {
    let (stored, virtuals) = example();
    let mut edited = virtuals.mixed_into(stored.clone());
    edited.values_mut(AUTHOR).swap(0, 1);
    assert_eq!(virtuals.take_out_of(&mut edited, &stored).unwrap(), [(7.into(), 0)]);
    assert_eq!(texts(&edited, AUTHOR), ["A", "B"]);
}

#[test]
fn a_virtual_value_that_is_left_out_keeps_its_place() {
    let (stored, virtuals) = example();
    assert_eq!(virtuals.take_out_of(&mut stored.clone(), &stored).unwrap(), [(7.into(), 1)]);
}

#[test]
fn a_virtual_value_cannot_be_rewritten() {
    let (stored, virtuals) = example();
    let mut edited = virtuals.mixed_into(stored.clone());
    edited.values_mut(AUTHOR)[1].value = "W".into();
    assert!(matches!(virtuals.take_out_of(&mut edited, &stored), Err(Error::Unprocessable(_))));
}

#[test]
fn a_copied_value_is_plain_and_keeps_its_place() {
    let (mut stored, virtuals) = example();
    assert!(!virtuals.copy_into(8.into(), &mut stored));
    assert!(virtuals.copy_into(7.into(), &mut stored));
    assert_eq!(stored.values(AUTHOR), ["A", "V", "B"].map(Value::new));
}

#[derive(Clone, Debug)]
enum Slot {
    Plain,
    Virtual,
    /// A relationship to an item that the reader may not see.
    Hidden,
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn taking_out_what_was_mixed_in_gives_the_original(
        slots in prop::collection::vec(prop::sample::select(vec![Slot::Plain, Slot::Virtual, Slot::Hidden]), 0..8),
    ) {
        let mut stored = Metadata::default();
        let mut virtuals = Virtuals::default();
        let mut shown = Vec::new();
        let mut places = Vec::new();
        for (place, slot) in slots.iter().enumerate() {
            let name = place.to_string();
            let lent = author(100 + place as i64, place, &name);
            if !matches!(slot, Slot::Plain) {
                places.push((lent.relationship, place));
            }
            if !matches!(slot, Slot::Hidden) {
                shown.push(name.clone());
            }
            match slot {
                Slot::Plain => stored.push(AUTHOR, name),
                Slot::Virtual => virtuals.0.push(lent),
                Slot::Hidden => virtuals.0.push(Lent { values: Vec::new(), ..lent }),
            }
        }
        let mut mixed = virtuals.mixed_into(stored.clone());
        prop_assert_eq!(texts(&mixed, AUTHOR), shown);
        prop_assert_eq!(virtuals.take_out_of(&mut mixed, &stored).unwrap(), places);
        prop_assert_eq!(mixed.to_document().unwrap(), stored.to_document().unwrap());
    }
}

#[test]
fn what_is_lent_is_cut_only_past_its_share_and_visibly() {
    let mut person = Metadata::default();
    person.push("person.familyName", "é".repeat(5000));
    person.push("person.givenName", "Ann");
    assert!(!cut_to_lend(&mut person, 20_000));
    assert!(cut_to_lend(&mut person, 1001));
    assert_eq!(person.first("person.familyName"), Some(format!("{}…", "é".repeat(250)).as_str()));
    assert_eq!(person.first("person.givenName"), Some("Ann"));
}
