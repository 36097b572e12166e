//! Parsers that their crates do not export. Their files are compiled here too, so they must not use `crate::`.

#![allow(dead_code, reason = "only the parsers in these files are called")]

#[path = "../../crates/api/src/clients.rs"]
pub mod clients;
#[path = "../../crates/api/src/hal/embeds.rs"]
pub mod embeds;
#[path = "../../components/harvester/src/replies.rs"]
pub mod harvested;
#[path = "../../crates/api/src/header_lists.rs"]
pub mod header_lists;
#[path = "../../components/oai/src/request.rs"]
pub mod oai;
#[path = "../../crates/store/src/objects/document.rs"]
mod stored;
#[path = "../../components/uploads/src/declared.rs"]
pub mod tus;

use sql::FromSql;

/// Stored metadata as it is sent to somebody from whom these fields are hidden.
pub fn stored_without(document: String, hidden: &[String]) -> String {
    let stored = stored::StoredDocument::from_sql(sql::Value::Text(document)).unwrap();
    stored.without(hidden).unwrap().into_owned()
}
