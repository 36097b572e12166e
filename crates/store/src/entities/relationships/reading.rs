//! Loading and listing relationships.

use model::{
    Error, Kind, Result,
    ids::{IdMap, ObjectId, RelationshipId, RelationshipTypeId},
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, Sql, literal, sql};

use super::ends::{ENDS, End, Relationship, Side};
use crate::{
    Actor, Db, Need,
    access::{Permissions, predicate::present},
    db::{
        fragments::all,
        paging::{self, List},
    },
};

/// A condition that relationships are chosen by.
#[derive(Clone, Copy)]
pub enum Filter<'a> {
    /// Those that the item shows. The filters below are then from its side.
    Of(ObjectId),
    /// Those with this label.
    Label(&'a str),
    /// The other item has one of these UUIDs.
    With(&'a [String]),
    /// Those of one of these types.
    Types(&'a [RelationshipTypeId]),
}

/// The item at the end `e`, and the item at its twin.
const ITEM: Literal = literal!("a");
const TWIN_ITEM: Literal = literal!("b");

const BY_PLACE: Literal = literal!("e.label, e.place, r.id");

const COLUMNS: Literal = literal!(
    "r.id, r.type_id, r.revision,
     e.is_left AS side, e.item_id, a.uuid AS item_uuid, e.label, e.place, e.is_shown, e.other_name,
     twin.item_id AS twin_item_id, b.uuid AS twin_item_uuid, twin.label AS twin_label, twin.place AS twin_place,
     twin.is_shown AS twin_is_shown, twin.other_name AS twin_other_name"
);

#[derive(FromRow)]
struct Row {
    id: RelationshipId,
    type_id: RelationshipTypeId,
    revision: i64,
    side: Side,
    item_id: ObjectId,
    item_uuid: String,
    label: String,
    place: u64,
    is_shown: bool,
    other_name: Option<String>,
    twin_item_id: ObjectId,
    twin_item_uuid: String,
    twin_label: String,
    twin_place: u64,
    twin_is_shown: bool,
    twin_other_name: Option<String>,
}

impl From<Row> for Relationship {
    fn from(row: Row) -> Self {
        let end = End {
            relationship: row.id,
            side: row.side,
            item_id: row.item_id,
            item_uuid: row.item_uuid,
            label: row.label,
            place: row.place,
            is_shown: row.is_shown,
            other_name: row.other_name,
        };
        let twin = End {
            relationship: row.id,
            side: row.side.opposite(),
            item_id: row.twin_item_id,
            item_uuid: row.twin_item_uuid,
            label: row.twin_label,
            place: row.twin_place,
            is_shown: row.twin_is_shown,
            other_name: row.twin_other_name,
        };
        let ends = match row.side {
            Side::Left => [end, twin],
            Side::Right => [twin, end],
        };
        Self { id: row.id, type_id: row.type_id, revision: row.revision, ends }
    }
}

fn tables() -> Sql {
    sql!(
        "{ENDS}
         CROSS JOIN relationships r ON r.id = e.relationship_id
         CROSS JOIN objects a ON a.id = e.item_id
         CROSS JOIN objects b ON b.id = twin.item_id"
    )
}

fn is_visible(actor: &Actor) -> Sql {
    let permissions = Permissions::of(actor);
    all([ITEM, TWIN_ITEM].map(|item| permissions.permits(item, Kind::Item, Need::Read)))
}

/// The relationship if the actor may read both of its items; else 404, 401 or 403.
pub fn load(db: &Db, actor: &Actor, id: RelationshipId) -> Result<Relationship> {
    #[derive(FromRow)]
    struct CheckedRow {
        is_visible: bool,
        #[row(flatten)]
        relationship: Row,
    }

    let row: Option<CheckedRow> = db.fetch_optional(&sql!(
        "SELECT {} AS is_visible, {COLUMNS}
         FROM {}
         WHERE e.relationship_id = {id} AND e.is_left = 1 AND {} AND {}",
        is_visible(actor),
        tables(),
        present(ITEM),
        present(TWIN_ITEM),
    ))?;
    let row = row.ok_or_else(|| Error::not_found("relationship", id))?;
    if row.is_visible { Ok(row.relationship.into()) } else { Err(actor.refusal()) }
}

/// The relationships of an item, shown or not, with no check.
pub(super) fn all_of(db: &Db, item: ObjectId) -> Result<Vec<Relationship>> {
    let rows: Vec<Row> =
        db.fetch_all(&sql!("SELECT {COLUMNS} FROM {} WHERE e.item_id = {item} ORDER BY {BY_PLACE}", tables()))?;
    Ok(rows.into_iter().map(Relationship::from).collect())
}

/// The relationship as it is now, with no check. A change to any other can have moved its places.
pub(super) fn current(db: &Db, id: RelationshipId) -> Result<Relationship> {
    let row: Option<Row> = db
        .fetch_optional(&sql!("SELECT {COLUMNS} FROM {} WHERE e.relationship_id = {id} AND e.is_left = 1", tables()))?;
    row.map(Relationship::from).ok_or_else(|| Error::not_found("relationship", id))
}

/// A page of the relationships that the filters choose and the actor may see.
pub fn page(db: &Db, actor: &Actor, filters: &[Filter], page: &PageRequest) -> Result<Page<Relationship>> {
    const ID: Literal = literal!("r.id");
    let is_of_one_item = filters.iter().any(|filter| matches!(filter, Filter::Of(_)));
    let mut conditions = Vec::new();
    for filter in filters {
        conditions.push(match *filter {
            Filter::Of(item) => sql!("e.item_id = {item} AND e.is_shown = 1"),
            Filter::Label(label) if is_of_one_item => sql!("e.label = {label}"),
            Filter::Label(label) => sql!("{label} IN (e.label, twin.label)"),
            Filter::With(uuids) => sql!("b.uuid IN (SELECT value FROM {})", sql::each_text(uuids)),
            Filter::Types(ids) => sql!("r.type_id IN (SELECT value FROM {})", sql::each_number(ids.iter().copied())),
        });
    }
    if !is_of_one_item {
        // Otherwise each would be listed once for each of its ends.
        conditions.push(sql!("e.is_left = 1"));
    }
    conditions.push(is_visible(actor));
    let default_order = if is_of_one_item { BY_PLACE } else { literal!("e.relationship_id") };
    let list = List {
        columns: COLUMNS.into(),
        from: sql!("{} WHERE {}", tables(), all(conditions)),
        order: paging::order(page, &[("id", ID)], default_order, ID)?,
    };
    Ok(list.page::<Row>(db, page)?.map(Relationship::from))
}

/// The same page of each item's relationships, in one statement. An item that has none is left out.
pub fn page_each(db: &Db, actor: &Actor, items: &[ObjectId], page: &PageRequest) -> Result<IdMap<Page<Relationship>>> {
    #[derive(FromRow)]
    struct NumberedRow {
        total: u64,
        number: u64,
        #[row(flatten)]
        relationship: Row,
    }

    // Each item's first row is always read, so that a page beyond the end still has its total.
    let rows: Vec<NumberedRow> = db.fetch_all(&sql!(
        "SELECT * FROM (
             SELECT count(*) OVER own AS total, row_number() OVER (own ORDER BY {BY_PLACE}) AS number, {COLUMNS}
             FROM {tables}
             WHERE e.item_id IN (SELECT value FROM {items}) AND e.is_shown = 1 AND {is_visible}
             WINDOW own AS (PARTITION BY e.item_id)
         ) numbered
         WHERE number = 1 OR number BETWEEN {first} AND {last}
         ORDER BY item_id, number",
        tables = tables(),
        items = sql::each_number(items.iter().copied()),
        is_visible = is_visible(actor),
        first = page.offset() + 1,
        last = page.offset() + page.size,
    ))?;
    let mut pages = IdMap::<Page<_>>::default();
    for row in rows {
        let found = pages.entry(row.relationship.item_id).or_default();
        found.total = row.total;
        if row.number > page.offset() {
            found.entries.push(row.relationship.into());
        }
    }
    Ok(pages)
}
