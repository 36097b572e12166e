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
pub mod erasure;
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
pub mod trash;

use model::ids::ObjectId;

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

/// The site, which holds the top-level communities.
pub const SITE: ObjectId = ObjectId::new(1);
/// The permanent group that everyone is in, logged in or not.
pub const ANONYMOUS: ObjectId = ObjectId::new(2);
/// The permanent group whose members administer the whole site.
pub const ADMINISTRATORS: ObjectId = ObjectId::new(3);
