//! The site's own record, which holds the registries, the counters and the alert.

use anyhow::Context;
use model::{
    Result,
    ids::ObjectId,
    records::{Doi, Field, Format, Record, Schema, Site},
};
use sql::{FromRow, sql};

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
    let uuid_of = |group: ObjectId| db.fetch_value(&sql!("SELECT uuid FROM objects WHERE id = {group}"));
    let site = Site {
        anonymous_group: uuid_of(ANONYMOUS)?,
        administrator_group: uuid_of(ADMINISTRATORS)?,
        is_whole: true,
        schemas: schemas(db)?,
        formats: formats(db)?,
        alert: alert(db)?,
        counters: numbers::last_given(db)?,
        dois_of_deleted_items: dois_of_deleted_items(db)?,
    };
    Ok(Some(Record { site: Some(Box::new(site)), ..record }))
}

fn alert(db: &Db) -> Result<Option<serde_json::Value>> {
    let Some(saved) = alerts::load(db)? else { return Ok(None) };
    Ok(Some(serde_json::to_value(saved.content).context("exporting the alert")?))
}

fn dois_of_deleted_items(db: &Db) -> Result<Vec<Doi>> {
    let rows: Vec<DoiRow> = db.fetch_all(&sql!(
        "SELECT {DOI_COLUMNS} FROM dois d
         WHERE NOT EXISTS (SELECT 1 FROM objects o WHERE o.id = d.item_id AND {})
         ORDER BY d.doi",
        present(O),
    ))?;
    Ok(rows.into_iter().map(Doi::from).collect())
}

fn schemas(db: &Db) -> Result<Vec<Schema>> {
    /// A field with its schema, or a schema that has no field.
    #[derive(FromRow)]
    struct Row {
        schema_id: Option<i64>,
        prefix: String,
        namespace: String,
        field_id: Option<i64>,
        element: Option<String>,
        qualifier: Option<String>,
        scope_note: Option<String>,
    }

    let rows = db.fetch_all(&sql!(
        "SELECT s.id AS schema_id, s.prefix, s.namespace, f.id AS field_id, f.element, f.qualifier, f.scope_note
         FROM metadata_schemas s LEFT JOIN metadata_fields f ON f.schema_id = s.id
         ORDER BY s.id, f.id"
    ))?;
    let mut schemas = Vec::<Schema>::new();
    for Row { schema_id, prefix, namespace, field_id, element, qualifier, scope_note } in rows {
        let field = element.map(|element| Field { element, number: field_id, qualifier, scope_note });
        match schemas.last_mut() {
            Some(schema) if schema.number == schema_id => schema.fields.extend(field),
            _ => schemas.push(Schema { number: schema_id, prefix, namespace, fields: Vec::from_iter(field) }),
        }
    }
    Ok(schemas)
}

fn formats(db: &Db) -> Result<Vec<Format>> {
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
         FROM formats ORDER BY id"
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
