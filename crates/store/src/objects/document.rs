//! Stored metadata, and what is read from it or cut out of it without parsing all of it.
//!
//! A document is a JSON object with no whitespace between its tokens. It has a list of values for each field.

use std::{borrow::Cow, collections::BTreeMap};

use anyhow::{Context, anyhow};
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
    /// What an outline has in place of its document.
    pub(super) const LEFT_OUT: Self = Self(String::new());

    pub(super) fn is_left_out(&self) -> bool {
        self.0.is_empty()
    }

    fn text(&self) -> Result<&str> {
        if self.is_left_out() {
            return Err(anyhow!("metadata was read from an outline").into());
        }
        Ok(&self.0)
    }

    pub(super) fn parse(&self) -> Result<Metadata> {
        Ok(serde_json::from_str(self.text()?).context("parsing an object's stored metadata")?)
    }

    /// The text without these fields. It is copied only if it mentions one of them.
    pub(super) fn without(&self, fields: &[String]) -> Result<Cow<'_, str>> {
        let mut rest = Cow::Borrowed(self.text()?);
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

#[cfg(test)]
mod tests {
    use model::metadata::Value;
    use proptest::{collection::vec, option, prelude::*, sample::select};

    use super::*;
    use crate::testing::seeded;

    /// Some are parts of others.
    const FIELDS: [&str; 6] = ["a.b", "a.b.c", "ba.b", "dc.title", ENTITY_TYPE, "z.z"];

    /// Text that imitates the structure of a document.
    fn hostile_text() -> impl Strategy<Value = String> {
        let punctuation = ["\"", "\\", "{", "}", "[", "]", ",", ":", "],\"", "\":[", "\":[]", "é", "\n", "\t"];
        vec(select([&FIELDS[..], &punctuation].concat()), 0..6).prop_map(|pieces| pieces.concat())
    }

    fn metadata() -> impl Strategy<Value = Metadata> {
        let text = prop_oneof![Just("plain".to_owned()), hostile_text()];
        vec((select(&FIELDS[..]), text, option::of(hostile_text())), 0..6).prop_map(|values| {
            let mut metadata = Metadata::default();
            for (field, text, authority) in values {
                metadata.push_value(field, Value { authority, ..Value::new(text) });
            }
            metadata
        })
    }

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn cutting_fields_equals_parsing_and_removing_them(
            mut metadata in metadata(),
            hidden in vec(select(&FIELDS[..]).prop_map(String::from), 0..4),
        ) {
            let stored = StoredDocument(metadata.to_document().unwrap());
            metadata.split_off(&hidden);
            prop_assert_eq!(stored.without(&hidden).unwrap(), metadata.to_document().unwrap());
        }

        #[test]
        fn the_entity_type_is_that_of_the_parsed_metadata(metadata in metadata()) {
            let found = entity_type(&metadata.to_document().unwrap()).unwrap();
            prop_assert_eq!(found.as_deref(), metadata.first(ENTITY_TYPE));
        }
    }

    #[test]
    fn a_damaged_document_is_an_error_and_is_not_passed_on() {
        let stored = StoredDocument(r#"{"a.b":[{"value":"secret""#.into());
        assert!(stored.without(&["a.b".into()]).is_err());
    }
}
