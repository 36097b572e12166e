use model::records::derived_id;
use serde_json::{Value, json};

use super::{
    access::Access,
    merge::{Wishes, merge},
    *,
};

fn read_by(group: &str, start: Option<&str>) -> Value {
    json!([{"principal": derived_id(group), "terms": {"action": "READ", "startDate": start}}])
}

fn object(kind: &str, name: &str, parts: Vec<Value>) -> Value {
    let metadata = json!({"dc.title": [{"value": name}]});
    let policies = read_by("all", None);
    json!({"id": derived_id(name), "type": kind, "metadata": metadata, "policies": policies, "parts": parts})
}

/// An open item with one bundle.
fn item(files: &[&str], change: impl FnOnce(&mut Value)) -> Record {
    let files = files.iter().map(|name| object("bitstream", name, Vec::new())).collect();
    let mut item = object("item", "Bees", vec![object("bundle", "ORIGINAL", files)]);
    item["item"] = json!({"state": "archived", "discoverable": true});
    change(&mut item);
    serde_json::from_value(item).unwrap()
}

fn plain(files: &[&str]) -> Record {
    item(files, |_| {})
}

fn merged(saved: &Record, live: &Record, scope: &str, flags: &str) -> Record {
    let wishes =
        Wishes { scope: derived_id(scope), overwrites: flags.contains("overwrite"), reopens: flags.contains("reopen") };
    let access = Access { anonymous: Some(derived_id("all")) };
    merge(saved, live, wishes, access, &|part| part == derived_id("moved")).0
}

#[test]
fn lost_files_come_back_in_their_places_and_added_ones_stay() {
    let saved = plain(&["a", "b", "moved", "c"]);
    let live = plain(&["c", "new"]);
    assert_eq!(merged(&saved, &live, "Bees", ""), plain(&["a", "b", "c", "new"]));
    assert_eq!(merged(&saved, &live, "a", ""), plain(&["a", "c", "new"]));
    assert_eq!(merged(&saved, &plain(&["new", "c", "a"]), "Bees", "overwrite"), plain(&["a", "b", "c", "new"]));
}

#[test]
fn a_bundle_that_was_made_anew_takes_the_files() {
    let with_new_bundle = |files| item(files, |item| item["parts"][0]["id"] = json!(derived_id("anew")));
    assert_eq!(merged(&plain(&["a"]), &with_new_bundle(&["b"]), "Bees", ""), with_new_bundle(&["a", "b"]));
}

#[test]
fn a_restriction_since_the_backup_is_undone_only_on_request() {
    let restrictions: [fn(&mut Value); 4] = [
        |item| item["policies"] = read_by("staff", None),
        |item| item["policies"] = read_by("all", Some("2999-01-01")),
        |item| item["parts"][0]["policies"] = json!([]),
        |item| item["item"]["state"] = json!("withdrawn"),
    ];
    let saved = plain(&["a"]);
    for restrict in restrictions {
        let live = item(&[], restrict);
        let with_closed_file = item(&["a"], |item| {
            restrict(item);
            item["parts"][0]["parts"][0]["policies"] = json!([]);
        });
        assert_eq!(merged(&saved, &live, "Bees", ""), with_closed_file);
        assert_eq!(merged(&saved, &live, "Bees", "overwrite"), with_closed_file);
        assert_eq!(merged(&saved, &live, "Bees", "overwrite reopen"), saved);
    }
}

#[test]
fn overwriting_closes_what_was_opened_since() {
    let saved = item(&["a"], |item| item["policies"] = read_by("staff", Some("2999-01-01")));
    assert_eq!(merged(&saved, &plain(&["a"]), "Bees", ""), plain(&["a"]));
    assert_eq!(merged(&saved, &plain(&["a"]), "Bees", "overwrite"), saved);
}

#[test]
fn a_file_that_was_added_since_is_withdrawn_with_its_item() {
    let withdrawn = |files| {
        let mut record = item(files, |item| item["item"]["state"] = json!("withdrawn"));
        access::withdraw(&mut record);
        record
    };
    assert_eq!(merged(&withdrawn(&["a"]), &plain(&["a", "new"]), "Bees", "overwrite"), withdrawn(&["a", "new"]));
}
