//! The site's own record, which holds the registries, the counters and the alert.

use anyhow::Context;
use model::{
    Result,
    ids::ObjectId,
    records::{Doi, Field, Format, Record, Schema, Site},
};
use sql::{FromRow, Sql, sql};

use super::{
    items::{DOI_COLUMNS, DoiRow},
    records::records,
};
use crate::{
    ADMINISTRATORS, ANONYMOUS, Db, SITE,
    access::{O, predicate::present},
    operations::alerts,
    transfer::numbers,
};

pub fn site_record(db: &Db) -> Result<Option<Record>> {
    let Some(record) = records(db, &[SITE])?.remove(&SITE) else { return Ok(None) };
    let mut site = without_lists(db)?;
    site.schemas = schemas(db, sql!("(SELECT id FROM metadata_schemas)"))?;
    for schema in &mut site.schemas {
        schema.fields = fields(db, sql!("(SELECT id FROM metadata_fields WHERE schema_id = {})", schema.number))?;
    }
    site.formats = formats(db, sql!("(SELECT id FROM formats)"))?;
    site.dois_of_deleted_items = dois_of_deleted_items(db, sql!("(SELECT id FROM dois)"))?;
    Ok(Some(Record { site: Some(Box::new(site)), ..record }))
}

pub fn without_lists(db: &Db) -> Result<Site> {
    let uuid_of = |group: ObjectId| db.fetch_value(&sql!("SELECT uuid FROM objects WHERE id = {group}"));
    Ok(Site {
        anonymous_group: uuid_of(ANONYMOUS)?,
        administrator_group: uuid_of(ADMINISTRATORS)?,
        is_whole: true,
        alert: alert(db)?,
        counters: numbers::last_given(db)?,
        ..Site::new()
    })
}

fn alert(db: &Db) -> Result<Option<serde_json::Value>> {
    let Some(saved) = alerts::load(db)? else { return Ok(None) };
    Ok(Some(serde_json::to_value(saved.content).context("exporting the alert")?))
}

/// The DOI `d` has outlived its item.
pub fn has_no_item() -> Sql {
    sql!("NOT EXISTS (SELECT 1 FROM objects o WHERE o.id = d.item_id AND {})", present(O))
}

/// Here and below, `ids` is a subquery for the rows that are wanted.
pub fn dois_of_deleted_items(db: &Db, ids: Sql) -> Result<Vec<Doi>> {
    let rows: Vec<DoiRow> = db.fetch_all(&sql!(
        "SELECT {DOI_COLUMNS} FROM dois d WHERE d.id IN {ids} AND {} ORDER BY d.doi",
        has_no_item()
    ))?;
    Ok(rows.into_iter().map(Doi::from).collect())
}

/// They have no fields yet.
pub fn schemas(db: &Db, ids: Sql) -> Result<Vec<Schema>> {
    #[derive(FromRow)]
    struct Row {
        id: i64,
        prefix: String,
        namespace: String,
    }

    let rows =
        db.fetch_all(&sql!("SELECT id, prefix, namespace FROM metadata_schemas WHERE id IN {ids} ORDER BY id"))?;
    let schema = |Row { id, prefix, namespace }| Schema { number: Some(id), ..Schema::new(prefix, namespace) };
    Ok(rows.into_iter().map(schema).collect())
}

pub fn fields(db: &Db, ids: Sql) -> Result<Vec<Field>> {
    #[derive(FromRow)]
    struct Row {
        id: i64,
        element: String,
        qualifier: Option<String>,
        scope_note: Option<String>,
    }

    let rows = db.fetch_all(&sql!(
        "SELECT id, element, qualifier, scope_note FROM metadata_fields WHERE id IN {ids} ORDER BY id"
    ))?;
    let field = |Row { id, element, qualifier, scope_note }| Field { element, number: Some(id), qualifier, scope_note };
    Ok(rows.into_iter().map(field).collect())
}

pub fn formats(db: &Db, ids: Sql) -> Result<Vec<Format>> {
    #[derive(FromRow)]
    struct Row {
        id: i64,
        short_description: String,
        support_level: String,
        description: Option<String>,
        mimetype: Option<String>,
        internal: bool,
        #[row(json)]
        extensions: Vec<String>,
    }

    let rows = db.fetch_all(&sql!(
        "SELECT id, short_description, support_level, description, mimetype, internal, extensions
         FROM formats WHERE id IN {ids} ORDER BY id"
    ))?;
    let format = |row: Row| Format {
        number: Some(row.id),
        short_description: row.short_description,
        support_level: row.support_level,
        description: row.description,
        mimetype: row.mimetype,
        internal: row.internal,
        extensions: row.extensions,
    };
    Ok(rows.into_iter().map(format).collect())
}
