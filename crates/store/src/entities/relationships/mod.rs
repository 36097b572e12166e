//! Relationships between items. One shows only to those who may read both of its items.

mod borrowers;
pub(crate) mod bulk;
mod changes;
mod editing;
mod ends;
mod lenders;
mod places;
mod reading;
mod removal;
mod succession;
#[cfg(test)]
mod tests;
pub mod virtuals;

pub use self::{
    changes::{Changeable, EndChange, Participant, authorize, create, replace_item, update},
    editing::MetadataEdit,
    ends::{End, Relationship, Side},
    reading::{Filter, load, page, page_each},
    removal::{Copying, delete, leave_copies},
};
pub(crate) use self::{
    ends::ENDS,
    places::set as set_places,
    removal::remove_all,
    succession::{copy_to_version, hand_over, show_far_end, take_over},
};
