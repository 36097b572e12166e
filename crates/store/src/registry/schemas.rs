//! The registry of metadata schemas.

use model::{
    Error, Result,
    ids::SchemaId,
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, literal, sql};

use super::fields_in_use;
use crate::{
    Db, SiteAdmin, Tx,
    db::paging::{self, List},
};

/// A set of metadata fields, such as Dublin Core.
#[derive(Clone, FromRow)]
pub struct Schema {
    /// Its number, by which the API names it.
    #[row(rename = "schema_id")]
    pub id: SchemaId,
    /// The start of its fields' names, such as `dc`.
    pub prefix: String,
    /// The URI that identifies it.
    pub namespace: String,
    /// Grows with each change.
    #[row(rename = "schema_revision")]
    pub revision: i64,
}

/// The columns of the schema `s`. Their names differ from a field's, so that one row can hold both.
pub(super) const COLUMNS: Literal = literal!("s.id AS schema_id, s.prefix, s.namespace, s.revision AS schema_revision");

/// The schema with this id, or else 404.
pub fn load(db: &Db, id: SchemaId) -> Result<Schema> {
    db.fetch_optional(&sql!("SELECT {COLUMNS} FROM metadata_schemas s WHERE s.id = {id}"))?
        .ok_or_else(|| Error::not_found("metadata schema", id))
}

/// One page of all schemas, oldest first unless the page asks for another order.
pub fn page(db: &Db, page: &PageRequest) -> Result<Page<Schema>> {
    let id = literal!("s.id");
    let prefix = literal!("s.prefix");
    let sortable = [("id", id), ("prefix", prefix), ("name", prefix), ("namespace", literal!("s.namespace"))];
    let order = paging::order(page, &sortable, id, id)?;
    List { columns: COLUMNS.into(), from: sql!("metadata_schemas s"), order }.page(db, page)
}

/// Adds a schema with no fields. Its prefix and its namespace must both be new.
pub fn create(tx: &Tx, _: SiteAdmin, prefix: &str, namespace: &str) -> Result<Schema> {
    let id = tx.fetch_optional_value(&sql!(
        "INSERT INTO metadata_schemas (prefix, namespace) VALUES ({prefix}, {namespace})
         ON CONFLICT DO NOTHING RETURNING id"
    ))?;
    let id = id.ok_or_else(|| Error::unprocessable("Another schema already has this prefix or namespace"))?;
    load(tx, id)
}

/// Gives the schema a namespace that no other has.
pub fn set_namespace(tx: &Tx, _: SiteAdmin, schema: &Schema, namespace: &str) -> Result<Schema> {
    let id = schema.id;
    if tx.has_rows(&sql!("SELECT 1 FROM metadata_schemas WHERE namespace = {namespace} AND id <> {id}"))? {
        return Err(Error::unprocessable("Another schema already has this namespace"));
    }
    tx.execute(&sql!("UPDATE metadata_schemas SET namespace = {namespace}, revision = revision + 1 WHERE id = {id}"))?;
    load(tx, id)
}

/// Deletes the schema with its fields, if no object uses any of them.
pub fn delete(tx: &Tx, _: SiteAdmin, schema: &Schema) -> Result<()> {
    let names = tx.fetch_column(&sql!("SELECT name FROM metadata_fields WHERE schema_id = {}", schema.id))?;
    fields_in_use::require_removable(tx, &names)?;
    tx.execute(&sql!("DELETE FROM metadata_schemas WHERE id = {}", schema.id))
}
