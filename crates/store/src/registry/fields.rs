//! The registry of metadata fields.

use std::collections::BTreeSet;

use model::{
    Error, Metadata, Result,
    ids::FieldId,
    paging::{Page, PageRequest},
    text::MAX_NAME_CHARS,
};
use sql::{FromRow, Literal, Sql, literal, sql};

use super::{
    fields_in_use::{is_built_in, require_removable},
    schemas::{self, Schema},
};
use crate::{
    Db, SiteAdmin, Tx,
    db::{
        fragments::{all, escape_like},
        paging::{self, List},
    },
};

/// A field that metadata may have values in.
#[derive(FromRow)]
pub struct Field {
    /// Its number, by which the API names it.
    pub id: FieldId,
    /// The second part of its name: the `date` of `dc.date.issued`.
    pub element: String,
    /// The third part of its name, if it has one: the `issued` of `dc.date.issued`.
    pub qualifier: Option<String>,
    /// Its whole name, as metadata has it.
    pub name: String,
    /// What the field is for, in words for cataloguers.
    pub scope_note: Option<String>,
    /// Grows with each change.
    pub revision: i64,
    /// The schema whose prefix its name starts with.
    #[row(flatten)]
    pub schema: Schema,
}

const TABLES: Literal = literal!("metadata_fields f JOIN metadata_schemas s ON s.id = f.schema_id");

fn columns() -> Sql {
    sql!("f.id, f.element, f.qualifier, f.name, f.scope_note, f.revision, {}", schemas::COLUMNS)
}

/// The field with this id, or else 404.
pub fn load(db: &Db, id: FieldId) -> Result<Field> {
    db.fetch_optional(&sql!("SELECT {} FROM {TABLES} WHERE f.id = {id}", columns()))?
        .ok_or_else(|| Error::not_found("metadata field", id))
}

/// Narrows a list of fields. A field must match each part that is given.
#[derive(Default)]
pub struct Filter<'a> {
    /// The prefix of its schema.
    pub schema: Option<&'a str>,
    /// The second part of its name.
    pub element: Option<&'a str>,
    /// The third part of its name.
    pub qualifier: Option<&'a str>,
    /// Its whole name.
    pub exact_name: Option<&'a str>,
    /// The start of the name, of its element or of its qualifier.
    pub starting_with: Option<&'a str>,
}

impl Filter<'_> {
    fn condition(&self) -> Sql {
        let mut tests = Vec::new();
        tests.extend(self.schema.map(|prefix| sql!("s.prefix = {prefix}")));
        tests.extend(self.element.map(|element| sql!("f.element = {element}")));
        tests.extend(self.qualifier.map(|qualifier| sql!("f.qualifier = {qualifier}")));
        tests.extend(self.exact_name.map(|name| sql!("f.name = {name}")));
        if let Some(start) = self.starting_with {
            let start: String = start.chars().take(MAX_NAME_CHARS).collect();
            let pattern = format!("%.{}%", escape_like(&start));
            tests.push(sql!(r"'.' || f.name LIKE {pattern} ESCAPE '\'"));
        }
        all(tests)
    }
}

/// One page of the fields that match, by name unless the page asks for another order.
pub fn page(db: &Db, filter: &Filter, page: &PageRequest) -> Result<Page<Field>> {
    let id = literal!("f.id");
    let name = literal!("f.name");
    let sortable = [
        ("id", id),
        ("name", name),
        ("fieldName", name),
        ("element", literal!("f.element")),
        ("qualifier", literal!("f.qualifier")),
    ];
    let order = paging::order(page, &sortable, name, id)?;
    List { columns: columns(), from: sql!("{TABLES} WHERE {}", filter.condition()), order }.page(db, page)
}

/// Adds a field to a schema, unless it has one of that name.
pub fn create(
    tx: &Tx,
    _: SiteAdmin,
    schema: &Schema,
    element: &str,
    qualifier: Option<&str>,
    scope_note: Option<&str>,
) -> Result<Field> {
    let name = match qualifier {
        Some(qualifier) => format!("{}.{element}.{qualifier}", schema.prefix),
        None => format!("{}.{element}", schema.prefix),
    };
    let id = tx.fetch_optional_value(&sql!(
        "INSERT INTO metadata_fields (schema_id, element, qualifier, name, scope_note)
         VALUES ({}, {element}, {qualifier}, {name}, {scope_note})
         ON CONFLICT DO NOTHING RETURNING id",
        schema.id,
    ))?;
    let id = id.ok_or_else(|| Error::unprocessable(format!("The field {name} already exists")))?;
    load(tx, id)
}

/// Changes the field's note, which is the only part of it that can change.
pub fn set_scope_note(tx: &Tx, _: SiteAdmin, field: &Field, scope_note: Option<&str>) -> Result<Field> {
    tx.execute(&sql!(
        "UPDATE metadata_fields SET scope_note = {scope_note}, revision = revision + 1 WHERE id = {}",
        field.id,
    ))?;
    load(tx, field.id)
}

/// Deletes the field, unless Carrel itself writes it or some object has a value in it.
pub fn delete(tx: &Tx, _: SiteAdmin, field: &Field) -> Result<()> {
    require_removable(tx, std::slice::from_ref(&field.name))?;
    tx.execute(&sql!("DELETE FROM metadata_fields WHERE id = {}", field.id))
}

/// Those of the names that are not in the registry.
pub fn unregistered<'a>(db: &Db, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>> {
    let names: BTreeSet<_> = names.into_iter().collect();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    db.fetch_column(&sql!(
        "SELECT value FROM {} WHERE NOT EXISTS (SELECT 1 FROM metadata_fields WHERE name = value)",
        sql::each_text(names),
    ))
}

/// Refuses with 422 unless each of the names is in the registry.
pub fn require_registered<'a>(db: &Db, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    match unregistered(db, names.into_iter().filter(|name| !is_built_in(name)))?.first() {
        Some(name) => Err(Error::unprocessable(format!("The metadata field {name} is not in the registry"))),
        None => Ok(()),
    }
}

/// Drops the fields that are not in the registry from a record from outside.
///
/// A site that has removed a field does not want its values.
pub fn keep_registered(db: &Db, mut metadata: Metadata) -> Result<Metadata> {
    metadata.split_off(&unregistered(db, metadata.fields())?);
    Ok(metadata)
}
