//! Patches, the cutting of hidden fields out of stored metadata, and the replies of ORCID, Crossref and DataCite.

use model::{Metadata, fields, metadata_patch, patch::Operation};
use sources::Source;

use crate::{private, unless_refused};

pub fn feed(input: &[u8]) {
    patch(input);
    let text = String::from_utf8_lossy(input);
    hide(&text);
    for source in [Source::Orcid, Source::Crossref, Source::DataCite] {
        entries(source, &text);
    }
}

fn patch(bytes: &[u8]) {
    let Some(operations) = unless_refused(Operation::parse_list(bytes)) else { return };
    let mut metadata = Metadata::default();
    metadata.push(fields::TITLE, "A");
    metadata.push(fields::TITLE, "B");
    for operation in operations {
        assert!(metadata_patch::named_fields(&operation).all(|field| !field.contains('/')));
        unless_refused(metadata_patch::apply(&mut metadata, &operation));
    }
}

/// Whatever the values are, cutting a field out of the text is the same as taking it out of the metadata.
fn hide(text: &str) {
    let mut metadata = Metadata::default();
    for (field, value) in ["a.b", "a.b.c", "ba.b", "z.z"].iter().cycle().zip(text.split('\n')) {
        metadata.push(field, value);
    }
    let Some(document) = unless_refused(metadata.to_document()) else { return };
    for hidden in ["a.b", "ba.b", "z.z"] {
        let mut expected = metadata.clone();
        expected.retain(|field| field != hidden);
        assert_eq!(private::stored_without(document.clone(), &[hidden.into()]), expected.to_document().unwrap());
    }
}

/// Each value that is taken from a source is one line, and not empty.
pub fn entries(source: Source, reply: &str) {
    for entry in unless_refused(source.records_in(reply)).unwrap_or_default() {
        for value in entry.metadata.fields().flat_map(|field| entry.metadata.values(field)) {
            assert!(!value.value.is_empty() && !value.value.contains(char::is_control));
        }
    }
}
