//! Applies JSON Patch operations to metadata.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use crate::{
    Error, Metadata, Result,
    metadata::{MAX_BYTES, MAX_VALUES, NO_CONFIDENCE, Value, is_blank_input},
    patch::{Op, Operation},
    sequence::Sequence,
};

#[derive(Clone, Copy)]
enum Place {
    At(usize),
    End,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Whole,
    Field(&'a str),
    Value(&'a str, Place),
    Property(&'a str, usize, &'a str),
}

impl<'a> Target<'a> {
    fn parse(path: &'a str) -> Result<Self> {
        let invalid = || Error::bad_request(format!("{path} is not a path into metadata"));
        let index = |text: &str| text.parse::<usize>().map_err(|_| invalid());
        match path.split('/').collect::<Vec<_>>()[..] {
            ["", "metadata"] => Ok(Self::Whole),
            ["", "metadata", field] => Ok(Self::Field(field)),
            // dspace-rest-client leaves the place empty when it has none.
            ["", "metadata", field, "-" | ""] => Ok(Self::Value(field, Place::End)),
            ["", "metadata", field, place] => Ok(Self::Value(field, Place::At(index(place)?))),
            ["", "metadata", field, place, property] => Ok(Self::Property(field, index(place)?, property)),
            _ => Err(invalid()),
        }
    }
}

/// The fields that an operation's paths name. Each must be registered, even one that is only removed.
pub fn named_fields(operation: &Operation) -> impl Iterator<Item = &str> {
    let paths = std::iter::once(&operation.path).chain(&operation.from);
    paths.filter_map(|path| path.strip_prefix("/metadata/")?.split('/').next())
}

/// Applies one operation by itself. After an error the metadata is as it was. For many operations, use a [`Patching`].
pub fn apply(metadata: &mut Metadata, operation: &Operation) -> Result<()> {
    let mut patching = Patching::from(metadata.clone());
    patching.apply(operation)?;
    *metadata = patching.finish()?;
    Ok(())
}

/// Metadata while a patch is applied. No operation costs more than its own size, or than what it copies.
#[derive(Default)]
pub struct Patching {
    fields: BTreeMap<String, Sequence<Value>>,
    copied_values: usize,
    copied_bytes: usize,
}

impl From<Metadata> for Patching {
    fn from(metadata: Metadata) -> Self {
        let mut patching = Self::default();
        patching.replace_all(metadata);
        patching
    }
}

impl Patching {
    /// Applies one operation. After an error the metadata may be half changed, and must be thrown away.
    pub fn apply(&mut self, operation: &Operation) -> Result<()> {
        let target = Target::parse(&operation.path)?;
        let json = &operation.value;
        match (operation.op, target) {
            (Op::Add | Op::Replace, Target::Whole) => self.replace_all(decode(json)?),
            (Op::Add, Target::Field(field)) if json.is_array() => self.set_field(field, values(json)?),
            // Not RFC 6902, but DSpace takes one value here and keeps the others.
            (Op::Add, Target::Field(field)) => self.insert(field, Place::At(0), values(json)?)?,
            (Op::Add, Target::Value(field, place)) => self.insert(field, place, values(json)?)?,
            (Op::Replace, Target::Field(field)) if is_blank_input(json) => self.clear(field),
            (Op::Replace, Target::Field(field)) => self.set_field(field, values(json)?),
            (Op::Replace, Target::Value(field, Place::At(index))) => *self.value_at(field, index)? = one_value(json)?,
            (Op::Add | Op::Replace, Target::Property(field, index, name)) => {
                set_property(self.value_at(field, index)?, name, json)?;
            }
            (Op::Remove, Target::Whole) => self.fields.clear(),
            (Op::Remove, Target::Field(field)) => self.clear(field),
            (Op::Remove, Target::Value(field, Place::At(index))) => {
                self.take(field, index)?;
            }
            (Op::Remove, Target::Property(field, index, name)) => {
                set_property(self.value_at(field, index)?, name, &Json::Null)?;
            }
            (Op::Move | Op::Copy, _) => self.transfer(operation, target)?,
            _ => return Err(operation.unsupported()),
        }
        Ok(())
    }

    /// Removes all values of a field.
    pub fn clear(&mut self, field: &str) {
        self.fields.remove(field);
    }

    /// The patched metadata, unless it is past the limits.
    pub fn finish(self) -> Result<Metadata> {
        let metadata =
            Metadata(self.fields.into_iter().map(|(field, values)| (field, Vec::from_iter(values))).collect());
        metadata.check_size()?;
        Ok(metadata)
    }

    fn transfer(&mut self, operation: &Operation, target: Target) -> Result<()> {
        let moves = operation.op == Op::Move;
        match (Target::parse(operation.source()?)?, target) {
            (Target::Field(from), Target::Field(to)) => {
                let Some(values) = self.fields.remove(from).filter(|values| !values.is_empty()) else {
                    return Err(Error::bad_request(format!("{from} has no values to {}", operation.op)));
                };
                if !moves {
                    values.iter().try_for_each(|value| self.count_copy(value))?;
                    self.fields.insert(from.to_owned(), values.iter().cloned().collect());
                }
                self.fields.insert(to.to_owned(), values);
                Ok(())
            }
            (Target::Value(from, Place::At(index)), Target::Value(to, place)) => {
                let value = if moves { self.take(from, index) } else { self.value_at(from, index).cloned() };
                // DSpace answers a bad move with 400, where other operations get 422.
                let value = value.map_err(Error::into_bad_request)?;
                if !moves {
                    self.count_copy(&value)?;
                }
                self.insert(to, place, vec![value]).map_err(Error::into_bad_request)
            }
            _ => Err(Error::bad_request("`from` and `path` must both name a field, or both a value")),
        }
    }

    /// Stops a patch that doubles its object, or copies the same values again and again.
    fn count_copy(&mut self, value: &Value) -> Result<()> {
        self.copied_values += 1;
        self.copied_bytes += value.bytes();
        if self.copied_values > MAX_VALUES || self.copied_bytes > MAX_BYTES {
            let message = format!("A patch may copy {MAX_VALUES} metadata values, of {MAX_BYTES} bytes in all");
            return Err(Error::Unprocessable(message));
        }
        Ok(())
    }

    fn replace_all(&mut self, metadata: Metadata) {
        self.fields = metadata.0.into_iter().map(|(field, values)| (field, Sequence::from_iter(values))).collect();
    }

    fn set_field(&mut self, field: &str, values: Vec<Value>) {
        self.fields.insert(field.to_owned(), Sequence::from_iter(values));
    }

    fn insert(&mut self, field: &str, place: Place, new: Vec<Value>) -> Result<()> {
        let values = self.fields.entry(field.to_owned()).or_default();
        let first = match place {
            Place::End => values.len(),
            Place::At(index) if index <= values.len() => index,
            Place::At(index) => return Err(past_the_end(field, index)),
        };
        for (index, value) in (first..).zip(new) {
            values.insert(index, value);
        }
        Ok(())
    }

    fn value_at(&mut self, field: &str, index: usize) -> Result<&mut Value> {
        self.fields.get_mut(field).and_then(|values| values.get_mut(index)).ok_or_else(|| past_the_end(field, index))
    }

    fn take(&mut self, field: &str, index: usize) -> Result<Value> {
        self.fields.get_mut(field).and_then(|values| values.remove(index)).ok_or_else(|| past_the_end(field, index))
    }
}

fn decode<T: DeserializeOwned>(json: &Json) -> Result<T> {
    T::deserialize(json).map_err(|error| Error::unprocessable(format!("The metadata value is not valid: {error}")))
}

fn one_value(json: &Json) -> Result<Value> {
    match json {
        Json::String(text) => Ok(Value::new(text)),
        Json::Array(list) if list.len() == 1 => one_value(&list[0]),
        _ => decode(json),
    }
}

fn values(json: &Json) -> Result<Vec<Value>> {
    match json {
        Json::Array(list) => list.iter().map(one_value).collect(),
        _ => Ok(vec![one_value(json)?]),
    }
}

fn past_the_end(field: &str, index: usize) -> Error {
    Error::unprocessable(format!("{field} has no place {index}"))
}

fn set_property(value: &mut Value, name: &str, json: &Json) -> Result<()> {
    match name {
        "value" => value.value = decode(json)?,
        "language" => value.language = decode(json)?,
        "authority" => value.authority = decode(json)?,
        "confidence" => value.confidence = decode::<Option<i32>>(json)?.unwrap_or(NO_CONFIDENCE),
        _ => return Err(Error::bad_request(format!("A metadata value has no property `{name}` to change"))),
    }
    Ok(())
}

#[cfg(test)]
mod tests;
