//! The registry of metadata fields.

use std::collections::BTreeSet;

use model::{
    Error, Metadata, Result,
    paging::{Page, PageRequest},
    text::MAX_NAME_CHARS,
};
use platform::{params, sql::Row};

use crate::{
    Actor, Db, SiteAdmin, Tx,
    legacy::query::{self, Query, like_literal},
    registry::schemas::{self, Schema},
};

/// Fields that Carrel itself writes.
const BUILT_IN: [&str; 11] = [
    "dc.title",
    "dc.source",
    "dc.description",
    "dc.identifier.uri",
    "dc.date.accessioned",
    "dc.description.provenance",
    "dspace.entity.type",
    "dspace.process.filetype",
    "dcterms.accessRights",
    "dc.rights",
    "dc.rights.uri",
];

pub struct Field {
    pub id: i64,
    pub element: String,
    pub qualifier: Option<String>,
    pub name: String,
    pub scope_note: Option<String>,
    pub revision: i64,
    pub schema: Schema,
}

const TABLES: &str = "metadata_fields f JOIN metadata_schemas s ON s.id = f.schema_id";

fn columns() -> String {
    format!("f.id, f.element, f.qualifier, f.name, f.scope_note, f.revision, {}", schemas::COLUMNS)
}

fn read(row: &mut Row) -> Result<Field> {
    Ok(Field {
        id: row.take()?,
        element: row.take()?,
        qualifier: row.take()?,
        name: row.take()?,
        scope_note: row.take()?,
        revision: row.take()?,
        schema: schemas::read(row)?,
    })
}

pub fn load(db: &Db, id: i64) -> Result<Field> {
    let mut rows = db.rows(&format!("SELECT {} FROM {TABLES} WHERE f.id = ?1", columns()), params![id])?;
    read(rows.first_mut().ok_or_else(|| Error::not_found("metadata field", id))?)
}

#[derive(Default)]
pub struct Filter<'a> {
    pub schema: Option<&'a str>,
    pub element: Option<&'a str>,
    pub qualifier: Option<&'a str>,
    pub exact_name: Option<&'a str>,
    /// The start of the name, of its element or of its qualifier.
    pub starting_with: Option<&'a str>,
}

pub fn page(db: &Db, filter: &Filter, page: &PageRequest) -> Result<Page<Field>> {
    let from = |query: &Query| {
        let equal = [
            ("s.prefix", filter.schema),
            ("f.element", filter.element),
            ("f.qualifier", filter.qualifier),
            ("f.name", filter.exact_name),
        ];
        let mut tests = vec!["TRUE".to_owned()];
        tests.extend(equal.iter().filter_map(|(column, value)| Some(format!("{column} = {}", query.bind((*value)?)))));
        if let Some(start) = filter.starting_with {
            let start = like_literal(&start.chars().take(MAX_NAME_CHARS).collect::<String>());
            tests.push(format!("'.' || f.name LIKE {} ESCAPE '\\'", query.bind(format!("%.{start}%"))));
        }
        format!("{TABLES} WHERE {}", tests.join(" AND "))
    };
    let fields = [
        ("id", "f.id"),
        ("name", "f.name"),
        ("fieldName", "f.name"),
        ("element", "f.element"),
        ("qualifier", "f.qualifier"),
    ];
    let order = query::order(page, &fields, "f.name", "f.id")?;
    query::paged(db, &Actor::default(), page, from, |_| Ok((columns(), order)), read)
}

pub fn create(
    tx: &Tx,
    _: SiteAdmin,
    schema: &Schema,
    element: &str,
    qualifier: Option<&str>,
    scope_note: Option<&str>,
) -> Result<Field> {
    let name = [schema.prefix.as_str(), element].into_iter().chain(qualifier).collect::<Vec<_>>().join(".");
    let id = tx.optional(
        "INSERT INTO metadata_fields (schema_id, element, qualifier, name, scope_note) VALUES (?1, ?2, ?3, ?4, ?5) \
         ON CONFLICT DO NOTHING RETURNING id",
        params![schema.id, element, qualifier, name, scope_note],
    )?;
    load(tx, id.ok_or_else(|| Error::unprocessable(format!("The field {name} already exists")))?)
}

pub fn set_scope_note(tx: &Tx, _: SiteAdmin, field: &Field, scope_note: Option<&str>) -> Result<Field> {
    let sql = "UPDATE metadata_fields SET scope_note = ?2, revision = revision + 1 WHERE id = ?1";
    tx.old_execute(sql, params![field.id, scope_note])?;
    load(tx, field.id)
}

pub fn delete(tx: &Tx, _: SiteAdmin, field: &Field) -> Result<()> {
    require_removable(tx, std::slice::from_ref(&field.name))?;
    tx.old_execute("DELETE FROM metadata_fields WHERE id = ?1", params![field.id])
}

/// Reads every object's metadata, which is acceptable for so rare a change.
pub(crate) fn require_removable(tx: &Tx, names: &[String]) -> Result<()> {
    let used = match names.iter().find(|name| BUILT_IN.contains(&name.as_str())) {
        Some(name) => Some(name.clone()),
        None => tx.optional(
            "SELECT used.key FROM objects o, json_each(o.metadata /* keys */) used \
             WHERE used.key IN (SELECT value FROM json_each(?1 /* texts */)) \
             AND NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = o.container_id) LIMIT 1",
            params![serde_json::to_string(names)?],
        )?,
    };
    used.map_or(Ok(()), |name| Err(Error::unprocessable(format!("The field {name} is in use and cannot be deleted"))))
}

pub fn unregistered<'a>(db: &Db, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>> {
    let names: BTreeSet<_> = names.into_iter().collect();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let sql = "SELECT value FROM json_each(?1 /* texts */) WHERE NOT EXISTS (SELECT 1 FROM metadata_fields WHERE name = value)";
    db.column(sql, params![serde_json::to_string(&names)?])
}

pub fn require_registered<'a>(db: &Db, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    match unregistered(db, names.into_iter().filter(|name| !BUILT_IN.contains(name)))?.first() {
        Some(name) => Err(Error::unprocessable(format!("The metadata field {name} is not in the registry"))),
        None => Ok(()),
    }
}

/// For a record from outside: a site that has removed a field does not want its values.
pub fn keep_registered(db: &Db, mut metadata: Metadata) -> Result<Metadata> {
    metadata.split_off(&unregistered(db, metadata.fields())?);
    Ok(metadata)
}
