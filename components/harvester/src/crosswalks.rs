//! The readers of a record's metadata and files.

pub use formats::{
    dublin_core::{FileLink, file_links, metadata},
    xml::standalone,
};
