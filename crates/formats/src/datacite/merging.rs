//! Keeps what an earlier system has registered for a DOI, where the item says nothing else.

use std::collections::BTreeMap;

use model::text::one_line;
use serde_json::Value;

use super::Attributes;
use crate::json::pruned;

/// Each list, with the key by which its entries are told apart. The entries of the last two are texts themselves.
const LISTS: [(&str, &str); 11] = [
    ("creators", "name"),
    ("titles", "title"),
    ("subjects", "subject"),
    ("contributors", "name"),
    ("dates", "dateType"),
    ("alternateIdentifiers", "alternateIdentifier"),
    ("relatedIdentifiers", "relatedIdentifier"),
    ("rightsList", "rights"),
    ("descriptions", "description"),
    ("sizes", ""),
    ("formats", ""),
];

/// The record that DataCite has.
pub struct Earlier<'a> {
    /// Its attributes.
    pub attributes: &'a Value,
    /// Whether the item once had this text, and no longer shows it. Only then is an entry with that text dropped.
    pub was_removed: &'a dyn Fn(&str) -> bool,
}

fn main_text<'a>(entry: &'a Value, key: &str) -> &'a str {
    entry.as_str().or(entry[key].as_str()).or(entry["rightsUri"].as_str()).unwrap_or_default()
}

fn identity(entry: &Value, key: &str) -> String {
    one_line(main_text(entry, key)).to_lowercase()
}

impl Earlier<'_> {
    pub(super) fn merge_into(&self, ours: &mut Attributes) {
        for (name, key) in LISTS {
            if let (Some(Value::Array(entries)), Some(theirs)) = (ours.get_mut(name), self.attributes[name].as_array())
            {
                self.merge_list(entries, theirs, key);
            }
        }
        let theirs = |name: &str| &self.attributes[name];
        // Theirs may have more beside the same name, such as a publisher's identifier or a better general type.
        for (name, key) in [("publisher", "name"), ("types", "resourceType")] {
            let is_the_same = |own: &Value| identity(own, key) == identity(theirs(name), key);
            let is_better = theirs(name)["resourceTypeGeneral"] != "Other" && ours.get(name).is_none_or(is_the_same);
            if is_better && !theirs(name).is_null() {
                ours.insert(name.into(), pruned(theirs(name).clone()));
            }
        }
        if !theirs("publicationYear").is_null() {
            ours.entry("publicationYear").or_insert(theirs("publicationYear").clone());
        }
    }

    fn merge_list(&self, entries: &mut Vec<Value>, theirs: &[Value], key: &str) {
        let places: BTreeMap<_, _> =
            entries.iter().enumerate().map(|(place, own)| (identity(own, key), place)).collect();
        for entry in theirs.iter().cloned().map(pruned) {
            let text = main_text(&entry, key);
            // DataCite's codes for unknown values look like "(:unkn)".
            let is_placeholder = text.starts_with("(:");
            match places.get(&identity(&entry, key)) {
                Some(place) => add_details(&mut entries[*place], entry),
                None if is_placeholder || (self.was_removed)(text) => {}
                None => entries.push(entry),
            }
        }
    }
}

/// Gives our entry what only theirs has, such as an author's affiliation.
fn add_details(ours: &mut Value, theirs: Value) {
    let (Value::Object(ours), Value::Object(theirs)) = (ours, theirs) else { return };
    // A title that has become the main one must not get its old type back.
    for (key, value) in theirs.into_iter().filter(|(key, _)| key != "titleType") {
        match (ours.entry(key).or_insert(value.clone()), value) {
            (Value::Array(own), Value::Array(others)) => {
                let known: Vec<_> = own.iter().map(|entry| entry["nameIdentifier"].clone()).collect();
                own.extend(others.into_iter().filter(|other| !known.contains(&other["nameIdentifier"])));
            }
            (own, theirs) if *own == "Other" => *own = theirs,
            _ => {}
        }
    }
}
