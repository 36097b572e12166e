//! The registry of bitstream formats.

use model::{
    Error, Result,
    ids::FormatId,
    named_enum,
    paging::{Page, PageRequest},
};
use serde::{Deserialize, Serialize};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Db, SiteAdmin, Tx,
    db::paging::{self, List},
    journal::changes,
};

/// The format of every file that has no other.
pub const UNKNOWN: FormatId = FormatId::new(1);

named_enum! {
    /// How far the repository undertakes to keep files of a format usable.
    SupportLevel {
        /// The format is not recognised.
        Unknown = "UNKNOWN",
        /// The format is recognised, and its files are kept as they are.
        Known = "KNOWN",
        /// Its files are to be kept usable.
        Supported = "SUPPORTED",
    }
}

/// What an administrator says about a format.
#[derive(Clone, Serialize, Deserialize, FromRow)]
#[serde(rename_all = "camelCase")]
pub struct Description {
    /// Its name, such as `Adobe PDF`. No two formats share one.
    pub short_description: String,
    /// A longer account of it.
    pub description: Option<String>,
    /// The media type that its files are sent with.
    pub mimetype: Option<String>,
    /// How far its files are to be kept usable.
    pub support_level: SupportLevel,
    /// It is for the repository's own files, such as licences.
    pub internal: bool,
    /// The endings of file names that show it, without their dots.
    #[row(json)]
    pub extensions: Vec<String>,
}

/// An entry of the registry.
#[derive(Clone, FromRow)]
pub struct Format {
    /// Its number, by which the API names it.
    pub id: FormatId,
    /// Grows with each change.
    pub revision: i64,
    /// The parts that can be edited.
    #[row(flatten)]
    pub about: Description,
}

const COLUMNS: Literal =
    literal!("id, revision, short_description, description, mimetype, support_level, internal, extensions");

/// The format with this id, or else 404.
pub fn load(db: &Db, id: FormatId) -> Result<Format> {
    load_each(db, &[id])?.pop().ok_or_else(|| Error::not_found("bitstream format", id))
}

/// The formats that have these ids, each once and in no particular order.
pub fn load_each(db: &Db, ids: &[FormatId]) -> Result<Vec<Format>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let ids = sql::each_number(ids.iter().copied());
    db.fetch_all(&sql!("SELECT {COLUMNS} FROM formats WHERE id IN (SELECT value FROM {ids})"))
}

/// One page of all formats, oldest first unless the page asks for another order.
pub fn page(db: &Db, page: &PageRequest) -> Result<Page<Format>> {
    let id = literal!("id");
    let name = literal!("lower(short_description)");
    let sortable = [("id", id), ("shortDescription", name), ("name", name), ("mimetype", literal!("mimetype"))];
    let order = paging::order(page, &sortable, id, id)?;
    List { columns: COLUMNS.into(), from: sql!("formats"), order }.page(db, page)
}

/// The format of a new file.
///
/// The first of its names that has a known extension decides. Failing that, the type that its first bytes show does.
pub fn detect(db: &Db, names: [&str; 2], sniffed_type: Option<&str>) -> Result<FormatId> {
    let [by_first_name, by_second_name] = names.map(format_by_extension);
    db.fetch_value(&sql!(
        "SELECT coalesce(
             ({by_first_name}),
             ({by_second_name}),
             (SELECT min(id) FROM formats WHERE mimetype = {sniffed_type} AND internal = 0),
             {UNKNOWN}
         )"
    ))
}

fn format_by_extension(file_name: &str) -> Sql {
    let extension = file_name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase());
    let extensions = sql::each_text_in(literal!("f.extensions"));
    sql!("SELECT min(f.id) FROM formats f, {extensions} e WHERE lower(e.value) = {extension}")
}

/// The format of this name, for the files that Carrel writes itself. If a site has deleted it, they are Unknown.
pub(crate) fn named(db: &Db, name: &str) -> Result<FormatId> {
    Ok(find_by_name(db, name)?.unwrap_or(UNKNOWN))
}

fn find_by_name(db: &Db, name: &str) -> Result<Option<FormatId>> {
    db.fetch_optional_value(&sql!("SELECT id FROM formats WHERE short_description = {name}"))
}

/// Adds a format whose name no other has.
pub fn create(tx: &Tx, _: SiteAdmin, about: &Description) -> Result<Format> {
    let Description { short_description, description, mimetype, support_level, internal, extensions } = about;
    require_unused(tx, short_description, None)?;
    let extensions = serde_json::to_string(extensions)?;
    let id = tx.fetch_value(&sql!(
        "INSERT INTO formats (short_description, description, mimetype, support_level, internal, extensions)
         VALUES ({short_description}, {description}, {mimetype}, {support_level}, {internal}, {extensions})
         RETURNING id"
    ))?;
    load(tx, id)
}

/// Replaces all that is said about a format.
pub fn update(tx: &Tx, _: SiteAdmin, format: &Format, about: &Description) -> Result<Format> {
    let Description { short_description, description, mimetype, support_level, internal, extensions } = about;
    if format.id == UNKNOWN && *short_description != format.about.short_description {
        return Err(Error::unprocessable("The Unknown format cannot be renamed"));
    }
    require_unused(tx, short_description, Some(format.id))?;
    let extensions = serde_json::to_string(extensions)?;
    tx.execute(&sql!(
        "UPDATE formats SET
             short_description = {short_description}, description = {description}, mimetype = {mimetype},
             support_level = {support_level}, internal = {internal}, extensions = {extensions}, revision = revision + 1
         WHERE id = {}",
        format.id,
    ))?;
    load(tx, format.id)
}

fn require_unused(tx: &Tx, name: &str, owner: Option<FormatId>) -> Result<()> {
    let holder = find_by_name(tx, name)?;
    if holder.is_some() && holder != owner {
        return Err(Error::unprocessable(format!("There is already a format named {name}")));
    }
    Ok(())
}

/// Deletes a format. Its files become Unknown.
pub fn delete(tx: &Tx, _: SiteAdmin, format: &Format) -> Result<()> {
    let id = format.id;
    if id == UNKNOWN {
        return Err(Error::unprocessable("The Unknown format cannot be deleted"));
    }
    changes::note_each(tx, sql!("SELECT id FROM bitstreams WHERE format_id = {id}"))?;
    tx.execute(&sql!("UPDATE bitstreams SET format_id = {UNKNOWN} WHERE format_id = {id}"))?;
    tx.execute(&sql!("DELETE FROM formats WHERE id = {id}"))
}
