//! The registry of metadata schemas.

use model::{
    Error, Result,
    paging::{Page, PageRequest},
};
use platform::{params, sql::Row};

use crate::{Actor, Db, SiteAdmin, Tx, legacy::query, registry::fields};

#[derive(Clone)]
pub struct Schema {
    pub id: i64,
    pub prefix: String,
    pub namespace: String,
    pub revision: i64,
}

pub(crate) const COLUMNS: &str = "s.id, s.prefix, s.namespace, s.revision";

pub(crate) fn read(row: &mut Row) -> Result<Schema> {
    Ok(Schema { id: row.take()?, prefix: row.take()?, namespace: row.take()?, revision: row.take()? })
}

pub fn load(db: &Db, id: i64) -> Result<Schema> {
    let mut rows = db.rows(&format!("SELECT {COLUMNS} FROM metadata_schemas s WHERE s.id = ?1"), params![id])?;
    read(rows.first_mut().ok_or_else(|| Error::not_found("metadata schema", id))?)
}

pub fn page(db: &Db, page: &PageRequest) -> Result<Page<Schema>> {
    let fields = [("id", "s.id"), ("prefix", "s.prefix"), ("name", "s.prefix"), ("namespace", "s.namespace")];
    let order = query::order(page, &fields, "s.id", "s.id")?;
    query::paged(db, &Actor::default(), page, |_| "metadata_schemas s".into(), |_| Ok((COLUMNS.into(), order)), read)
}

pub fn create(tx: &Tx, _: SiteAdmin, prefix: &str, namespace: &str) -> Result<Schema> {
    let sql = "INSERT INTO metadata_schemas (prefix, namespace) VALUES (?1, ?2) ON CONFLICT DO NOTHING RETURNING id";
    let id = tx.optional(sql, params![prefix, namespace])?;
    load(tx, id.ok_or_else(|| Error::unprocessable("Another schema already has this prefix or namespace"))?)
}

pub fn set_namespace(tx: &Tx, _: SiteAdmin, schema: &Schema, namespace: &str) -> Result<Schema> {
    if tx.any("SELECT 1 FROM metadata_schemas WHERE namespace = ?2 AND id <> ?1", params![schema.id, namespace])? {
        return Err(Error::unprocessable("Another schema already has this namespace"));
    }
    let sql = "UPDATE metadata_schemas SET namespace = ?2, revision = revision + 1 WHERE id = ?1";
    tx.old_execute(sql, params![schema.id, namespace])?;
    load(tx, schema.id)
}

/// Deletes the schema with its fields, if no object uses any of them.
pub fn delete(tx: &Tx, _: SiteAdmin, schema: &Schema) -> Result<()> {
    let names: Vec<String> = tx.column("SELECT name FROM metadata_fields WHERE schema_id = ?1", params![schema.id])?;
    fields::require_removable(tx, &names)?;
    tx.old_execute("DELETE FROM metadata_schemas WHERE id = ?1", params![schema.id])
}
