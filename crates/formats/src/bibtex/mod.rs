//! BibTeX and BibLaTeX.

mod read;
mod write;

pub(crate) use read::records;
pub use write::{entry, key};
