//! The metadata that the cells of a row, or an archive's folder, give an item.

use formats::{edits::Edit, metadata_csv::Column};
use model::{
    Error, Metadata, Result,
    metadata::{ACCESSIONED, ENTITY_TYPE, PROVENANCE, URI},
};

use super::editor::Editor;
use crate::registry::fields;

/// An archive cannot replace these. It can only give them to an item that has none.
const FIXED_FIELDS: [&str; 2] = [ACCESSIONED, ENTITY_TYPE];
/// An archive can only add values to these.
const GROWING_FIELDS: [&str; 2] = [PROVENANCE, URI];

impl Editor<'_> {
    /// Changes the metadata in memory, and returns each change in words.
    pub(super) fn edit_metadata(&self, edit: &Edit, metadata: &mut Metadata) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        if let Some(package) = &edit.package {
            fields::require_registered(self.db, package.metadata.fields())?;
            let replacement = replaced_by(metadata, package.metadata.clone());
            if replacement.to_document()? != metadata.to_document()? {
                notes.push("new metadata".to_owned());
            }
            *metadata = replacement;
        }
        for (column, text) in &edit.cells {
            let Some(field) = self.registered_field(&column.field) else {
                return Err(Error::unprocessable(format!("column {column}: the registry has no such field")));
            };
            let column = Column { field: field.clone(), ..column.clone() };
            notes.extend(column.apply(text.as_deref(), metadata)?);
        }
        // This refuses metadata that cannot be stored, in a dry run too.
        metadata.to_document()?;
        Ok(notes)
    }
}

/// An archive's metadata, with what the item keeps of its own.
fn replaced_by(own: &Metadata, mut new: Metadata) -> Metadata {
    let mut kept = own.clone();
    kept.retain(|field| FIXED_FIELDS.contains(&field) || GROWING_FIELDS.contains(&field));
    for field in FIXED_FIELDS {
        let is_unset = kept.first(field).is_none();
        new.retain_values(field, |_| is_unset);
    }
    for field in GROWING_FIELDS {
        new.retain_values(field, |value| kept.values(field).iter().all(|known| known.value != value.value));
    }
    kept.append(new);
    kept
}
