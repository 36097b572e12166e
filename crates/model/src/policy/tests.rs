use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

const EVERYONE: ObjectId = ObjectId::new(0);
const STAFF: ObjectId = ObjectId::new(1);
const STUDENTS: ObjectId = ObjectId::new(2);
/// The groups of each reader that there can be.
const READERS: [&[ObjectId]; 4] =
    [&[EVERYONE], &[EVERYONE, STAFF], &[EVERYONE, STUDENTS], &[EVERYONE, STAFF, STUDENTS]];

fn january(day: u8) -> Day {
    Day::parse(&format!("2030-01-{day}")).unwrap()
}

fn access(principal: ObjectId, start: Option<u8>, end: Option<u8>) -> Access {
    Access { principal, start: start.map(january), end: end.map(january) }
}

fn admits(accesses: &[Access], groups: &[ObjectId], day: Day) -> bool {
    accesses.iter().any(|access| groups.contains(&access.principal) && access.holds_on(day))
}

fn accesses() -> impl Strategy<Value = Vec<Access>> {
    let days = || prop::option::of(2..8_u8);
    let one = (prop::sample::select(vec![EVERYONE, STAFF, STUDENTS]), days(), days())
        .prop_map(|(principal, start, end)| access(principal, start, end));
    prop::collection::vec(one, 0..4)
}

#[test]
fn terms_compare_their_dates_as_days() {
    let terms = |start: &str, end: &str| SentTerms {
        start_date: Some(start.into()),
        end_date: Some(end.into()),
        ..Terms::open_ended(Action::Read)
    };
    let validated = terms("2030-1-9", "2030-1-10").validated().unwrap();
    assert_eq!((validated.start_date, validated.end_date), (Some(january(9)), Some(january(10))));
    assert!(terms("2030-10-1", "2030-9-1").validated().is_err());
}

#[test]
fn both_ends_of_an_access_are_included() {
    let access = access(STAFF, Some(2), Some(3));
    assert_eq!([1, 2, 3, 4].map(|day| access.holds_on(january(day))), [false, true, true, false]);
}

#[test]
fn an_embargo_ends_for_everyone_before_it_ends_for_a_group() {
    let readers = [access(STAFF, Some(3), None), access(EVERYONE, Some(7), None), access(EVERYONE, Some(5), None)];
    assert_eq!(embargo_end(&readers, EVERYONE, january(1)), Some(january(5)));
    assert_eq!(embargo_end(&readers[..1], EVERYONE, january(1)), Some(january(3)));
    assert_eq!(embargo_end(&readers[..1], EVERYONE, january(3)), None);
    assert_eq!(embargo_end(&readers, EVERYONE, january(5)), None);
}

#[test]
fn a_named_reader_follows_the_limit_that_names_it() {
    let limits = [access(STAFF, Some(5), None), access(STUDENTS, None, None)];
    assert_eq!(narrow(&[access(STAFF, None, None)], &limits, EVERYONE), [access(STAFF, Some(5), None)]);
}

#[test]
fn a_reader_that_no_limit_names_keeps_its_access_within_their_dates() {
    let narrowed = narrow(&[access(STAFF, None, None)], &[access(STUDENTS, Some(5), None)], EVERYONE);
    assert_eq!(narrowed, [access(STAFF, Some(5), None)]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn narrowing_never_widens_access(wanted in accesses(), limits in accesses()) {
        let narrowed = narrow(&wanted, &limits, EVERYONE);
        for day in (1..=8).map(january) {
            for groups in READERS {
                if admits(&narrowed, groups, day) {
                    prop_assert!(admits(&wanted, groups, day));
                    prop_assert!(limits.iter().any(|limit| limit.holds_on(day)));
                }
            }
            let is_public = |accesses| admits(accesses, &[EVERYONE], day);
            prop_assert_eq!(is_public(&narrowed), is_public(&wanted) && is_public(&limits));
        }
    }

    #[test]
    fn public_access_narrows_to_exactly_the_limits(limits in accesses()) {
        let narrowed = narrow(&[access(EVERYONE, None, None)], &limits, EVERYONE);
        for day in (1..=8).map(january) {
            for groups in READERS {
                prop_assert_eq!(admits(&narrowed, groups, day), admits(&limits, groups, day));
            }
        }
    }

    #[test]
    fn an_embargo_ends_on_a_coming_start_and_only_while_the_public_is_out(readers in accesses(), today in 1..9_u8) {
        let today = january(today);
        let is_public = admits(&readers, &[EVERYONE], today);
        let starts: Vec<_> = readers.iter().filter_map(|access| access.start).filter(|start| *start > today).collect();
        match embargo_end(&readers, EVERYONE, today) {
            Some(end) => prop_assert!(!is_public && starts.contains(&end)),
            None => prop_assert!(is_public || starts.is_empty()),
        }
    }
}
