//! An object's metadata: for each field, an ordered list of values.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use unicode_normalization::UnicodeNormalization;

pub use crate::fields::{ACCESSIONED, ENTITY_TYPE, PROVENANCE, TITLE, URI};
use crate::{Error, Result, text};

/// The most that one object's metadata may take as stored.
pub const MAX_BYTES: usize = 8 << 20;
/// The most values that one object may have, in all fields together.
pub const MAX_VALUES: usize = 50_000;

/// DSpace's confidence for a value that nobody has matched with an authority.
pub const NO_CONFIDENCE: i32 = -1;

/// One value of a field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Value {
    /// The text.
    pub value: String,
    /// The text's language, such as `en_US`.
    pub language: Option<String>,
    /// The key of what the text names, such as an ORCID.
    pub authority: Option<String>,
    /// How sure the authority is, on DSpace's scale from -1 to 600.
    #[serde(default = "no_confidence", deserialize_with = "confidence")]
    pub confidence: i32,
}

fn no_confidence() -> i32 {
    NO_CONFIDENCE
}

fn confidence<'de, D: Deserializer<'de>>(input: D) -> Result<i32, D::Error> {
    Ok(Option::deserialize(input)?.unwrap_or(NO_CONFIDENCE))
}

impl Value {
    /// A value with no language and no authority.
    pub fn new(text: impl Into<String>) -> Self {
        Self { value: text.into(), language: None, authority: None, confidence: NO_CONFIDENCE }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.value.len() + [&self.language, &self.authority].into_iter().flatten().map(String::len).sum::<usize>()
    }
}

/// For an input that was left empty, DSpace's UI sends a value that has nothing but nulls.
pub(crate) fn is_blank_input(sent: &serde_json::Value) -> bool {
    sent.as_object().is_some_and(|keys| !keys.is_empty() && keys.values().all(serde_json::Value::is_null))
}

/// Reads the metadata of a request's body, without the inputs that were left empty.
pub fn from_form<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Metadata>, D::Error> {
    let mut sent = serde_json::Value::deserialize(input)?;
    if let Some(fields) = sent.as_object_mut() {
        for values in fields.values_mut().filter_map(serde_json::Value::as_array_mut) {
            values.retain(|value| !is_blank_input(value));
        }
    }
    serde_json::from_value(sent).map_err(serde::de::Error::custom)
}

/// The values of each field. A value's place is its index: it is written out, and ignored on the way in.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub struct Metadata(pub(crate) BTreeMap<String, Vec<Value>>);

impl Metadata {
    /// The fields that have values, in the order of their names.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(_, values)| !values.is_empty()).map(|(field, _)| field.as_str())
    }

    /// The field's values in order. A field that it lacks has none.
    pub fn values(&self, field: &str) -> &[Value] {
        self.0.get(field).map_or(&[], Vec::as_slice)
    }

    /// The field's values, to change them in place.
    pub fn values_mut(&mut self, field: &str) -> &mut Vec<Value> {
        self.0.entry(field.to_owned()).or_default()
    }

    /// The text of the field's first value.
    pub fn first(&self, field: &str) -> Option<&str> {
        self.values(field).first().map(|value| value.value.as_str())
    }

    /// Adds a plain text after the field's other values.
    pub fn push(&mut self, field: &str, text: impl Into<String>) {
        self.push_value(field, Value::new(text));
    }

    /// Adds a value after the field's other values.
    pub fn push_value(&mut self, field: &str, value: Value) {
        self.0.entry(field.to_owned()).or_default().push(value);
    }

    /// Adds text from outside as one line, unless it is blank or the field has it already.
    pub fn push_tidied(&mut self, field: &str, text: &str) {
        let line: String = text::one_line(text).nfc().collect();
        // Two authors can have one name.
        let is_repeat =
            !field.starts_with("dc.contributor") && self.values(field).iter().any(|known| known.value == line);
        if !line.is_empty() && !is_repeat {
            self.push(field, line);
        }
    }

    /// Adds a plain text before the field's other values.
    pub fn prepend(&mut self, field: &str, text: &str) {
        self.0.entry(field.to_owned()).or_default().insert(0, Value::new(text));
    }

    /// Removes each value of the field that has this text.
    pub fn remove(&mut self, field: &str, text: &str) {
        self.retain_values(field, |known| known.value != text);
    }

    /// Removes the values of the field that `keeps` refuses.
    pub fn retain_values(&mut self, field: &str, keeps: impl FnMut(&Value) -> bool) {
        self.0.entry(field.to_owned()).or_default().retain(keeps);
    }

    /// Removes the fields whose names `keeps` refuses.
    pub fn retain(&mut self, mut keeps: impl FnMut(&str) -> bool) {
        self.0.retain(|field, _| keeps(field));
    }

    /// Makes `text` the field's only value.
    pub fn set(&mut self, field: &str, text: impl Into<String>) {
        self.0.insert(field.to_owned(), vec![Value::new(text)]);
    }

    /// Moves the named fields into a document of their own.
    pub fn split_off(&mut self, fields: &[String]) -> Self {
        Self(fields.iter().filter_map(|field| self.0.remove_entry(field)).collect())
    }

    /// Appends the other's values to this one's, field by field.
    pub fn append(&mut self, other: Self) {
        for (field, values) in other.0 {
            self.0.entry(field).or_default().extend(values);
        }
    }

    /// A number that changes with any value, but for those of the fields that `is_left_out` names.
    pub fn digest(&self, is_left_out: impl Fn(&str) -> bool) -> u128 {
        let mut bytes = Vec::new();
        for field in self.fields().filter(|field| !is_left_out(field)) {
            for Value { value, language, authority, confidence } in self.values(field) {
                for part in [field, value, language.as_deref().unwrap_or(""), authority.as_deref().unwrap_or("")] {
                    bytes.extend(part.as_bytes());
                    // No UTF-8 has this byte.
                    bytes.push(0xFF);
                }
                bytes.extend(confidence.to_le_bytes());
            }
        }
        xxhash_rust::xxh3::xxh3_128(&bytes)
    }

    /// Refuses a document past the limits. Cheap enough to stop a patch that doubles itself.
    pub fn check_size(&self) -> Result<()> {
        let values = || self.0.values().flatten();
        if values().count() > MAX_VALUES || values().map(Value::bytes).sum::<usize>() > MAX_BYTES {
            let message = format!("An object may have {MAX_VALUES} metadata values, of {MAX_BYTES} bytes in all");
            return Err(Error::Unprocessable(message));
        }
        Ok(())
    }

    /// The stored form, which is also the wire form.
    pub fn to_document(&self) -> Result<String> {
        self.check_size()?;
        for (field, values) in &self.0 {
            if values.iter().any(|value| value.value.contains('\0')) {
                return Err(Error::unprocessable(format!("A value of {field} contains a NUL character")));
            }
        }
        Ok(serde_json::to_string(self)?)
    }
}

impl Serialize for Metadata {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Placed<'a> {
            #[serde(flatten)]
            value: &'a Value,
            place: usize,
        }
        output.collect_map(self.fields().map(|field| {
            let placed = self.values(field).iter().enumerate().map(|(place, value)| Placed { value, place });
            (field, placed.collect::<Vec<_>>())
        }))
    }
}

#[cfg(test)]
mod tests;
