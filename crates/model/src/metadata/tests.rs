use serde_json::json;

use super::*;
use crate::{
    fields::{AUTHOR, SUBJECT},
    testing::{metadata, texts},
};

#[test]
fn places_are_written_from_the_order_and_ignored_on_the_way_in() {
    let sent = json!({TITLE: [{"value": "A", "place": 5, "confidence": null}], SUBJECT: []});
    let read: Metadata = serde_json::from_value(sent).unwrap();
    let stored = r#"{"dc.title":[{"value":"A","language":null,"authority":null,"confidence":-1,"place":0}]}"#;
    assert_eq!(read.to_document().unwrap(), stored);
}

#[test]
fn a_form_loses_its_blank_inputs() {
    let sent = json!({TITLE: [{"value": null, "language": null}, {"value": "A"}]});
    assert_eq!(from_form(sent).unwrap(), Some(metadata(&[(TITLE, "A")])));
}

#[test]
fn only_contributors_may_repeat_in_text_from_outside() {
    let mut item = Metadata::default();
    for text in [" Le\u{301}e\nCy", "Lée Cy", " "] {
        item.push_tidied(AUTHOR, text);
        item.push_tidied(SUBJECT, text);
    }
    assert_eq!(texts(&item, AUTHOR), ["Lée Cy", "Lée Cy"]);
    assert_eq!(texts(&item, SUBJECT), ["Lée Cy"]);
}

#[test]
fn a_nul_or_too_many_values_cannot_be_stored() {
    assert!(matches!(metadata(&[(TITLE, "a\0")]).to_document(), Err(Error::Unprocessable(_))));
    let mut item = metadata(&vec![(SUBJECT, ""); MAX_VALUES]);
    assert!(item.check_size().is_ok());
    item.push(TITLE, "");
    assert!(matches!(item.to_document(), Err(Error::Unprocessable(_))));
}
