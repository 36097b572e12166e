//! The files in an item's folder of DSpace's Simple Archive Format.

pub mod contents;
pub mod metadata;

/// The file with the metadata of the schema `dc`, which every item's folder has.
pub const DUBLIN_CORE: &str = "dublin_core.xml";

#[cfg(test)]
mod tests;
