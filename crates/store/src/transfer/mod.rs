//! Moving contents in and out in bulk, for site administrators.

pub mod contents;
pub mod edits;
mod export;
mod import;
mod numbers;
mod pages;

pub use self::{
    import::Import,
    pages::{changes, items, origins, summary},
};
