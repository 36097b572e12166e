//! The people and organisations that made a work.

use std::collections::BTreeMap;

use model::{Metadata, metadata::Value, text::one_line};

use crate::{
    identifiers,
    names::{self, Name},
};

/// A related Person lends its iD in this field, under the authority that its name has.
const LENT_ORCID: &str = "person.identifier.orcid";

/// An author, an editor or another contributor.
pub struct Person {
    /// The name on one line, as the metadata has it.
    pub name: String,
    /// The URL of the person's ORCID iD.
    pub orcid: Option<String>,
}

impl Person {
    /// One for each of these values of an item's metadata that is not blank.
    pub fn each<'a>(values: impl Iterator<Item = &'a Value>, metadata: &Metadata) -> Vec<Self> {
        let lent = metadata.values(LENT_ORCID).iter();
        let lent: BTreeMap<_, _> = lent.filter_map(|id| Some((id.authority.as_deref()?, id.value.as_str()))).collect();
        let orcid = |authority: &str| identifiers::orcid(lent.get(authority).unwrap_or(&authority));
        let person = |value: &Value| Self {
            name: one_line(&value.value),
            orcid: value.authority.as_deref().and_then(orcid).map(|id| format!("https://orcid.org/{id}")),
        };
        values.map(person).filter(|person| !person.name.is_empty()).collect()
    }

    /// What the name stands for, with its parts.
    pub fn read(&self) -> Name<'_> {
        names::read(&self.name)
    }
}
