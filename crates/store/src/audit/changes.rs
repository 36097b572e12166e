//! Works out an object's changes from the notes that triggers left about it.
//!
//! A note names an aspect of the object, with a value that went and one that came. The value of the aspect `metadata`
//! is the whole document. Any other value is a JSON list of parts.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Context;
use model::{
    Kind, Metadata, Result,
    audit::{Action, Change},
    ids::ObjectId,
};
use serde::{Deserialize, Serialize, de::IgnoredAny};
use serde_json::{Value, json};

/// The aspects of which an object can have many values, with the names of each value's parts.
const LISTS: &[(&str, &[&str])] = &[
    ("accessConditions", &["name", "startDate", "endDate"]),
    ("apiTokens", &[]),
    ("harvests", &["type", "source", "set", "format"]),
    ("mappedCollections", &[]),
    ("members", &[]),
    ("policies", &["action", "principal", "startDate", "endDate", "name", "description"]),
    ("relatedItems", &["relationship", "item"]),
    ("relationships", &["id", "label", "place", "nameVariant"]),
    ("tasks", &["step", "owner"]),
];
/// The aspects that are noted as 0 or 1, and shown as false or true.
const SWITCHES: [&str; 4] = ["canLogIn", "discoverable", "requireCertificate", "superseded"];
/// The aspect that comes when an object is created, and goes when it is deleted. Its first part is the name.
const OBJECT: &str = "object";
/// The aspect that marks a new object as one that was deleted before. It has no value.
const RESTORED: &str = "restored";
const METADATA: &str = "metadata";
/// A field with up to this many values is shown whole.
const FEW_VALUES: usize = 20;

/// For each aspect, how often each value came less how often it went. What came and went again is then no change.
#[derive(Default)]
pub(super) struct Notes(BTreeMap<String, BTreeMap<String, i64>>);

/// The values of one aspect that differ after a transaction.
#[derive(Default)]
struct Difference<'a> {
    went: Vec<&'a str>,
    came: Vec<&'a str>,
}

/// What a note keeps of an object that was deleted, in the note's order. It is empty for any other object.
#[derive(Default, Deserialize)]
pub(super) struct Remains {
    _name: IgnoredAny,
    pub uuid: Option<String>,
    pub kind: Option<Kind>,
    pub holder: Option<ObjectId>,
}

impl Notes {
    pub fn add(&mut self, aspect: String, old: Option<String>, new: Option<String>) {
        let balances = self.0.entry(aspect).or_default();
        if let Some(old) = old {
            *balances.entry(old).or_default() -= 1;
        }
        if let Some(new) = new {
            *balances.entry(new).or_default() += 1;
        }
    }

    fn difference(&self, aspect: &str) -> Difference<'_> {
        let mut difference = Difference::default();
        for (value, balance) in self.0.get(aspect).into_iter().flatten() {
            if *balance < 0 {
                difference.went.push(value);
            } else if *balance > 0 {
                difference.came.push(value);
            }
        }
        difference
    }

    pub fn remains(&self) -> Result<Remains> {
        match self.difference(OBJECT).went.first() {
            Some(note) => Ok(serde_json::from_str(note).context("reading the audit note of a deletion")?),
            None => Ok(Remains::default()),
        }
    }

    /// `None` for an object that did not outlast the transaction that made it.
    pub fn action(&self) -> Option<Action> {
        let Difference { went, came } = self.difference(OBJECT);
        match (went.first(), came.first()) {
            (None, None) => Some(Action::Update),
            (None, Some(_)) if self.0.contains_key(RESTORED) => Some(Action::Restore),
            (None, Some(_)) => Some(Action::Create),
            (Some(_), None) => Some(Action::Delete),
            (Some(_), Some(_)) => None,
        }
    }

    pub fn changes(&self) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for aspect in self.0.keys() {
            let Difference { went, came } = self.difference(aspect);
            if aspect != METADATA {
                let path = format!("/{}", if aspect == OBJECT { "name" } else { aspect });
                changes.push(Change { path, before: shown(aspect, &went)?, after: shown(aspect, &came)? });
            } else if !matches!(self.action(), Some(Action::Create | Action::Restore)) {
                // A copy of a new object's metadata would double every record.
                // A value that changes later is the `before` of that change.
                changes.extend(changed_fields(&document(&went)?, &document(&came)?));
            }
        }
        changes.retain(|change| change.before != change.after);
        Ok(changes)
    }
}

fn document(values: &[&str]) -> Result<Metadata> {
    match values.first() {
        Some(document) => Ok(serde_json::from_str(document).context("reading the metadata in an audit note")?),
        None => Ok(Metadata::default()),
    }
}

fn changed_fields(old: &Metadata, new: &Metadata) -> Vec<Change> {
    let fields: BTreeSet<_> = old.fields().chain(new.fields()).collect();
    let changed = fields.into_iter().filter(|field| old.values(field) != new.values(field));
    changed.map(|field| changed_values(field, old.values(field), new.values(field))).collect()
}

/// Of a long field, the values that stay the same at its start and its end are left out.
fn changed_values<T: PartialEq + Serialize>(field: &str, old: &[T], new: &[T]) -> Change {
    if old.len().min(new.len()) <= FEW_VALUES {
        return Change { path: format!("/metadata/{field}"), before: json!(old), after: json!(new) };
    }
    let same_at_start = old.iter().zip(new).take_while(|(one, other)| one == other).count();
    let old = &old[same_at_start..];
    let new = &new[same_at_start..];
    let same_at_end = old.iter().rev().zip(new.iter().rev()).take_while(|(one, other)| one == other).count();
    Change {
        path: format!("/metadata/{field}/{same_at_start}"),
        before: json!(old[..old.len() - same_at_end]),
        after: json!(new[..new.len() - same_at_end]),
    }
}

/// One side of a change: a list for an aspect that has many values, and else the one value or null.
fn shown(aspect: &str, values: &[&str]) -> Result<Value> {
    if let Some((_, part_names)) = LISTS.iter().find(|(name, _)| *name == aspect) {
        return values.iter().map(|value| list_entry(part_names, value)).collect();
    }
    let Some(value) = values.last() else { return Ok(Value::Null) };
    let Some(first) = parts(value)?.into_iter().next() else { return Ok(Value::Null) };
    Ok(if SWITCHES.contains(&aspect) { Value::Bool(first == 1) } else { first })
}

/// An object with the parts that are set, or the only part if they have no names.
fn list_entry(part_names: &[&str], value: &str) -> Result<Value> {
    let parts = parts(value)?;
    if part_names.is_empty() {
        return Ok(parts.into_iter().next().unwrap_or(Value::Null));
    }
    let named = part_names.iter().map(|name| name.to_string()).zip(parts);
    Ok(Value::Object(named.filter(|(_, part)| !part.is_null()).collect()))
}

fn parts(value: &str) -> Result<Vec<Value>> {
    Ok(serde_json::from_str(value).context("reading an audit note")?)
}
