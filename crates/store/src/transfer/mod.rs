//! Moving contents in and out in bulk, for site administrators.

pub mod contents;
pub mod edits;
mod export;
pub mod handle_urls;
mod import;
mod numbers;
mod pages;
mod present;
#[cfg(test)]
mod samples;
pub mod staging;
#[cfg(test)]
mod tests;

pub use self::{
    export::Document,
    import::Import,
    pages::{OriginPage, changes, items, origins, summary, whole_items},
    present::{current, presence},
};
