//! What the site's record holds: registries, counters and the alert.

use model::{
    Error, Result,
    records::{Doi, Field, Format, Schema, Site},
    text,
};
use platform::params;

use super::{
    export::{DOI_COLUMNS, doi},
    numbers::{self, if_free},
};
use crate::{
    ADMINISTRATORS, ANONYMOUS, Db, SiteAdmin, Tx,
    jobs::JobKind,
    legacy::predicate::present,
    operations::alerts,
    registry::bitstream_formats::{SupportLevel, UNKNOWN},
};

const MAX_PART_CHARS: usize = 64;

pub fn export(db: &Db) -> Result<Site> {
    let group = |id: i64| db.value("SELECT uuid FROM objects WHERE id = ?1", params![id]);
    let sql = format!(
        "SELECT {DOI_COLUMNS} FROM dois d WHERE NOT EXISTS (SELECT 1 FROM objects o WHERE o.id = d.item_id AND {}) ORDER BY d.doi",
        present("o")
    );
    Ok(Site {
        anonymous_group: group(ANONYMOUS)?,
        administrator_group: group(ADMINISTRATORS)?,
        is_whole: true,
        schemas: schemas(db)?,
        formats: formats(db)?,
        alert: alerts::load(db)?.map(|(alert, _)| serde_json::to_value(alert)).transpose()?,
        counters: numbers::last_given(db)?,
        dois_of_deleted_items: db.rows(&sql, &[])?.iter_mut().map(doi).collect::<Result<_>>()?,
    })
}

fn schemas(db: &Db) -> Result<Vec<Schema>> {
    let sql = "SELECT s.id, s.prefix, s.namespace, f.element, f.id, f.qualifier, f.scope_note \
               FROM metadata_schemas s LEFT JOIN metadata_fields f ON f.schema_id = s.id ORDER BY s.id, f.id";
    let mut found = Vec::<Schema>::new();
    for mut row in db.rows(sql, &[])? {
        let mut schema =
            Schema { number: row.take()?, prefix: row.take()?, namespace: row.take()?, fields: Vec::new() };
        if let Some(element) = row.take()? {
            schema.fields.push(Field { element, number: row.take()?, qualifier: row.take()?, scope_note: row.take()? });
        }
        match found.last_mut().filter(|last| last.number == schema.number) {
            Some(last) => last.fields.extend(schema.fields),
            None => found.push(schema),
        }
    }
    Ok(found)
}

fn formats(db: &Db) -> Result<Vec<Format>> {
    let sql = "SELECT id, short_description, support_level, description, mimetype, internal, extensions FROM formats ORDER BY id";
    let read = |mut row: platform::sql::Row| {
        Ok(Format {
            number: row.take()?,
            short_description: row.take()?,
            support_level: row.take()?,
            description: row.take()?,
            mimetype: row.take()?,
            internal: row.take()?,
            extensions: serde_json::from_str(&row.take::<String>()?)?,
        })
    };
    db.rows(sql, &[])?.into_iter().map(read).collect()
}

pub fn import(tx: &Tx, admin: SiteAdmin, site: &Site) -> Result<()> {
    site.counters.iter().try_for_each(|(name, last)| numbers::raise(tx, name, *last))?;
    if site.is_whole && !tx.any("SELECT 1 FROM objects WHERE kind IN ('community', 'bitstream') LIMIT 1", &[])? {
        tx.old_execute("DELETE FROM metadata_schemas", &[])?;
        tx.old_execute("DELETE FROM formats WHERE id <> ?1", params![UNKNOWN])?;
    }
    site.schemas.iter().try_for_each(|schema| import_schema(tx, schema))?;
    site.formats.iter().try_for_each(|format| import_format(tx, format, site.is_whole))?;
    if let Some(alert) = &site.alert {
        let alert = serde_json::from_value(alert.clone())
            .map_err(|error| Error::unprocessable(format!("The alert is not valid: {error}")))?;
        alerts::save(tx, admin, &alert)?;
    }
    site.dois_of_deleted_items.iter().try_for_each(|doi| import_doi(tx, doi, None))
}

fn import_schema(tx: &Tx, schema: &Schema) -> Result<()> {
    let prefix = text::field_part("prefix", Some(&schema.prefix), MAX_PART_CHARS)?;
    let sql = format!(
        "INSERT INTO metadata_schemas (id, prefix, namespace) VALUES ({}, ?2, ?3) \
         ON CONFLICT (prefix) DO UPDATE SET namespace = ?3, revision = metadata_schemas.revision + 1 RETURNING id",
        if_free("metadata_schemas")
    );
    let id: i64 = tx.value(&sql, params![schema.number, prefix, schema.namespace])?;
    let sql = format!(
        "INSERT INTO metadata_fields (id, schema_id, element, qualifier, name, scope_note) VALUES ({}, ?2, ?3, ?4, ?5, ?6) \
         ON CONFLICT (name) DO UPDATE SET scope_note = ?6, revision = metadata_fields.revision + 1",
        if_free("metadata_fields")
    );
    for Field { element, number, qualifier, scope_note } in &schema.fields {
        let parts = [element]
            .into_iter()
            .chain(qualifier)
            .map(|part| text::field_part(&format!("field {prefix}.{element}"), Some(part), MAX_PART_CHARS));
        let name = format!("{prefix}.{}", parts.collect::<Result<Vec<_>>>()?.join("."));
        tx.old_execute(&sql, params![number, id, element, qualifier, name, scope_note])?;
    }
    Ok(())
}

/// The files of a whole site name their formats by number.
fn import_format(tx: &Tx, format: &Format, is_whole: bool) -> Result<()> {
    let name = text::name("name of a format", Some(&format.short_description))?;
    let level = SupportLevel::from_name(&format.support_level)
        .ok_or_else(|| Error::not_found("support level", &format.support_level))?;
    text::media_type(format.mimetype.as_deref())?;
    let sql = format!(
        "INSERT INTO formats (id, short_description, description, mimetype, support_level, internal, extensions) \
         VALUES ({}, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT ({}) DO UPDATE SET short_description = ?2, description = ?3, mimetype = ?4, \
         support_level = ?5, internal = ?6, extensions = ?7, revision = formats.revision + 1",
        if is_whole { "?1".into() } else { if_free("formats") },
        if is_whole { "id" } else { "short_description" },
    );
    let (number, extensions) =
        (format.number.map(numbers::checked).transpose()?, serde_json::to_string(&format.extensions)?);
    tx.old_execute(
        &sql,
        params![number, name, format.description, format.mimetype, level.as_str(), format.internal, extensions],
    )
}

pub fn import_doi(tx: &Tx, doi: &Doi, item: Option<i64>) -> Result<()> {
    let name = text::handle(&doi.name)?.to_lowercase();
    tx.old_execute(
        "UPDATE dois SET item_id = NULL, is_open = 0 WHERE item_id = ?2 AND doi <> ?1",
        params![name, item],
    )?;
    tx.old_execute(
        "INSERT INTO dois (doi, item_id, is_registered, sent_digest, sent_revision) VALUES (?1, ?2, ?3, ?4, ?5) \
         ON CONFLICT (doi) DO UPDATE SET item_id = coalesce(?2, dois.item_id), is_registered = ?3, sent_digest = ?4",
        params![name, item, doi.is_registered, doi.sent_digest, doi.is_sent],
    )?;
    let unsent = "SELECT id FROM dois WHERE doi = ?1 AND item_id IS NULL AND sent_revision < revision";
    crate::legacy::fragments::add_each(tx, JobKind::RegisterDoi, unsent, params![name])
}
