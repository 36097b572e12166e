//! The trash: copies of the rows that a deletion removes, from which it can be undone.
//!
//! The copies are in tables of their own, so no read of the live tables has to leave them out.
//! An *entry* is one deletion. It has one or more *units*, each of which leaves and comes back in one transaction:
//! an item with its bundles and files, a container with its logo, template and groups, or a part that went alone.

pub(crate) mod copies;
pub mod entries;
pub mod expiry;
pub(crate) mod keeping;
mod places;
pub(crate) mod relationships;
pub(crate) mod restoring;
mod rows;
mod tables;
mod units;
pub(crate) mod versions;

pub(crate) use self::keeping::keep;
pub use self::{entries::Retention, restoring::Notes};

#[cfg(test)]
mod tests;
