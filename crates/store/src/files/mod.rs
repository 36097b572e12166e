//! Bundles, the files in them, and the stored bytes of those files.

pub mod access_status;
pub mod bitstreams;
pub mod blobs;
pub mod bundles;
pub(crate) mod derivation;
pub mod derived;
pub mod fixity;
pub mod texts;
pub mod uploads;

#[cfg(test)]
mod tests;
