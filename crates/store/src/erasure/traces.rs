//! The marks by which other objects' records tell of an erased one, and how to take them out.

use std::collections::BTreeSet;

use model::{Metadata, audit::Change, metadata::PROVENANCE};
use serde_json::Value;

/// What may stand for some erased objects in the metadata and the audit trail of one other object.
#[derive(Clone, Default)]
pub(super) struct Traces {
    /// Their UUIDs, and the checksums of files.
    pub identifiers: BTreeSet<String>,
    /// The names that files have had.
    pub file_names: BTreeSet<String>,
    /// The values that items lend, each with the field in which a borrower has it.
    pub lent: BTreeSet<(String, String)>,
    /// The numbers of their relationships.
    pub relationships: BTreeSet<i64>,
}

impl Traces {
    pub fn add(&mut self, other: &Self) {
        self.identifiers.extend(other.identifiers.iter().cloned());
        self.file_names.extend(other.file_names.iter().cloned());
        self.lent.extend(other.lent.iter().cloned());
        self.relationships.extend(&other.relationships);
    }

    /// An entry of the audit trail can have a trace only if its JSON has one of these texts.
    pub fn needles(&self) -> Vec<String> {
        let lent = self.lent.iter().map(|(_, text)| Value::from(text.as_str()).to_string());
        let relationships = self.relationships.iter().map(|id| format!("\"id\":{id}"));
        self.identifiers.iter().cloned().chain(lent).chain(relationships).collect()
    }

    /// Removes the plain copies of lent values, and the lines of the provenance that list the files.
    pub fn remove_from_metadata(&self, metadata: &mut Metadata) {
        for (field, text) in &self.lent {
            if !metadata.values(field).is_empty() {
                metadata.retain_values(field, |value| value.authority.is_some() || value.value != *text);
            }
        }
        if !metadata.values(PROVENANCE).is_empty() {
            for value in metadata.values_mut(PROVENANCE) {
                value.value = self.without_file_lines(&value.value);
            }
        }
    }

    /// A line of the provenance is such as `a.pdf: 12 bytes, MD5 0c…`.
    fn without_file_lines(&self, provenance: &str) -> String {
        let lists_a_file = |line: &str| {
            let Some((start, md5)) = line.rsplit_once(" bytes, MD5 ") else { return false };
            let name = start.rsplit_once(": ").map_or(start, |(name, _)| name);
            self.identifiers.contains(md5) && self.file_names.contains(name)
        };
        provenance.split('\n').filter(|line| !lists_a_file(line)).collect::<Vec<_>>().join("\n")
    }

    /// Removes the traces from both sides of each change, and then the changes that no longer are any.
    pub fn remove_from_changes(&self, changes: &mut Vec<Change>) {
        for Change { path, before, after } in changes.iter_mut() {
            self.remove_from_side(path, before);
            self.remove_from_side(path, after);
        }
        changes.retain(|change| change.before != change.after);
    }

    fn remove_from_side(&self, path: &str, side: &mut Value) {
        let Value::Array(entries) = side else {
            if self.is_identifier(side) {
                *side = Value::Null;
            }
            return;
        };
        let field = path.strip_prefix("/metadata/").and_then(|rest| rest.split('/').next());
        entries.retain(|entry| !self.is_trace(path, field, entry));
        if field == Some(PROVENANCE) {
            for entry in entries {
                if let Some(Value::String(text)) = entry.get_mut("value") {
                    *text = self.without_file_lines(text);
                }
            }
        }
    }

    fn is_identifier(&self, value: &Value) -> bool {
        value.as_str().is_some_and(|text| self.identifiers.contains(text))
    }

    /// `entry` is one of a list, such as a value of a field or a relationship.
    fn is_trace(&self, path: &str, field: Option<&str>, entry: &Value) -> bool {
        let Value::Object(parts) = entry else { return self.is_identifier(entry) };
        if let (Some(field), Some(text)) = (field, entry["value"].as_str())
            && self.lent.contains(&(field.to_owned(), text.to_owned()))
        {
            return true;
        }
        let is_relationship = path == "/relationships";
        (is_relationship && entry["id"].as_i64().is_some_and(|id| self.relationships.contains(&id)))
            || parts.values().any(|part| self.is_identifier(part))
    }
}
