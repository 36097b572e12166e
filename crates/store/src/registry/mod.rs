//! The registries of metadata schemas and fields, file formats and entity types.

pub mod bitstream_formats;
pub mod entity_types;
pub mod fields;
mod fields_in_use;
pub mod schemas;

#[cfg(test)]
mod tests;
