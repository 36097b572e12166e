//! What every kind of object shares: loading with a permission check, lists, links, metadata and writes.

mod at_commit;
pub(crate) mod columns;
mod document;
pub mod handles;
pub mod links;
pub mod lists;
mod loading;
pub(crate) mod metadata;
pub(crate) mod object;
pub(crate) mod outlines;
pub(crate) mod public_groups;
mod writing;

pub(crate) use self::{
    at_commit::ObjectAtCommit,
    loading::{authorize_by_id, by_id, has_child, whole_item},
    writing::{insert, insert_as, remove, remove_row, save_metadata, set_name, sort_name, touch, touch_ids},
};
pub use self::{
    loading::{Granted, Identified, authorize, identify, load, permitted_among, refreshed, require, whole},
    metadata::MetadataJson,
    writing::{edit_metadata, require_registered_for},
};

#[cfg(test)]
mod tests;
