//! Moving contents in and out in bulk, for site administrators.

pub mod contents;
pub mod edits;
mod export;
mod import;
mod numbers;
mod pages;
#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;

pub use self::{
    import::Import,
    pages::{OriginPage, changes, items, origins, summary},
};
