//! The files in `config/`: what a site can change without a compiler.

pub mod entities;
pub mod forms;
pub mod mail;
mod reader;
pub mod search;
pub mod submission;
pub mod vocabularies;
pub mod workflows;

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::ids::ObjectId;

/// The contents of one file in `config/`.
pub trait ConfigFile: DeserializeOwned + 'static {
    /// The file's name, such as `search.toml`.
    const NAME: &'static str;
    /// The text to use where a site has no file of its own.
    const DEFAULT: &'static str;

    /// Finds what the file's types alone cannot.
    fn check(&self) -> Result<(), Mistake> {
        Ok(())
    }

    /// Reads and checks the text. The error names the file, and the line and column in it.
    fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}');
        let describe = |mistake: Mistake| mistake.describe(Self::NAME, text);
        let file: Self = reader::read(text).map_err(describe)?;
        file.check().map_err(describe)?;
        Ok(file)
    }
}

/// A name, with its place in its file.
pub type Name = Spanned<String>;

/// Something wrong in a file, and where it is.
pub struct Mistake {
    span: Range<usize>,
    message: String,
}

impl Mistake {
    /// A mistake in this value of the file.
    pub fn at<T>(place: &Spanned<T>, message: impl Into<String>) -> Self {
        Self { span: place.span(), message: message.into() }
    }

    fn at_start(message: &str) -> Self {
        Self { span: 0..0, message: message.into() }
    }

    /// The message for an administrator. `text` is the file's, in which the line and column are counted.
    pub fn describe(&self, file: &str, text: &str) -> String {
        let before = text.get(..self.span.start).unwrap_or_default();
        let line = before.split('\n').count();
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        format!("config/{file}, line {line}, column {column}: {}", self.message)
    }
}

/// Names appear in URLs, so they are plain words, and no two are the same.
fn check_names<'a>(names: impl IntoIterator<Item = &'a Name>) -> Result<(), Mistake> {
    let mut seen = Vec::new();
    for name in names {
        let text = name.get_ref();
        if text.is_empty() || !text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c)) {
            return Err(Mistake::at(name, "a name may have only letters, digits, `_`, `-` and `.`"));
        }
        if seen.contains(&text) {
            return Err(Mistake::at(name, format!("the name `{text}` is used twice")));
        }
        seen.push(text);
    }
    Ok(())
}

/// Each of the names must be that of a `what` in `known`.
pub fn check_known<'a>(
    what: &str,
    names: impl IntoIterator<Item = &'a Name>,
    known: impl Fn(&str) -> bool,
) -> Result<(), Mistake> {
    let unknown = names.into_iter().find(|name| !known(name.get_ref()));
    match unknown {
        Some(name) => Err(Mistake::at(name, format!("there is no {what} `{}`", name.get_ref()))),
        None => Ok(()),
    }
}

/// What a file can know a collection by.
#[derive(Clone)]
pub struct Home {
    /// The collection's id in the database.
    pub id: ObjectId,
    /// Its UUID.
    pub uuid: String,
    /// Its handle.
    pub handle: Option<String>,
    /// The entity type that its items get.
    pub entity_type: Option<String>,
}

fn lists(collections: &[String], uuid: &str, handle: Option<&str>) -> bool {
    collections.iter().any(|name| name == uuid || Some(name.as_str()) == handle)
}

#[cfg(test)]
mod tests;
