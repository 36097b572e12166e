//! Reads whole records, with one statement for each table.

mod access;
mod accounts;
mod batch;
mod containers;
mod files;
mod items;
mod records;
mod site;

pub use self::{
    records::{Changed, present_or_deleted, records},
    site::site_record,
};
