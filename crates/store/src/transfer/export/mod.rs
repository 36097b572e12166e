//! Reads whole records, with one statement for each table.

mod access;
mod accounts;
mod batch;
mod containers;
mod files;
mod items;
mod json;
mod large;
mod records;
mod site;
pub mod weights;

pub use self::{
    large::{Document, Page},
    records::{Changed, heads, present_or_deleted, records},
    site::site_record,
};
