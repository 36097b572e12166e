//! What ties an item to other items and to the outside: relationships, versions and DOIs.

pub mod dois;
pub mod relationships;
#[cfg(test)]
pub(crate) mod samples;
pub mod versions;
