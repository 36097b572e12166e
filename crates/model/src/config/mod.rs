//! The files in `config/`: what a site can change without a compiler.

pub mod entities;
pub mod forms;
pub mod mail;
pub mod search;
pub mod submission;
pub mod vocabularies;
pub mod workflows;

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;

pub trait ConfigFile: DeserializeOwned + 'static {
    const NAME: &'static str;
    /// The text to use where a site has no file of its own.
    const DEFAULT: &'static str;

    /// Finds what the file's types alone cannot.
    fn check(&self) -> Result<(), Mistake> {
        Ok(())
    }

    /// The error names the file, and the line and column in it.
    fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}');
        let misread = |error: toml::de::Error| Mistake {
            span: error.span().unwrap_or_default(),
            message: error.message().into(),
        };
        let file = toml::from_str::<Self>(text).map_err(misread).and_then(|file| file.check().map(|()| file));
        file.map_err(|mistake| mistake.describe(Self::NAME, text))
    }
}

/// A name, with its place in its file.
pub type Name = Spanned<String>;

pub struct Mistake {
    span: Range<usize>,
    message: String,
}

impl Mistake {
    pub fn at<T>(place: &Spanned<T>, message: impl Into<String>) -> Self {
        Self { span: place.span(), message: message.into() }
    }

    fn at_start(message: &str) -> Self {
        Self { span: 0..0, message: message.into() }
    }

    pub fn describe(&self, file: &str, text: &str) -> String {
        let before = text.get(..self.span.start).unwrap_or_default();
        let (line, column) = (before.split('\n').count(), before.chars().rev().take_while(|c| *c != '\n').count() + 1);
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
    unknown.map_or(Ok(()), |name| Err(Mistake::at(name, format!("there is no {what} `{}`", name.get_ref()))))
}

/// What a file can know a collection by.
#[derive(Clone)]
pub struct Home {
    pub id: i64,
    pub uuid: String,
    pub handle: Option<String>,
    pub entity_type: Option<String>,
}

fn lists(collections: &[String], uuid: &str, handle: Option<&str>) -> bool {
    collections.iter().any(|name| name == uuid || Some(name.as_str()) == handle)
}
