//! Lists that are read a page at a time.

use model::{
    Error, Result,
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, Rows, Sql, literal, sql};

use crate::Db;

/// A page of records for a backup or an export ends once they weigh about this many bytes.
const PAGE_WEIGHT: i64 = 2 << 20;

/// The parts of the statement `SELECT columns FROM from ORDER BY order`.
pub(crate) struct List {
    pub columns: Sql,
    /// The tables, and the `WHERE` clause if there is one.
    pub from: Sql,
    pub order: Sql,
}

impl List {
    /// One page, read into named fields.
    pub fn page<T: FromRow>(&self, db: &Db, page: &PageRequest) -> Result<Page<T>> {
        let Rowset { rows, total } = self.rows(db, page)?;
        Ok(Page { entries: rows.into_structs()?, total })
    }

    /// One page as it came. The list is counted only when the page does not tell the total.
    pub fn rows(&self, db: &Db, page: &PageRequest) -> Result<Rowset> {
        let Self { columns, from, order } = self;
        let rows = db.fetch_rows(&sql!("SELECT {columns} FROM {from} ORDER BY {order} {}", limit(page)))?;
        let total = match page.implied_total(rows.len()) {
            Some(total) => total,
            None => db.fetch_value(&sql!("SELECT count(*) FROM {from}"))?,
        };
        Ok(Rowset { rows, total })
    }
}

/// The rows of one page, and the number of rows on all pages.
pub(crate) struct Rowset {
    pub rows: Rows,
    pub total: u64,
}

/// The `LIMIT` clause of a page.
pub(crate) fn limit(page: &PageRequest) -> Sql {
    // A bare parameter in LIMIT makes SQLite plan the statement anew at each run.
    sql!("LIMIT {} + 0 OFFSET {} + 0", page.size, page.offset())
}

/// The order that a page asks for, or else `default`.
///
/// `fields` has each name that the list can be sorted by, with its column. `id` breaks ties.
pub(crate) fn order(page: &PageRequest, fields: &[(&str, Literal)], default: Literal, id: Literal) -> Result<Sql> {
    let Some(sort) = &page.sort else { return Ok(default.into()) };
    let Some((_, column)) = fields.iter().find(|(name, _)| *name == sort.field) else {
        let known = fields.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        return Err(Error::bad_request(format!("Cannot sort by `{}`. This list sorts by: {known}", sort.field)));
    };
    let direction = direction(sort.descending);
    Ok(sql!("{column} {direction}, {id} {direction}"))
}

/// `ASC` or `DESC`.
pub(crate) fn direction(descending: bool) -> Literal {
    if descending { literal!("DESC") } else { literal!("ASC") }
}

/// Keeps the first entries, until their weights in bytes fill a page. The first is always kept.
pub(crate) fn cut_by_weight<T>(entries: &mut Vec<T>, weight_of: impl Fn(&T) -> i64) {
    let mut weight = 0;
    entries.retain(|entry| {
        let has_room = weight <= PAGE_WEIGHT;
        weight += weight_of(entry);
        has_room
    });
}
