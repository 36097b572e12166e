//! Relationships between items. One shows only to those who may read both of its items.

mod changes;
mod editing;
mod places;
mod succession;
pub mod virtuals;

use std::collections::BTreeMap;

use model::{
    Error, Kind, Result,
    paging::{Page, PageRequest},
};
use platform::sql::Row;

pub use self::changes::{Changeable, Copying, authorize, create, delete, leave_copies, replace_item, update};
pub use self::editing::MetadataEdit;
pub(crate) use self::{
    changes::remove_all,
    succession::{copy_to_version, hand_over, take_over},
};
use crate::{
    Actor, Db, Need,
    legacy::query::{self, Query},
};

/// Each end `e` with its `twin`, the other end of its relationship.
pub(crate) const ENDS: sql::Literal = sql::literal!(
    "relationship_ends e
     CROSS JOIN relationship_ends twin ON twin.relationship_id = e.relationship_id AND twin.is_left = 1 - e.is_left"
);

#[derive(Clone)]
pub struct Relationship {
    pub id: i64,
    pub type_id: i64,
    pub revision: i64,
    /// The left and the right.
    pub ends: [End; 2],
}

#[derive(Clone)]
pub struct End {
    relationship: i64,
    is_left: bool,
    item_id: i64,
    pub item_uuid: String,
    label: String,
    pub place: u64,
    is_shown: bool,
    /// The name variant that this item gives the other.
    pub other_name: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Filter<'a> {
    /// Those that the item shows. The filters below are then from its side.
    Of(i64),
    Label(&'a str),
    /// The other item has one of these UUIDs.
    With(&'a [String]),
    Types(&'a [i64]),
}

const COLUMNS: &str = "r.id, r.type_id, r.revision, \
    e.is_left, e.item_id, a.uuid, e.label, e.place, e.is_shown, e.other_name, \
    twin.is_left, twin.item_id, b.uuid, twin.label, twin.place, twin.is_shown, twin.other_name";
const IN_PLACE: &str = "e.label, e.place, r.id";

fn tables() -> String {
    format!(
        "{} CROSS JOIN relationships r ON r.id = e.relationship_id \
         CROSS JOIN objects a ON a.id = e.item_id CROSS JOIN objects b ON b.id = twin.item_id",
        ENDS.as_str(),
    )
}

fn read(row: &mut Row) -> Result<Relationship> {
    let (id, type_id, revision) = (row.take()?, row.take()?, row.take()?);
    let mut end = || -> Result<End> {
        Ok(End {
            relationship: id,
            is_left: row.take()?,
            item_id: row.take()?,
            item_uuid: row.take()?,
            label: row.take()?,
            place: row.take()?,
            is_shown: row.take()?,
            other_name: row.take()?,
        })
    };
    let mut ends = [end()?, end()?];
    ends.sort_by_key(|end| !end.is_left);
    Ok(Relationship { id, type_id, revision, ends })
}

fn visible(query: &Query) -> String {
    ["a", "b"].map(|item| query.permits(item, Kind::Item, Need::Read)).join(" AND ")
}

impl Relationship {
    /// The item's own end, and the other.
    fn seen_from(&self, item: i64) -> (&End, &End) {
        let [left, right] = &self.ends;
        if left.item_id == item { (left, right) } else { (right, left) }
    }
}

pub fn load(db: &Db, actor: &Actor, id: i64) -> Result<Relationship> {
    let query = Query::by(actor);
    let (visible, tables, bound) = (visible(&query), tables(), query.bind(id));
    let sql = format!(
        "SELECT {visible}, {COLUMNS} FROM {tables} WHERE e.relationship_id = {bound} AND e.is_left = 1 AND {} AND {}",
        crate::legacy::predicate::present("a"),
        crate::legacy::predicate::present("b"),
    );
    let mut rows = query.run(db, &sql)?;
    let row = rows.first_mut().ok_or_else(|| Error::not_found("relationship", id))?;
    if row.take()? { read(row) } else { Err(actor.refusal()) }
}

/// Those of an item, shown or not, with no check.
fn all_of(db: &Db, item: i64) -> Result<Vec<Relationship>> {
    let sql = format!("SELECT {COLUMNS} FROM {} WHERE e.item_id = ?1 ORDER BY {IN_PLACE}", tables());
    db.rows(&sql, platform::params![item])?.iter_mut().map(read).collect()
}

/// As it is now, with no check. Each change moves the places of others.
fn current(db: &Db, id: i64) -> Result<Relationship> {
    let sql = format!("SELECT {COLUMNS} FROM {} WHERE e.relationship_id = ?1 AND e.is_left = 1", tables());
    read(db.rows(&sql, platform::params![id])?.first_mut().ok_or_else(|| Error::not_found("relationship", id))?)
}

pub fn page(db: &Db, actor: &Actor, filters: &[Filter], page: &PageRequest) -> Result<Page<Relationship>> {
    let has_side = filters.iter().any(|filter| matches!(filter, Filter::Of(_)));
    let from = |query: &Query| {
        let condition = |filter: &Filter| match filter {
            Filter::Types(ids) => format!("r.type_id IN (SELECT value FROM {})", query.each(ids)),
            Filter::Of(item) => format!("e.item_id = {} AND e.is_shown = 1", query.bind(item)),
            Filter::Label(label) if has_side => format!("e.label = {}", query.bind(label)),
            Filter::Label(label) => format!("{} IN (e.label, twin.label)", query.bind(label)),
            Filter::With(uuids) => {
                format!(
                    "b.uuid IN (SELECT value FROM json_each({} /* texts */))",
                    query.bind(serde_json::Value::from(*uuids).to_string())
                )
            }
        };
        let once = (!has_side).then(|| "e.is_left = 1".to_owned());
        let tests: Vec<_> = filters.iter().map(condition).chain(once).chain([visible(query)]).collect();
        format!("{} WHERE {}", tables(), tests.join(" AND "))
    };
    let order = query::order(page, &[("id", "r.id")], if has_side { IN_PLACE } else { "e.relationship_id" }, "r.id")?;
    query::paged(db, actor, page, from, |_| Ok((COLUMNS.into(), order)), read)
}

/// The same page of each item's relationships, in one statement. An item that has none is left out.
pub fn page_each(
    db: &Db,
    actor: &Actor,
    items: &[i64],
    page: &PageRequest,
) -> Result<BTreeMap<i64, Page<Relationship>>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT * FROM (SELECT e.item_id AS owner, count(*) OVER own, row_number() OVER (own ORDER BY {IN_PLACE}) AS number, {COLUMNS} \
         FROM {} WHERE e.item_id IN (SELECT value FROM {}) AND e.is_shown = 1 AND {} WINDOW own AS (PARTITION BY e.item_id)) \
         WHERE number = 1 OR number BETWEEN {} AND {} ORDER BY owner, number",
        tables(),
        query.each(items),
        visible(&query),
        query.bind(page.offset() + 1),
        query.bind(page.offset() + page.size),
    );
    let mut pages = BTreeMap::<_, Page<_>>::new();
    for mut row in query.run(db, &sql)? {
        let found = pages.entry(row.take()?).or_default();
        found.total = row.take()?;
        if row.take::<u64>()? > page.offset() {
            found.entries.push(read(&mut row)?);
        }
    }
    Ok(pages)
}
