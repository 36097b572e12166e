//! All SQL, and the rules that need the database.
//!
//! Reads take an [`Actor`] and return only what that actor may see. Writes take a [`Granted`]
//! handle, which only a permission check can make.

mod access;
pub mod access_status;
mod actor;
pub mod alerts;
pub mod api_tokens;
pub mod audit;
pub mod bitstreams;
pub mod blobs;
pub mod bundles;
mod changes;
pub mod conditions;
pub mod config;
pub mod containers;
mod database;
pub mod derived;
mod dialect;
pub mod dois;
pub mod entity_types;
mod facts;
pub mod features;
pub mod fields;
pub mod first_start;
pub mod fixity;
pub mod formats;
pub mod groups;
pub mod handles;
pub mod harvested;
pub mod harvests;
mod inheritance;
pub mod items;
pub mod jobs;
pub mod listings;
pub mod lists;
pub mod metrics;
mod migrations;
pub mod notices;
pub mod oai;
mod object;
pub mod objects;
pub mod people;
pub mod placement;
pub mod policies;
pub mod processes;
mod query;
pub mod rates;
pub mod registrations;
pub mod relations;
pub mod relationships;
pub mod replicas;
pub mod review;
pub mod roles;
pub mod schemas;
pub mod search;
pub mod sessions;
pub mod submission_files;
pub mod submissions;
pub mod transfer;
pub mod uploads;
pub mod usage;
pub mod versions;

pub use access::Need;
pub use actor::{Actor, Granted, SiteAdmin};
pub use database::{Db, Tx};
pub use object::{Account, Details, File, ItemStatus, Object};

/// The ids of the objects that every repository starts with.
pub const SITE: i64 = 1;
pub const ANONYMOUS: i64 = 2;
pub const ADMINISTRATORS: i64 = 3;

/// The present instant, in the form that is stored and sent.
pub fn now() -> String {
    in_seconds(0)
}

fn in_seconds(seconds: i64) -> String {
    (chrono::Utc::now() + chrono::TimeDelta::seconds(seconds)).to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

pub fn today() -> String {
    chrono::Utc::now().date_naive().to_string()
}
