//! Readers and writers of the file formats that libraries exchange. It does no I/O of its own.

pub mod citation;
pub mod dublin_core;
pub mod edits;
pub mod encoding;
pub mod metadata_csv;
