//! Applies JSON Patch operations to metadata.

use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use crate::{
    Error, Metadata, Result,
    metadata::{NO_CONFIDENCE, Value, is_blank_input},
    patch::{Op, Operation},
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

/// Applies one operation. After an error the metadata may be half changed, and must be thrown away.
pub fn apply(metadata: &mut Metadata, operation: &Operation) -> Result<()> {
    let target = Target::parse(&operation.path)?;
    let json = &operation.value;
    match (operation.op, target) {
        (Op::Add | Op::Replace, Target::Whole) => *metadata = decode(json)?,
        (Op::Add, Target::Field(field)) if json.is_array() => set_field(metadata, field, values(json)?),
        // Not RFC 6902, but DSpace takes one value here and keeps the others.
        (Op::Add, Target::Field(field)) => insert(metadata, field, Place::At(0), values(json)?)?,
        (Op::Add, Target::Value(field, place)) => insert(metadata, field, place, values(json)?)?,
        (Op::Replace, Target::Field(field)) if is_blank_input(json) => set_field(metadata, field, Vec::new()),
        (Op::Replace, Target::Field(field)) => set_field(metadata, field, values(json)?),
        (Op::Replace, Target::Value(field, Place::At(index))) => *value_at(metadata, field, index)? = one_value(json)?,
        (Op::Add | Op::Replace, Target::Property(field, index, name)) => {
            set_property(value_at(metadata, field, index)?, name, json)?;
        }
        (Op::Remove, Target::Whole) => *metadata = Metadata::default(),
        (Op::Remove, Target::Field(field)) => set_field(metadata, field, Vec::new()),
        (Op::Remove, Target::Value(field, Place::At(index))) => {
            take(metadata, field, index)?;
        }
        (Op::Remove, Target::Property(field, index, name)) => {
            set_property(value_at(metadata, field, index)?, name, &Json::Null)?;
        }
        (Op::Move | Op::Copy, _) => transfer(metadata, operation, target)?,
        _ => return Err(operation.unsupported()),
    }
    Ok(())
}

fn transfer(metadata: &mut Metadata, operation: &Operation, target: Target) -> Result<()> {
    let moves = operation.op == Op::Move;
    match (Target::parse(operation.source()?)?, target) {
        (Target::Field(from), Target::Field(to)) => {
            let values = metadata.values(from).to_vec();
            if values.is_empty() {
                return Err(Error::bad_request(format!("{from} has no values to {}", operation.op)));
            }
            if moves {
                set_field(metadata, from, Vec::new());
            }
            set_field(metadata, to, values);
        }
        (Target::Value(from, Place::At(index)), Target::Value(to, place)) => {
            let value = if moves { take(metadata, from, index) } else { value_at(metadata, from, index).cloned() };
            // DSpace answers a bad move with 400, where other operations get 422.
            value.and_then(|value| insert(metadata, to, place, vec![value])).map_err(Error::into_bad_request)?;
        }
        _ => return Err(Error::bad_request("`from` and `path` must both name a field, or both a value")),
    }
    if moves { Ok(()) } else { metadata.check_size() }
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

fn set_field(metadata: &mut Metadata, field: &str, values: Vec<Value>) {
    metadata.0.insert(field.to_owned(), values);
}

fn past_the_end(field: &str, index: usize) -> Error {
    Error::unprocessable(format!("{field} has no place {index}"))
}

fn insert(metadata: &mut Metadata, field: &str, place: Place, new: Vec<Value>) -> Result<()> {
    let values = metadata.0.entry(field.to_owned()).or_default();
    let index = match place {
        Place::End => values.len(),
        Place::At(index) if index <= values.len() => index,
        Place::At(index) => return Err(past_the_end(field, index)),
    };
    values.splice(index..index, new);
    Ok(())
}

fn value_at<'a>(metadata: &'a mut Metadata, field: &str, index: usize) -> Result<&'a mut Value> {
    metadata.0.get_mut(field).and_then(|values| values.get_mut(index)).ok_or_else(|| past_the_end(field, index))
}

fn take(metadata: &mut Metadata, field: &str, index: usize) -> Result<Value> {
    match metadata.0.get_mut(field) {
        Some(values) if index < values.len() => Ok(values.remove(index)),
        _ => Err(past_the_end(field, index)),
    }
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
