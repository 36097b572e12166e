//! The site's own record, which holds the registries, the counters and the alert.

use anyhow::Context;
use model::{
    Error, Result,
    ids::{ObjectId, SchemaId},
    records::{Field, Format, List, Record, Schema, Site},
    text,
};
use sql::{Literal, Sql, literal, sql};

use super::{
    dois,
    writer::{Known, Place, Writer},
};
use crate::{
    ADMINISTRATORS, ANONYMOUS, SITE, Tx,
    operations::alerts,
    registry::bitstream_formats::{SupportLevel, UNKNOWN},
    transfer::numbers::{self, if_free},
};

/// The longest prefix, element or qualifier.
const MAX_PART_CHARS: usize = 64;

impl Writer<'_> {
    pub fn write_site(&self, record: &Record) -> Result<ObjectId> {
        if let Some(site) = &record.site {
            self.write_details(record, site)?;
            if let Some(uuid) = site.anonymous_group {
                self.change_uuid(ANONYMOUS, uuid)?;
            }
            if let Some(uuid) = site.administrator_group {
                self.change_uuid(ADMINISTRATORS, uuid)?;
            }
        }
        // The site's name is a setting, so it stays.
        let name: Option<String> = self.tx.fetch_value(&sql!("SELECT name FROM objects WHERE id = {SITE}"))?;
        self.write_object(record, Some(Known { id: SITE, is_imported: true }), Place::default(), name.as_deref())
    }

    fn write_details(&self, record: &Record, site: &Site) -> Result<()> {
        let tx = self.tx;
        for (name, last) in &site.counters {
            numbers::raise(tx, name, *last)?;
        }
        if site.is_whole && !has_contents(tx)? {
            tx.execute(&sql!("DELETE FROM metadata_schemas"))?;
            tx.execute(&sql!("DELETE FROM formats WHERE id <> {UNKNOWN}"))?;
        }
        self.each(record, List::Schemas, &site.schemas, |schema| write_schema(tx, schema))?;
        self.each(record, List::Formats, &site.formats, |format| write_format(tx, format, site))?;
        if let Some(alert) = &site.alert {
            let alert = serde_json::from_value(alert.clone())
                .map_err(|error| Error::unprocessable(format!("The alert is not valid: {error}")))?;
            alerts::save(tx, self.import.actor.require_site_admin()?, &alert)?;
        }
        self.each(record, List::Dois, &site.dois_of_deleted_items, |doi| dois::write(tx, doi, None))
    }
}

/// The id for a row that is updated if its name is known, and else inserted.
///
/// An insert with no id would use up a number even if it ends as an update. `existing` selects the row of that name.
fn existing_or_free(table: Literal, existing: Sql, wanted: Option<i64>) -> Sql {
    sql!("coalesce((SELECT id FROM {table} WHERE {existing}), {})", if_free(table, wanted))
}

fn has_contents(tx: &Tx) -> Result<bool> {
    tx.has_rows(&sql!("SELECT 1 FROM objects WHERE kind IN ('community', 'bitstream') LIMIT 1"))
}

fn write_schema(tx: &Tx, schema: &Schema) -> Result<()> {
    let prefix = text::field_part("prefix", Some(&schema.prefix), MAX_PART_CHARS)?;
    let namespace = &schema.namespace;
    let id: SchemaId = tx.fetch_value(&sql!(
        "INSERT INTO metadata_schemas (id, prefix, namespace) VALUES ({}, {prefix}, {namespace})
         ON CONFLICT (id) DO UPDATE SET namespace = {namespace}, revision = metadata_schemas.revision + 1
         RETURNING id",
        existing_or_free(literal!("metadata_schemas"), sql!("prefix = {prefix}"), schema.number),
    ))?;
    for Field { element, number, qualifier, scope_note } in &schema.fields {
        let what = format!("field {prefix}.{element}");
        let mut name = format!("{prefix}.{}", text::field_part(&what, Some(element), MAX_PART_CHARS)?);
        if let Some(qualifier) = qualifier {
            name = format!("{name}.{}", text::field_part(&what, Some(qualifier), MAX_PART_CHARS)?);
        }
        tx.execute(&sql!(
            "INSERT INTO metadata_fields (id, schema_id, element, qualifier, name, scope_note)
             VALUES ({}, {id}, {element}, {qualifier}, {name}, {scope_note})
             ON CONFLICT (id) DO UPDATE SET scope_note = {scope_note}, revision = metadata_fields.revision + 1",
            existing_or_free(literal!("metadata_fields"), sql!("name = {name}"), *number),
        ))?;
    }
    Ok(())
}

fn write_format(tx: &Tx, format: &Format, site: &Site) -> Result<()> {
    let Format { description, mimetype, internal, .. } = format;
    let name = text::name("name of a format", Some(&format.short_description))?;
    let level = SupportLevel::from_name(&format.support_level)
        .ok_or_else(|| Error::not_found("support level", &format.support_level))?;
    text::media_type(mimetype.as_deref())?;
    let number = format.number.map(numbers::checked).transpose()?;
    let extensions = serde_json::to_string(&format.extensions).context("listing a format's extensions")?;
    // The files of a whole site name their formats by number, so there the number says which format is meant.
    let id = if site.is_whole {
        sql!("{number}")
    } else {
        existing_or_free(literal!("formats"), sql!("short_description = {name}"), number)
    };
    tx.execute(&sql!(
        "INSERT INTO formats (id, short_description, description, mimetype, support_level, internal, extensions)
         VALUES ({id}, {name}, {description}, {mimetype}, {level}, {internal}, {extensions})
         ON CONFLICT (id) DO UPDATE
         SET short_description = {name}, description = {description}, mimetype = {mimetype}, support_level = {level},
             internal = {internal}, extensions = {extensions}, revision = formats.revision + 1"
    ))
}
