//! How each kind of record looks on the wire. It stands here because any component may embed any of them.

mod facts;
pub mod follow;
pub mod identifiers;
mod links;
mod object;
mod policy;
mod registries;
mod relationships;
mod sections;
mod submission;
pub mod submission_config;
mod versions;
mod workflow_config;
