//! Stored metadata, and what is read from it or cut out of it without parsing all of it.
//!
//! A document is a JSON object with no whitespace between its tokens. It has a list of values for each field.

use std::{borrow::Cow, collections::BTreeMap};

use anyhow::Context;
use memchr::memmem;
use model::{Metadata, Result, metadata::ENTITY_TYPE};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::value::RawValue;
use sql::{FromSql, Value};

/// All of an object's metadata as stored, hidden fields included. Nothing outside this folder can read it.
#[derive(Clone)]
pub(crate) struct StoredDocument(String);

impl FromSql for StoredDocument {
    fn from_sql(value: Value) -> Option<Self> {
        String::from_sql(value).map(Self)
    }
}

impl StoredDocument {
    pub(super) fn parse(&self) -> Result<Metadata> {
        Ok(serde_json::from_str(&self.0).context("parsing an object's stored metadata")?)
    }

    /// The text without these fields. It is copied only if it mentions one of them.
    pub(super) fn without(&self, fields: &[String]) -> Result<Cow<'_, str>> {
        let mut rest = Cow::Borrowed(self.0.as_str());
        for field in fields {
            let Some(start) = memmem::find(rest.as_bytes(), field.as_bytes()) else { continue };
            rest = Cow::Owned(match cut_out(&rest, field, start) {
                Some(text) => text,
                None => rebuild_without(&rest, field)?,
            });
        }
        Ok(rest)
    }
}

/// The quick way. It gives `None` unless the field's name is a key at `start`, and is nowhere after its values.
fn cut_out(document: &str, field: &str, start: usize) -> Option<String> {
    let before = document[..start].strip_suffix('"')?;
    let values = document[start + field.len()..].strip_prefix("\":")?;
    let is_key = (before == "{" || before.ends_with("],")) && values.starts_with('[');
    if !is_key {
        return None;
    }

    let mut reader = serde_json::Deserializer::from_str(values).into_iter::<IgnoredAny>();
    // The slow way reports text that is not JSON.
    let Some(Ok(IgnoredAny)) = reader.next() else { return None };
    let after = &values[reader.byte_offset()..];
    if memmem::find(after.as_bytes(), field.as_bytes()).is_some() {
        return None;
    }

    // One of the commas beside the field goes with it.
    Some(match after.strip_prefix(',') {
        Some(later_fields) => [before, later_fields].concat(),
        None => [before.trim_end_matches(','), after].concat(),
    })
}

/// The slow way, for a document in which the field's name is also part of a value or of another name.
fn rebuild_without(document: &str, field: &str) -> Result<String> {
    let mut fields: BTreeMap<&str, &RawValue> =
        serde_json::from_str(document).context("taking a hidden field out of stored metadata")?;
    fields.remove(field);
    Ok(serde_json::to_string(&fields)?)
}

/// The first value of `dspace.entity.type`.
pub(super) fn entity_type(document: &str) -> Result<Option<String>> {
    #[derive(Deserialize)]
    struct Typed {
        #[serde(rename = "dspace.entity.type", default)]
        values: Vec<model::metadata::Value>,
    }

    if memmem::find(document.as_bytes(), ENTITY_TYPE.as_bytes()).is_none() {
        return Ok(None);
    }
    let typed: Typed = serde_json::from_str(document).context("reading the entity type from metadata")?;
    Ok(typed.values.into_iter().next().map(|first| first.value))
}
