//! The metadata files of an item's folder.

pub use formats::saf::metadata::{read, schema_of, write};
