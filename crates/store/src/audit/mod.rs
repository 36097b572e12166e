//! The audit trail: who changed an object, when, and from what to what.

mod backup;
mod changes;
mod forgetting;
mod reading;
mod rows;
#[cfg(test)]
mod tests;
mod writing;

pub use self::{
    backup::{after, restore},
    reading::{Shown, load, page},
};
pub(crate) use self::{
    forgetting::{
        for_each_entry, forget, forget_thumbnails, given_handle, history_handle, kind_of, note_erasure, rewrite,
    },
    writing::write_entries,
};
pub use crate::db::connection::Author;
