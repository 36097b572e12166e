use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::{
    fields::{SUBJECT, TITLE},
    patch::MAX_OPERATIONS,
    testing::{metadata, seeded, texts},
};

fn operation(json: Json) -> Operation {
    serde_json::from_value(json).unwrap()
}

/// An item with the titles A and B, after one operation.
fn patched(json: Json) -> Result<Metadata> {
    let mut item = metadata(&[(TITLE, "A"), (TITLE, "B")]);
    apply(&mut item, &operation(json))?;
    Ok(item)
}

#[test]
fn a_body_that_is_no_patch_is_a_bad_request() {
    for body in ["", "{}", r#"[{"op":"add"}]"#, r#"[{"op":"merge","path":"/a"}]"#] {
        assert!(matches!(Operation::parse_list(body.as_bytes()), Err(Error::BadRequest(_))), "{body}");
    }
}

#[test]
fn a_patch_has_a_limit() {
    let body = |count| format!("[{}]", vec![r#"{"op":"remove","path":"/a"}"#; count].join(","));
    assert_eq!(Operation::parse_list(body(MAX_OPERATIONS).as_bytes()).unwrap().len(), MAX_OPERATIONS);
    assert!(matches!(Operation::parse_list(body(MAX_OPERATIONS + 1).as_bytes()), Err(Error::TooLarge(_))));
}

#[test]
fn a_boolean_may_be_sent_as_a_string() {
    let boolean = |value: Json| operation(json!({"op": "replace", "path": "/a", "value": value})).boolean();
    assert!(boolean(json!("TRUE")).unwrap());
    assert!(!boolean(json!(false)).unwrap());
    assert!(matches!(boolean(json!(1)), Err(Error::BadRequest(_))));
}

#[test]
fn adding_to_a_field_replaces_it_only_with_a_list() {
    let added = |value: Json| patched(json!({"op": "add", "path": "/metadata/dc.title", "value": value})).unwrap();
    assert_eq!(texts(&added(json!([{"value": "C"}])), TITLE), ["C"]);
    assert_eq!(texts(&added(json!({"value": "C"})), TITLE), ["C", "A", "B"]);
}

#[test]
fn a_blank_input_empties_its_field() {
    let blank = json!({"value": null, "language": null});
    let item = patched(json!({"op": "replace", "path": "/metadata/dc.title", "value": blank})).unwrap();
    assert_eq!(item.fields().count(), 0);
}

#[test]
fn a_property_changes_alone() {
    let item = patched(json!({"op": "add", "path": "/metadata/dc.title/1/language", "value": "de"})).unwrap();
    assert_eq!(item.values(TITLE), [Value::new("A"), Value { language: Some("de".into()), ..Value::new("B") }]);
}

#[test]
fn a_failed_operation_says_why() {
    let cases = [
        (json!({"op": "remove", "path": "/metadata/dc.title/2"}), 422, "dc.title has no place 2"),
        (json!({"op": "remove", "path": "/metadata/dc.title/x"}), 400, "is not a path into metadata"),
        (json!({"op": "remove", "path": "/metadata/dc.title/0/place"}), 400, "has no property `place`"),
        (json!({"op": "add", "path": "/metadata/dc.title/-", "value": 1}), 422, "is not valid"),
        (json!({"op": "move", "path": "/metadata/dc.title/0"}), 400, "needs `from`"),
        (json!({"op": "move", "path": "/metadata/dc.title/0", "from": "/metadata/dc.title/2"}), 400, "no place 2"),
        (json!({"op": "copy", "path": "/metadata/dc.title", "from": "/metadata/dc.type"}), 400, "has no values"),
        (json!({"op": "test", "path": "/metadata/dc.title"}), 400, "is not supported"),
    ];
    for (sent, status, cause) in cases {
        match (patched(sent.clone()), status) {
            (Err(Error::BadRequest(message)), 400) | (Err(Error::Unprocessable(message)), 422) => {
                assert!(message.contains(cause), "{sent}: {message}");
            }
            (other, _) => panic!("{sent}: {other:?}"),
        }
    }
}

#[test]
fn copies_cannot_grow_past_the_limit() {
    let mut item = metadata(&[(TITLE, &"x".repeat(crate::metadata::MAX_BYTES / 2 + 1))]);
    let copy = operation(json!({"op": "copy", "from": "/metadata/dc.title", "path": "/metadata/dc.subject"}));
    assert!(matches!(apply(&mut item, &copy), Err(Error::Unprocessable(_))));
}

#[test]
fn a_patch_cannot_copy_the_same_values_without_end_but_may_move_them() {
    let mut item = Metadata::default();
    (0..1000).for_each(|number| item.push(TITLE, number.to_string()));
    let transfer = |op, from, to| {
        operation(json!({"op": op, "from": format!("/metadata/{from}"), "path": format!("/metadata/{to}")}))
    };
    let mut patching = Patching::from(item);
    for _ in 0..10_000 {
        patching.apply(&transfer("move", TITLE, SUBJECT)).unwrap();
        patching.apply(&transfer("move", SUBJECT, TITLE)).unwrap();
    }
    let copies = (0..100).take_while(|_| patching.apply(&transfer("copy", TITLE, SUBJECT)).is_ok()).count();
    assert_eq!(copies, MAX_VALUES / 1000);
}

const FIELDS: [&str; 2] = [TITLE, SUBJECT];

/// A place in one of two lists.
#[derive(Clone, Copy, Debug)]
struct Pointer {
    list: usize,
    index: usize,
}

impl Pointer {
    fn path(self) -> String {
        format!("/metadata/{}/{}", FIELDS[self.list], self.index)
    }
}

fn pointers() -> impl Strategy<Value = Pointer> {
    (0..2_usize, 0..4_usize).prop_map(|(list, index)| Pointer { list, index })
}

/// RFC 6902 on arrays, which defines every operation by removing and adding. `None` is a failure.
fn by_the_rfc(lists: &mut [Vec<String>; 2], op: Op, from: Pointer, to: Pointer, text: &str) -> Option<()> {
    let mut added = text.to_owned();
    if matches!(op, Op::Move | Op::Copy) {
        added = lists[from.list].get(from.index)?.clone();
    }
    if op == Op::Move {
        lists[from.list].remove(from.index);
    }
    let list = &mut lists[to.list];
    if matches!(op, Op::Remove | Op::Replace) {
        list.get(to.index)?;
        list.remove(to.index);
    }
    if op != Op::Remove {
        list.get(..to.index)?;
        list.insert(to.index, added);
    }
    Some(())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn operations_on_values_follow_rfc_6902(
        steps in prop::collection::vec(
            (prop::sample::select(vec![Op::Add, Op::Remove, Op::Replace, Op::Move, Op::Copy]), pointers(), pointers()),
            1..12,
        ),
    ) {
        let mut item = metadata(&[(TITLE, "A"), (TITLE, "B"), (TITLE, "C"), (SUBJECT, "D"), (SUBJECT, "E")]);
        for (number, (op, from, to)) in steps.into_iter().enumerate() {
            let text = number.to_string();
            let mut lists = FIELDS.map(|field| texts(&item, field).into_iter().map(str::to_owned).collect());
            let expected = by_the_rfc(&mut lists, op, from, to, &text);
            let sent = operation(json!({"op": op, "from": from.path(), "path": to.path(), "value": {"value": text}}));
            let mut changed = item.clone();
            match apply(&mut changed, &sent) {
                Ok(()) => {
                    prop_assert!(expected.is_some());
                    prop_assert_eq!(texts(&changed, TITLE), lists[0].clone());
                    prop_assert_eq!(texts(&changed, SUBJECT), lists[1].clone());
                    item = changed;
                }
                Err(error) => {
                    prop_assert!(expected.is_none());
                    prop_assert!(error.into_cause().unwrap().contains("has no place"));
                }
            }
        }
    }
}
