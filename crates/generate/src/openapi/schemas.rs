//! Turns the entries of `declarations/openapi/schemas` into JSON Schemas. `declarations/README.md` describes them.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{FOLDER, notation, read_yaml};

/// How long a chain of `extends` may be. A longer one is taken for a circle.
const MAX_ANCESTORS: usize = 10;

/// A schema as it is written.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    about: String,
    is: Option<String>,
    #[serde(default)]
    extends: String,
    #[serde(default)]
    fields: Fields,
    #[serde(default)]
    links: String,
    #[serde(default)]
    embeds: Fields,
}

/// An object's keys. One that ends in `?` may be absent.
type Fields = BTreeMap<String, Field>;

#[derive(Clone, Deserialize)]
#[serde(untagged)]
enum Field {
    Type(String),
    Object(Fields),
    /// YAML does not read the type `null` as a string.
    Null,
}

/// Every declared schema.
pub struct Schemas {
    entries: BTreeMap<String, Entry>,
    used: BTreeSet<String>,
}

impl Schemas {
    /// Reads all files of the folder.
    pub fn load() -> Result<Self> {
        let mut entries = BTreeMap::new();
        for file in fs::read_dir(crate::in_repository(format!("{FOLDER}/schemas")))? {
            let of_file: BTreeMap<String, Entry> = read_yaml(&format!("schemas/{}", file?.file_name().display()))?;
            for (name, entry) in of_file {
                ensure!(!entries.contains_key(&name), "the schema `{name}` is declared twice");
                entries.insert(name, entry);
            }
        }
        Ok(Self { entries, used: BTreeSet::new() })
    }

    /// The JSON Schema of a declared name, or of a page.
    pub fn named(&mut self, name: &str) -> Result<Value> {
        let entry = self.entry(name)?;
        let schema = match &entry.is {
            Some(alias) => notation::parse(alias),
            None => self.all_fields(&entry, 0).and_then(|fields| object(&fields)),
        };
        let mut schema = schema.with_context(|| format!("in the schema `{name}`"))?;
        schema["description"] = json!(entry.about);
        Ok(schema)
    }

    /// The names that nothing has asked for so far.
    pub fn unused(&self) -> Vec<&String> {
        self.entries.keys().filter(|name| !self.used.contains(*name)).collect()
    }

    fn entry(&mut self, name: &str) -> Result<Entry> {
        if let Some((entry, key)) = name.split_once(notation::PAGE_MARK) {
            let embedded = Fields::from([(key.to_owned(), Field::Type(format!("list({entry})")))]);
            return Ok(Entry {
                about: format!("A page of a list of {entry}."),
                extends: "Page".into(),
                fields: Fields::from([("_embedded?".to_owned(), Field::Object(embedded))]),
                ..Entry::default()
            });
        }
        self.used.insert(name.to_owned());
        self.entries.get(name).cloned().with_context(|| format!("there is no schema `{name}` in {FOLDER}/schemas"))
    }

    /// The fields that an entry inherits and its own, with its links and embeds as `_links` and `_embedded`.
    fn all_fields(&mut self, entry: &Entry, ancestors: usize) -> Result<Fields> {
        ensure!(ancestors <= MAX_ANCESTORS, "it extends itself");
        let mut fields = Fields::new();
        for parent in entry.extends.split_whitespace() {
            let parent = self.entry(parent)?;
            merge(&mut fields, self.all_fields(&parent, ancestors + 1)?);
        }
        merge(&mut fields, entry.fields.clone());

        let link_names = entry.links.split_whitespace().chain(entry.embeds.keys().map(String::as_str));
        let links: Fields = link_names.map(|name| (name.to_owned(), Field::Type("Link".into()))).collect();
        // A link is embedded only on request, and never if the caller may not follow it.
        let embedded: Fields = entry.embeds.iter().map(|(name, target)| (format!("{name}?"), target.clone())).collect();
        for (key, members) in [("_links", links), ("_embedded?", embedded)] {
            if !members.is_empty() {
                merge(&mut fields, Fields::from([(key.to_owned(), Field::Object(members))]));
            }
        }
        Ok(fields)
    }
}

/// Adds fields. Two objects under one key are merged, and otherwise the added field replaces the other.
fn merge(fields: &mut Fields, added: Fields) {
    for (key, field) in added {
        match (fields.get_mut(&key), field) {
            (Some(Field::Object(members)), Field::Object(more)) => merge(members, more),
            (_, field) => {
                fields.insert(key, field);
            }
        }
    }
}

fn object(fields: &Fields) -> Result<Value> {
    ensure!(!fields.is_empty(), "an object needs fields");
    let mut properties = BTreeMap::new();
    let mut required = Vec::new();
    for (key, field) in fields {
        let name = key.trim_end_matches('?');
        if name == key {
            required.push(name);
        }
        let schema = match field {
            Field::Type(text) => notation::parse(text),
            Field::Object(members) => object(members),
            Field::Null => notation::parse("null"),
        };
        let earlier = properties.insert(name, schema.with_context(|| format!("in the field `{name}`"))?);
        ensure!(earlier.is_none(), "the field `{name}` is both required and optional");
    }
    let mut schema = json!({"type": "object", "properties": properties});
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    Ok(schema)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::openapi::reference;

    fn schemas(yaml: &str) -> Schemas {
        Schemas { entries: serde_norway::from_str(yaml).unwrap(), used: BTreeSet::new() }
    }

    #[test]
    fn a_resource_has_its_parents_fields_and_a_link_for_each_embed() {
        let mut schemas = schemas(
            "
            Base: {about: A base., fields: {id: null}, links: self}
            Thing: {about: A thing., extends: Base, fields: {'name?': string}, links: 'next?', embeds: {part: Base}}
            ",
        );
        let link = reference("schemas", "Link");
        let expected = json!({
            "description": "A thing.",
            "type": "object",
            "required": ["_links", "id"],
            "properties": {
                "id": {"type": "null"},
                "name": {"type": "string"},
                "_links": {
                    "type": "object",
                    "required": ["part", "self"],
                    "properties": {"self": link, "next": link, "part": link},
                },
                "_embedded": {"type": "object", "properties": {"part": reference("schemas", "Base")}},
            },
        });
        assert_eq!(schemas.named("Thing").unwrap(), expected);
    }

    #[test]
    fn a_circle_and_an_object_with_no_fields_are_refused() {
        let mut schemas = schemas("{Circle: {about: A, extends: Circle}, Empty: {about: B}}");
        assert!(format!("{:#}", schemas.named("Circle").unwrap_err()).contains("extends itself"));
        assert!(format!("{:#}", schemas.named("Empty").unwrap_err()).contains("needs fields"));
    }
}
