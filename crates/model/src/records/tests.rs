use serde_json::json;

use super::*;
use crate::Kind;

fn file(name: &str, source: Option<&str>) -> Record {
    let content = Content::new(derived_id(name), 1, name.into());
    let file = File { source: source.map(derived_id), ..File::new(content, FormatName::Number(1)) };
    Record { file: Some(file), ..Record::new(derived_id(name), Kind::Bitstream) }
}

#[test]
fn empty_keys_are_left_out_and_unknown_ones_are_refused() {
    let record = Record { is_deleted: true, ..Record::new(derived_id("a"), Kind::Item) };
    let mut sent = json!({"id": record.id, "type": "item", "isDeleted": true});
    assert_eq!(json!(record), sent);
    assert_eq!(serde_json::from_value::<Record>(sent.clone()).unwrap(), record);
    sent["colour"] = json!("red");
    assert!(serde_json::from_value::<Record>(sent).is_err());
}

/// Imports that were made before find their objects by these ids.
#[test]
fn a_derived_id_is_the_start_of_a_sha_256() {
    assert_eq!(derived_id("abc").to_string(), "ba7816bf-8f01-4fea-8141-40de5dae2223");
}

#[test]
fn a_thumbnail_goes_with_its_file() {
    let bundle = |name: &str, parts| Record { parts, ..Record::new(derived_id(name), Kind::Bundle) };
    let mut item = Record::new(derived_id("item"), Kind::Item);
    item.parts.push(bundle("original", vec![file("lost", None), file("kept", None)]));
    item.parts.push(bundle("thumbnails", vec![file("of lost", Some("lost")), file("of kept", Some("kept"))]));
    item.retain_files(&|content| content.md5 != "lost");
    assert_eq!(item.contents().map(|content| &content.md5).collect::<Vec<_>>(), ["kept", "of kept"]);
}

#[test]
fn a_login_leaves_the_digest_of_a_person_as_it_was() {
    let account = Account::new("a@example.org".into());
    let digest =
        |account| Record { account: Some(account), ..Record::new(derived_id("a"), Kind::Person) }.digest().unwrap();
    assert_eq!(digest(account.clone()), digest(Account { last_active: Some("2020".into()), ..account.clone() }));
    assert_ne!(digest(account.clone()), digest(Account { can_log_in: true, ..account }));
}
