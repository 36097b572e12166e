//! What is read from stored metadata, or cut out of it, without parsing all of it.

use std::{borrow::Cow, collections::BTreeMap};

use memchr::memmem;
use model::{Result, metadata::ENTITY_TYPE};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::value::RawValue;

pub fn without<'a>(document: &'a str, fields: &[String]) -> Result<Cow<'a, str>> {
    let mut left = Cow::Borrowed(document);
    for field in fields {
        let Some(start) = memmem::find(left.as_bytes(), field.as_bytes()) else { continue };
        left = Cow::Owned(cut_out(&left, field, start).map_or_else(|| rebuild_without(&left, field), Ok)?);
    }
    Ok(left)
}

/// `None` unless the field's name is a key at `start`, and nowhere after its values.
fn cut_out(document: &str, field: &str, start: usize) -> Option<String> {
    let before = document[..start].strip_suffix('"').filter(|before| *before == "{" || before.ends_with("],"))?;
    let values = document[start + field.len()..].strip_prefix("\":").filter(|values| values.starts_with('['))?;
    let mut reader = serde_json::Deserializer::from_str(values).into_iter::<IgnoredAny>();
    reader.next()?.ok()?;
    let after = &values[reader.byte_offset()..];
    let parts = after.strip_prefix(',').map_or([before.trim_end_matches(','), after], |others| [before, others]);
    memmem::find(after.as_bytes(), field.as_bytes()).is_none().then(|| parts.concat())
}

fn rebuild_without(document: &str, field: &str) -> Result<String> {
    let mut fields: BTreeMap<&str, &RawValue> = serde_json::from_str(document)?;
    fields.remove(field);
    Ok(serde_json::to_string(&fields)?)
}

pub fn entity_type(document: &str) -> Result<Option<String>> {
    #[derive(Deserialize)]
    struct Typed {
        #[serde(rename = "dspace.entity.type", default)]
        values: Vec<model::metadata::Value>,
    }
    if memmem::find(document.as_bytes(), ENTITY_TYPE.as_bytes()).is_none() {
        return Ok(None);
    }
    Ok(serde_json::from_str::<Typed>(document)?.values.into_iter().next().map(|first| first.value))
}
