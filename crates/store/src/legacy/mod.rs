//! The API in which a statement is a string, kept while its callers move to `sql::Sql`.
#![allow(dead_code, reason = "it goes when its last caller does")]

pub mod changes;
mod connection;
pub mod dialect;
pub mod fragments;
pub mod object;
pub mod predicate;
pub mod query;
