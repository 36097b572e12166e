//! The registry of bitstream formats.

use model::{
    Error, Result, named_enum,
    paging::{Page, PageRequest},
};
use platform::{params, sql::Row};
use serde::{Deserialize, Serialize};

use crate::{
    Actor, Db, SiteAdmin, Tx,
    legacy::{
        changes,
        query::{self, Query, variant},
    },
};

/// The format of every file that has no other.
pub const UNKNOWN: i64 = 1;

named_enum! {
    SupportLevel { Unknown = "UNKNOWN", Known = "KNOWN", Supported = "SUPPORTED" }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Description {
    pub short_description: String,
    pub description: Option<String>,
    pub mimetype: Option<String>,
    pub support_level: SupportLevel,
    pub internal: bool,
    pub extensions: Vec<String>,
}

#[derive(Clone)]
pub struct Format {
    pub id: i64,
    pub revision: i64,
    pub about: Description,
}

const COLUMNS: &str = "id, revision, short_description, description, mimetype, support_level, internal, extensions";

fn read(row: &mut Row) -> Result<Format> {
    Ok(Format {
        id: row.take()?,
        revision: row.take()?,
        about: Description {
            short_description: row.take()?,
            description: row.take()?,
            mimetype: row.take()?,
            support_level: variant(row, SupportLevel::from_name)?,
            internal: row.take()?,
            extensions: serde_json::from_str(&row.take::<String>()?)?,
        },
    })
}

pub fn load(db: &Db, id: i64) -> Result<Format> {
    load_each(db, &[id])?.pop().ok_or_else(|| Error::not_found("bitstream format", id))
}

pub fn load_each(db: &Db, ids: &[i64]) -> Result<Vec<Format>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let anyone = Actor::default();
    let query = Query::by(&anyone);
    let sql = format!("SELECT {COLUMNS} FROM formats WHERE id IN (SELECT value FROM {})", query.each(ids));
    query.run(db, &sql)?.iter_mut().map(read).collect()
}

pub fn page(db: &Db, page: &PageRequest) -> Result<Page<Format>> {
    let by_name = "lower(short_description)";
    let fields = [("id", "id"), ("shortDescription", by_name), ("name", by_name), ("mimetype", "mimetype")];
    let order = query::order(page, &fields, "id", "id")?;
    query::paged(db, &Actor::default(), page, |_| "formats".into(), |_| Ok((COLUMNS.into(), order)), read)
}

/// The id of the format that the first known extension among a file's names is registered for, else of the one with the type
/// that the file's first bytes show.
pub fn detect(db: &Db, names: [&str; 2], sniffed_type: Option<&str>) -> Result<i64> {
    let [first, second] = names.map(|name| name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()));
    db.value(
        "SELECT coalesce((SELECT min(f.id) FROM formats f, json_each(f.extensions /* texts */) e WHERE lower(e.value) = ?1), \
         (SELECT min(f.id) FROM formats f, json_each(f.extensions /* texts */) e WHERE lower(e.value) = ?2), \
         (SELECT min(id) FROM formats WHERE mimetype = ?3 AND internal = 0), ?4)",
        params![first, second, sniffed_type, UNKNOWN],
    )
}

/// The format of this name, for the files that Carrel writes itself.
pub(crate) fn named(db: &Db, name: &str) -> Result<i64> {
    Ok(db.optional("SELECT id FROM formats WHERE short_description = ?1", params![name])?.unwrap_or(UNKNOWN))
}

pub fn create(tx: &Tx, _: SiteAdmin, about: &Description) -> Result<Format> {
    let sql = "INSERT INTO formats (id, short_description, description, mimetype, support_level, internal, extensions) \
               VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) RETURNING id";
    save(tx, sql, None, about)
}

pub fn update(tx: &Tx, _: SiteAdmin, format: &Format, about: &Description) -> Result<Format> {
    if format.id == UNKNOWN && about.short_description != format.about.short_description {
        return Err(Error::unprocessable("The Unknown format cannot be renamed"));
    }
    let sql = "UPDATE formats SET short_description = ?2, description = ?3, mimetype = ?4, support_level = ?5, \
               internal = ?6, extensions = ?7, revision = revision + 1 WHERE id = ?1 RETURNING id";
    save(tx, sql, Some(format.id), about)
}

fn save(tx: &Tx, sql: &str, id: Option<i64>, about: &Description) -> Result<Format> {
    let Description { short_description: name, description, mimetype, support_level, internal, extensions } = about;
    let holder: Option<i64> = tx.optional("SELECT id FROM formats WHERE short_description = ?1", params![name])?;
    if holder.is_some() && holder != id {
        return Err(Error::unprocessable(format!("There is already a format named {name}")));
    }
    let extensions = serde_json::to_string(extensions)?;
    load(tx, tx.value(sql, params![id, name, description, mimetype, support_level.as_str(), internal, extensions])?)
}

/// Files of a deleted format become Unknown.
pub fn delete(tx: &Tx, _: SiteAdmin, format: &Format) -> Result<()> {
    if format.id == UNKNOWN {
        return Err(Error::unprocessable("The Unknown format cannot be deleted"));
    }
    changes::note_each(tx, "SELECT id FROM bitstreams WHERE format_id = ?1", params![format.id])?;
    tx.old_execute("UPDATE bitstreams SET format_id = ?2 WHERE format_id = ?1", params![format.id, UNKNOWN])?;
    tx.old_execute("DELETE FROM formats WHERE id = ?1", params![format.id])
}
