//! The audit trail: who changed an object, when, and from what to what.

mod backup;
mod changes;
mod reading;
mod rows;
#[cfg(test)]
mod tests;
mod writing;

pub(crate) use self::writing::write_entries;
pub use self::{
    backup::{after, restore},
    reading::{Shown, load, page},
};
pub use crate::db::connection::Author;
