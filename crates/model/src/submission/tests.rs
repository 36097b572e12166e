use serde_json::{Value, json};

use super::*;
use crate::{
    config::ConfigFile,
    fields::{ISSN, PUBLISHER, SUBJECT, TITLE, TYPE},
    testing::metadata,
};

const CONFIG: &str = r#"
    definitions = [{ name = "usual", sections = ["about", "files", "licence"] }]
    sections = [
        { id = "about", type = "submission-form" },
        { id = "files", type = "upload", form = "about", required = true },
        { id = "licence", type = "license" },
    ]
    conditions = [{ name = "embargo", group = "Anonymous", starts_within_months = 12 }]

    [[forms]]
    name = "about"
    fields = [
        { field = "dc.title", label = "Title", required = "Give a title" },
        { field = "dc.identifier.issn", label = "ISSN", pattern = '\d{4}-\d{4}|none' },
        { field = "dc.publisher", label = "School", required = "Name it", types = ["Thesis"] },
    ]
"#;
const ALL_ATTACHED: Attachments = Attachments { has_file: true, has_licence: true };

fn config() -> Submissions {
    Submissions::parse(CONFIG).unwrap()
}

fn home() -> Home {
    Home { id: 1.into(), uuid: "a collection".into(), handle: None, entity_type: None }
}

fn problems_of(values: &[(&str, &str)], attachments: &Attachments) -> Value {
    json!(problems(&config(), &home(), &metadata(values), attachments, |_| false))
}

#[test]
fn a_complete_submission_has_no_problems() {
    assert_eq!(problems_of(&[(TITLE, "Bees")], &ALL_ATTACHED), json!([]));
}

#[test]
fn each_key_is_reported_once_with_all_its_places() {
    let expected = json!([
        {"message": "error.validation.required", "paths": ["/sections/about/dc.title", "/sections/about/dc.publisher"]},
        {"message": "error.validation.filerequired", "paths": ["/sections/files"]},
        {"message": "error.validation.license.notgranted", "paths": ["/sections/licence"]},
    ]);
    let nothing = Attachments { has_file: false, has_licence: false };
    assert_eq!(problems_of(&[(TITLE, " "), (TYPE, "Thesis")], &nothing), expected);
}

#[test]
fn a_pattern_must_match_the_whole_value() {
    let values = [(TITLE, "Bees"), (ISSN, "1234-5678"), (ISSN, ""), (ISSN, "1234-5678 or none")];
    let expected = json!([{"message": "error.validation.regex", "paths": ["/sections/about/dc.identifier.issn/2"]}]);
    assert_eq!(problems_of(&values, &ALL_ATTACHED), expected);
}

#[test]
fn only_fields_that_are_bound_to_another_type_are_dropped() {
    for (kind, is_kept) in [("Thesis", true), ("Article", false)] {
        let mut item = metadata(&[(TYPE, kind), (PUBLISHER, "A school"), (SUBJECT, "in no form")]);
        drop_unbound(&config(), &home(), &mut item);
        assert_eq!(item.first(PUBLISHER).is_some(), is_kept);
        assert_eq!(item.first(SUBJECT), Some("in no form"));
    }
}

#[test]
fn a_condition_has_exactly_the_dates_of_its_option() {
    let validated = |start: &str, end: &str| {
        let sent = json!({"name": "embargo", "startDate": start, "endDate": end});
        serde_json::from_value::<SentCondition>(sent).unwrap().validated(&config().conditions[0])
    };
    let cause = |start: &str, end: &str| validated(start, end).err().unwrap().to_string();
    let last_day = months_from_today(12);
    let last_day_text = last_day.to_string();
    let condition = validated(&format!("{last_day}T00:00:00Z"), "").unwrap();
    assert_eq!(condition.start_date.as_ref(), Some(&last_day));
    assert_eq!(condition.end_date, None);
    assert!(cause("", "").contains("needs a startDate"));
    assert!(cause(&last_day_text, &last_day_text).contains("takes no endDate"));
    assert!(cause("9999-01-01", "").contains("at the latest"));
}
