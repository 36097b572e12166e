//! What this crate's tests share.

use model::{Metadata, fields::*};
use proptest::test_runner::{Config, RngSeed};

use crate::work::{Identifiers, Work};

/// A pattern for short texts that are full of what one format or another gives a meaning.
pub const HOSTILE: &str = r#"[a-cé図 \t\r\n"'<>&;,|:=+@{}\\%$#_~^\]-]{0,12}"#;

/// Makes a property test try the same cases at each run.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..Config::default() }
}

/// Metadata with each of these fields and texts.
pub fn metadata(values: &[(&str, &str)]) -> Metadata {
    let mut metadata = Metadata::default();
    for (field, text) in values {
        metadata.push(field, *text);
    }
    metadata
}

/// The texts of a field's values.
pub fn texts<'a>(metadata: &'a Metadata, field: &str) -> Vec<&'a str> {
    metadata.values(field).iter().map(|value| value.value.as_str()).collect()
}

/// An invented article, in the fields that both BibTeX and RIS have.
pub fn article() -> Metadata {
    metadata(&[
        (TYPE, "Article"),
        (TITLE, "Bees & Wasps"),
        (AUTHOR, "Müller, Ada"),
        (AUTHOR, "Okafor, Ben"),
        (EDITOR, "Lee, Cy"),
        (ISSUED, "2020-03-04"),
        (ABSTRACT, "They fly."),
        (SUBJECT, "bees"),
        (SUBJECT, "wasps"),
        (PUBLISHER, "Hive Press"),
        (PART_OF, "Insects"),
        (VOLUME, "3"),
        (ISSUE, "2"),
        (START_PAGE, "10"),
        (END_PAGE, "20"),
        (ISSN, "1234-5678"),
        (DOI, "10.5072/bees"),
    ])
}

/// The work of an item that has a handle and no DOI of its own.
pub fn work(metadata: &Metadata) -> Work {
    let identifiers = Identifiers {
        uuid: "5f2a0000".into(),
        url: "https://example.org/items/5f2a0000".into(),
        permanent_url: "https://example.org/handle/1/2".into(),
        own_doi: None,
    };
    Work::of(metadata, identifiers)
}
