//! The metadata fields that cannot be deleted.

use model::{Error, Result};
use sql::{literal, sql};

use crate::Tx;

/// Fields that Carrel itself writes.
const BUILT_IN: [&str; 11] = [
    "dc.title",
    "dc.source",
    "dc.description",
    "dc.identifier.uri",
    "dc.date.accessioned",
    "dc.description.provenance",
    "dspace.entity.type",
    "dspace.process.filetype",
    "dcterms.accessRights",
    "dc.rights",
    "dc.rights.uri",
];

/// Whether Carrel itself writes the field, which is therefore always in the registry.
pub(super) fn is_built_in(name: &str) -> bool {
    BUILT_IN.contains(&name)
}

/// Refuses with 422 if any of the fields is built in, or has a value in some object.
pub(super) fn require_removable(tx: &Tx, names: &[String]) -> Result<()> {
    let needed = match names.iter().find(|name| is_built_in(name)) {
        Some(name) => Some(name.clone()),
        None => first_with_a_value(tx, names)?,
    };
    match needed {
        Some(name) => Err(Error::unprocessable(format!("The field {name} is in use and cannot be deleted"))),
        None => Ok(()),
    }
}

/// Reads every object's metadata, which is acceptable for so rare a change.
fn first_with_a_value(tx: &Tx, names: &[String]) -> Result<Option<String>> {
    tx.fetch_optional_value(&sql!(
        "SELECT used.key
         FROM objects o, {} used
         WHERE used.key IN (SELECT value FROM {})
         AND NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = o.container_id)
         LIMIT 1",
        sql::each_key_in(literal!("o.metadata")),
        sql::each_text(names),
    ))
}
