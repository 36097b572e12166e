//! The attributes of a DOI in DataCite's REST API, by version 4.7 of its schema.

mod describing;
mod merging;

use model::{Metadata, fields};
use serde_json::{Map, Value, json};

pub use self::merging::Earlier;
use crate::dates;

/// DataCite's code for a required value that is not available.
const UNAVAILABLE: &str = "(:unav)";
const SCHEMA: &str = "http://datacite.org/schema/kernel-4";

type Attributes = Map<String, Value>;

/// What a record has beside an item's metadata.
#[derive(Default)]
pub struct Facts<'a> {
    /// The DOI itself.
    pub doi: &'a str,
    /// Stands for the publisher of a work that names none.
    pub site_name: &'a str,
    /// Gives the year of a work that has no date.
    pub last_modified: &'a str,
    /// The item's number among its versions, if it has others.
    pub version: Option<i64>,
    /// The DOI or the address of the version before it.
    pub previous_version: Option<&'a str>,
    /// The same of the version after it.
    pub next_version: Option<&'a str>,
}

/// The description of an item that is sent with its DOI. With `earlier`, it keeps what another system has registered.
///
/// DataCite replaces each attribute that it is sent, and leaves the others as they are.
pub fn attributes(metadata: &Metadata, facts: &Facts, earlier: Option<&Earlier>) -> Value {
    let mut attributes = describing::all(metadata, facts);
    if let Some(earlier) = earlier {
        earlier.merge_into(&mut attributes);
    }
    complete(&mut attributes, metadata, facts);
    attributes.into()
}

/// Adds what DataCite requires and neither the metadata nor an earlier record has.
fn complete(attributes: &mut Attributes, metadata: &Metadata, facts: &Facts) {
    let other_dates = [fields::AVAILABLE, fields::DATE, fields::ACCESSIONED].map(|field| metadata.first(field));
    let date = other_dates.into_iter().flatten().chain([facts.last_modified]).find_map(dates::read);
    let defaults = [
        ("creators", json!([{"name": UNAVAILABLE}])),
        ("titles", json!([{"title": UNAVAILABLE}])),
        ("publisher", json!(facts.site_name)),
        ("publicationYear", json!(date.map(|date| date.year))),
        ("types", json!({"resourceTypeGeneral": "Other"})),
        ("schemaVersion", json!(SCHEMA)),
    ];
    for (name, default) in defaults {
        if attributes.get(name).is_none_or(|value| *value == json!([])) {
            attributes.insert(name.into(), default);
        }
    }
    // DSpace names the repository in these two roles.
    let Some(Value::Array(contributors)) = attributes.get_mut("contributors") else { return };
    for role in ["DataManager", "HostingInstitution"] {
        if !contributors.iter().any(|known| known["contributorType"] == role) {
            contributors.push(json!({"name": facts.site_name, "nameType": "Organizational", "contributorType": role}));
        }
    }
}

#[cfg(test)]
mod tests;
