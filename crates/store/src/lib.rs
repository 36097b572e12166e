//! All SQL, and the rules that need the database.
//!
//! Reads take an [`Actor`] and return only what that actor may see. Writes take a [`Granted`]
//! handle, which only a permission check can make.

pub mod access;
pub mod accounts;
pub mod audit;
pub mod commit;
pub mod content;
mod db;
pub mod deletion;
pub mod entities;
pub mod files;
pub mod jobs;
mod journal;
#[cfg(test)]
mod layers;
pub mod oai;
pub mod objects;
pub mod operations;
pub mod policies;
pub mod registry;
pub mod review;
pub mod search;
pub mod settings;
pub mod submission;
#[cfg(test)]
mod testing;
pub mod transfer;

pub use self::{
    access::{
        actor::Actor,
        need::{Need, Right, may},
        proof::{Proof, SiteAdmin},
    },
    commit::open,
    db::{
        clock::{now, today},
        connection::{Db, Tx},
    },
    objects::{
        Granted,
        metadata::Audience,
        object::{Account, Details, File, ItemStatus, Object},
    },
};

/// The ids of the objects that every repository starts with.
pub const SITE: i64 = 1;
pub const ANONYMOUS: i64 = 2;
pub const ADMINISTRATORS: i64 = 3;
