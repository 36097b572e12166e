//! What this crate's tests share.

use proptest::test_runner::{Config, RngSeed};

use crate::Metadata;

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
