//! Readers and writers of the file formats that libraries exchange.
//!
//! Each turns metadata and plain facts into text, or text into metadata. None does I/O or knows the store.

pub mod bibtex;
pub mod citation;
pub mod csl;
pub mod datacite;
pub mod dates;
pub mod dublin_core;
pub mod edits;
pub mod encoding;
pub mod genres;
pub mod identifiers;
pub mod json;
pub mod metadata_csv;
pub mod names;
pub mod ris;
pub mod saf;
pub mod schema_org;
pub mod scholar;
#[cfg(test)]
mod testing;
pub mod text;
pub mod work;
pub mod xml;
