//! Turns parsed TOML into a config file's type.
//!
//! The `toml` crate can do that too, but has Serde compile each type's reader for five kinds of input.
//! That was a tenth of every component. Here all input is of one kind.

use std::{fmt, ops::Range};

use serde::{
    Deserializer,
    de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Unexpected, Visitor},
    forward_to_deserialize_any,
};
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::Mistake;

/// Reads a file's text.
pub(super) fn read<T: DeserializeOwned>(text: &str) -> Result<T, Mistake> {
    T::deserialize(parse(text)?).map_err(|Fault { span, message }| Mistake { span: span.unwrap_or_default(), message })
}

fn parse(text: &str) -> Result<Node, Mistake> {
    match DeTable::parse(text) {
        Ok(table) => Ok(Node::of(Spanned::new(table.span(), DeValue::Table(table.into_inner())))),
        Err(error) => Err(Mistake { span: error.span().unwrap_or_default(), message: error.message().into() }),
    }
}

/// A key or a value, and where it is in the text.
struct Node {
    span: Range<usize>,
    value: Value,
}

enum Value {
    Text(String),
    /// The name of a field of [`Spanned`], which must outlive the reading.
    Field(&'static str),
    Integer(i64),
    Boolean(bool),
    List(Vec<Node>),
    Table(Vec<(Node, Node)>),
    /// What no config file has, such as a date, by its name.
    Other(&'static str),
}

impl Node {
    fn of(parsed: Spanned<DeValue>) -> Self {
        let span = parsed.span();
        let value = match parsed.into_inner() {
            DeValue::String(text) => Value::Text(text.into()),
            DeValue::Integer(number) => match i64::from_str_radix(number.as_str(), number.radix()) {
                Ok(number) => Value::Integer(number),
                Err(_) => Value::Other("an integer that is too large"),
            },
            DeValue::Boolean(is_true) => Value::Boolean(is_true),
            DeValue::Array(entries) => Value::List(entries.into_iter().map(Self::of).collect()),
            DeValue::Table(table) => {
                let key = |key: Spanned<_>| Self::of(Spanned::new(key.span(), DeValue::String(key.into_inner())));
                Value::Table(table.into_iter().map(|(name, value)| (key(name), Self::of(value))).collect())
            }
            other => Value::Other(other.type_str()),
        };
        Self { span, value }
    }

    /// The table from which a [`Spanned`] is read. Its fields are the start, the end and the value.
    fn with_its_span(self, fields: &[&'static str]) -> Self {
        let span = self.span.clone();
        let node = |value| Self { span: span.clone(), value };
        let offset = |offset: usize| node(Value::Integer(offset as i64));
        let keys = fields.iter().map(|field| node(Value::Field(field)));
        node(Value::Table(keys.zip([offset(span.start), offset(span.end), self]).collect()))
    }

    fn is_not(&self, expected: &dyn de::Expected) -> Fault {
        let found = match &self.value {
            Value::Text(text) => Unexpected::Str(text),
            Value::Field(name) => Unexpected::Str(name),
            Value::Integer(number) => Unexpected::Signed(*number),
            Value::Boolean(is_true) => Unexpected::Bool(*is_true),
            Value::List(_) => Unexpected::Seq,
            Value::Table(_) => Unexpected::Map,
            Value::Other(name) => Unexpected::Other(name),
        };
        de::Error::invalid_type(found, expected)
    }

    /// Gives a fault this node's place, unless it has that of a node inside.
    fn give_to<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        let span = self.span.clone();
        seed.deserialize(self).map_err(|fault| Fault { span: fault.span.or(Some(span)), ..fault })
    }
}

impl<'de> Deserializer<'de> for Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::Text(text) => visitor.visit_str(&text),
            Value::Field(name) => visitor.visit_borrowed_str(name),
            Value::Integer(number) => visitor.visit_i64(number),
            Value::Boolean(is_true) => visitor.visit_bool(is_true),
            Value::List(entries) => {
                let mut list = List(entries.into_iter());
                let read = visitor.visit_seq(&mut list)?;
                if list.0.len() > 0 { Err(de::Error::custom("the list is too long")) } else { Ok(read) }
            }
            Value::Table(entries) => visitor.visit_map(Table { entries: entries.into_iter(), value: None }),
            Value::Other(_) => Err(self.is_not(&visitor)),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let node = if serde_spanned::de::is_spanned(name) { self.with_its_span(fields) } else { self };
        match node.value {
            Value::Table(entries) => visitor.visit_map(Table { entries: entries.into_iter(), value: None }),
            _ => Err(node.is_not(&visitor)),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Text(name) => visitor.visit_enum(name.as_str().into_deserializer()),
            _ => Err(self.is_not(&visitor)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}

struct List(std::vec::IntoIter<Node>);

impl<'de> SeqAccess<'de> for List {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        self.0.next().map(|entry| entry.give_to(seed)).transpose()
    }
}

struct Table {
    entries: std::vec::IntoIter<(Node, Node)>,
    /// That of the key which was read last.
    value: Option<Node>,
}

impl<'de> MapAccess<'de> for Table {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = Some(value);
        key.give_to(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        self.value.take().ok_or_else(|| de::Error::custom("a value has no key"))?.give_to(seed)
    }
}

/// A [`Mistake`] whose place may not be known yet.
#[derive(Debug)]
struct Fault {
    span: Option<Range<usize>>,
    message: String,
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { span: None, message: message.to_string() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
