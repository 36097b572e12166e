//! The connection, transactions and migrations. It knows no subject of the repository.

pub(crate) mod clock;
pub(crate) mod connection;
pub(crate) mod dialect;
pub(crate) mod facts;
pub(crate) mod fragments;
pub(crate) mod full_text;
pub(crate) mod id_list;
pub(crate) mod migrations;
pub(crate) mod paging;
pub(crate) mod scrub;
mod transaction;
