//! Lists and trees of values to choose from.

use std::collections::BTreeSet;

use serde::Deserialize;
use toml::Spanned;
use xxhash_rust::xxh3::xxh3_64;

use super::{ConfigFile, Mistake, Name, check_names};

const BRANCH: &str = "::";

/// The contents of `vocabularies.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vocabularies {
    /// Each list or tree.
    #[serde(default)]
    pub vocabularies: Vec<Vocabulary>,
}

/// Values that a form offers. In a tree, `::` parts the levels of a value.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vocabulary {
    /// What forms and browses call it.
    pub name: Name,
    entries: Vec<Spanned<Entry>>,
}

/// One value to choose.
#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "an entry must be a value, or a list of a value and its label")]
pub enum Entry {
    /// A value whose last level is its label.
    Plain(String),
    /// A value and its label.
    Labelled(String, String),
}

impl Entry {
    /// The text that is stored in metadata.
    pub fn value(&self) -> &str {
        let (Self::Plain(value) | Self::Labelled(value, _)) = self;
        value
    }

    /// The text that a depositor is shown.
    pub fn label(&self) -> &str {
        match self {
            Self::Plain(value) => value.rsplit(BRANCH).next().unwrap_or(value),
            Self::Labelled(_, label) => label,
        }
    }

    /// The value of the entry above it.
    pub fn parent(&self) -> Option<&str> {
        self.value().rsplit_once(BRANCH).map(|(parent, _)| parent)
    }

    /// Names it in the REST API. It stays the same when other entries are added.
    pub fn id(&self) -> String {
        format!("{:016x}", xxh3_64(self.value().as_bytes()))
    }
}

impl Vocabulary {
    /// Its entries in the file's order, in which a parent comes before its children.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().map(Spanned::get_ref)
    }

    /// Whether any entry is below another.
    pub fn is_tree(&self) -> bool {
        self.entries().any(|entry| entry.parent().is_some())
    }
}

impl Vocabularies {
    /// The vocabulary with this name.
    pub fn named(&self, name: &str) -> Option<&Vocabulary> {
        self.vocabularies.iter().find(|vocabulary| vocabulary.name.get_ref() == name)
    }
}

impl ConfigFile for Vocabularies {
    const NAME: &'static str = "vocabularies.toml";
    const DEFAULT: &'static str = include_str!("../../../../config/vocabularies.toml");

    fn check(&self) -> Result<(), Mistake> {
        check_names(self.vocabularies.iter().map(|vocabulary| &vocabulary.name))?;
        for vocabulary in &self.vocabularies {
            let mut seen = BTreeSet::new();
            for entry in &vocabulary.entries {
                if let Some(parent) = entry.get_ref().parent().filter(|parent| !seen.contains(parent)) {
                    return Err(Mistake::at(entry, format!("its parent `{parent}` must come before it")));
                }
                if !seen.insert(entry.get_ref().value()) {
                    return Err(Mistake::at(entry, "the value is listed twice"));
                }
            }
        }
        Ok(())
    }
}
