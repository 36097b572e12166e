//! JSON that is made as it is sent, so that all of it is never in memory.

use std::iter::{empty, once, once_with};

use model::Result;
use serde::Serialize;

/// The text of one value, of several with commas between them, or of none.
pub type Json = Box<dyn Iterator<Item = Result<String>>>;

fn text(text: impl Into<String>) -> Json {
    Box::new(once(Ok(text.into())))
}

pub fn nothing() -> Json {
    Box::new(empty())
}

/// What `make` gives, which is called only when its turn has come.
pub fn later(make: impl FnOnce() -> Result<Json> + 'static) -> Json {
    Box::new(once_with(make).flat_map(|made| made.unwrap_or_else(|error| Box::new(once(Err(error))))))
}

/// The values as entries of a list.
pub fn values(values: &[impl Serialize]) -> Result<Json> {
    if values.is_empty() {
        return Ok(nothing());
    }
    Ok(text(inside_brackets(serde_json::to_string(values)?)))
}

/// The keys of an object with their values, to be put into another.
pub fn keys_of(object: &impl Serialize) -> Result<Json> {
    let keys = inside_brackets(serde_json::to_string(object)?);
    Ok(if keys.is_empty() { nothing() } else { text(keys) })
}

/// One key of an object, with its value. The key needs no escaping.
pub fn key(key: &'static str, value: Json) -> Json {
    Box::new(text(format!("\"{key}\":")).chain(value))
}

pub fn list(entries: impl IntoIterator<Item = Json> + 'static) -> Json {
    Box::new(text("[").chain(with_commas(entries)).chain(text("]")))
}

pub fn object(keys: Vec<Json>) -> Json {
    Box::new(text("{").chain(with_commas(keys)).chain(text("}")))
}

/// Puts a comma between the entries that are not empty.
pub fn with_commas(entries: impl IntoIterator<Item = Json> + 'static) -> Json {
    let mut needs_comma = false;
    Box::new(entries.into_iter().flat_map(move |entry| {
        let mut entry = entry.peekable();
        let has_text = entry.peek().is_some();
        let comma = if has_text && needs_comma { text(",") } else { nothing() };
        needs_comma |= has_text;
        comma.chain(entry)
    }))
}

fn inside_brackets(mut json: String) -> String {
    json.pop();
    json.remove(0);
    json
}
