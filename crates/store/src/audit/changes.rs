//! Works out an object's changes from the notes that triggers left about it.

use std::collections::{BTreeMap, BTreeSet};

use model::{
    Metadata, Result,
    audit::{Action, Change},
};
use serde_json::{Value, json};

/// Those of which an object can have many, with the names of each one's parts.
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
const SWITCHES: [&str; 4] = ["canLogIn", "discoverable", "requireCertificate", "superseded"];
const OBJECT: &str = "object";

/// For each aspect, how often each value came less how often it went. What came and went again is then no change.
#[derive(Default)]
pub struct Notes(BTreeMap<String, BTreeMap<String, i64>>);

impl Notes {
    pub fn add(&mut self, aspect: String, old: Option<String>, new: Option<String>) {
        let balance = self.0.entry(aspect).or_default();
        for (value, step) in [(old, -1), (new, 1)] {
            value.into_iter().for_each(|value| *balance.entry(value).or_default() += step);
        }
    }

    /// The values that went, and those that came.
    fn sides(&self, aspect: &str) -> [Vec<&str>; 2] {
        let all = || self.0.get(aspect).into_iter().flatten();
        [-1, 1].map(|sign| all().filter(|(_, count)| count.signum() == sign).map(|(value, _)| value.as_str()).collect())
    }

    /// The name, UUID, kind and holder's id of an object that was deleted.
    pub fn remains(&self) -> Result<Value> {
        Ok(serde_json::from_str(self.sides(OBJECT)[0].first().unwrap_or(&"[]"))?)
    }

    /// `None` for an object that did not outlast the transaction that made it.
    pub fn action(&self) -> Option<Action> {
        match self.sides(OBJECT).map(|side| side.is_empty()) {
            [true, true] => Some(Action::Update),
            [true, false] => Some(Action::Create),
            [false, true] => Some(Action::Delete),
            [false, false] => None,
        }
    }

    pub fn changes(&self) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for aspect in self.0.keys() {
            let [went, came] = self.sides(aspect);
            match aspect.as_str() {
                // A copy would double every record. A value that changes later is the `before` of that change.
                "metadata" if self.action() == Some(Action::Create) => {}
                "metadata" => changes.extend(of_fields(went.first(), came.first())?),
                _ => {
                    let path = format!("/{}", if aspect == OBJECT { "name" } else { aspect });
                    changes.push(Change { path, before: shown(aspect, &went)?, after: shown(aspect, &came)? });
                }
            }
        }
        changes.retain(|change| change.before != change.after);
        Ok(changes)
    }
}

fn of_fields(old: Option<&&str>, new: Option<&&str>) -> Result<Vec<Change>> {
    let read = |document: Option<&&str>| serde_json::from_str::<Metadata>(document.unwrap_or(&"{}"));
    let (old, new) = (read(old)?, read(new)?);
    let fields: BTreeSet<_> = old.fields().chain(new.fields()).collect();
    let changed = fields.into_iter().filter(|field| old.values(field) != new.values(field));
    Ok(changed.map(|field| of_values(field, old.values(field), new.values(field))).collect())
}

/// Of a long field, the values that stay the same at its start and its end are left out.
fn of_values<T: PartialEq + serde::Serialize>(field: &str, mut old: &[T], mut new: &[T]) -> Change {
    const WHOLE: usize = 20;
    let mut path = format!("/metadata/{field}");
    if old.len().min(new.len()) > WHOLE {
        let start = old.iter().zip(new).take_while(|(one, other)| one == other).count();
        (old, new) = (&old[start..], &new[start..]);
        let end = old.iter().rev().zip(new.iter().rev()).take_while(|(one, other)| one == other).count();
        (old, new) = (&old[..old.len() - end], &new[..new.len() - end]);
        path = format!("{path}/{start}");
    }
    Change { path, before: json!(old), after: json!(new) }
}

fn shown(aspect: &str, values: &[&str]) -> Result<Value> {
    let names = LISTS.iter().find(|(name, _)| *name == aspect).map(|(_, names)| *names);
    let one = |text: &&str| {
        let mut parts = serde_json::from_str::<Vec<Value>>(text)?.into_iter();
        Ok(match names {
            Some(names @ [_, ..]) => {
                let named = names.iter().map(|name| name.to_string()).zip(parts);
                Value::Object(named.filter(|(_, part)| !part.is_null()).collect())
            }
            _ if SWITCHES.contains(&aspect) => json!(parts.next().map(|number| number == 1)),
            _ => parts.next().unwrap_or_default(),
        })
    };
    let mut all = values.iter().map(one).collect::<Result<Vec<_>>>()?;
    Ok(if names.is_some() { all.into() } else { all.pop().unwrap_or_default() })
}
