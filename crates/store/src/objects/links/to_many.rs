//! Links that lead to a list of objects, which is read a page at a time.

use model::{
    Action, Kind, Result,
    ids::{IdMap, ObjectId},
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Actor, Db, Need, Object,
    access::{O, Permissions},
    db::{dialect, paging},
    objects::{
        columns,
        lists::{self, BY_NAME},
        outlines,
    },
};

/// A link from a source to any number of objects of one kind.
pub struct ToMany {
    kind: Kind,
    /// The tables and the `WHERE` clause that give `o`.
    from: Literal,
    /// The default order, as an index of `from` has it.
    index_order: Literal,
    /// The same order in terms of `o` alone.
    object_order: Literal,
    /// Selects the total without a check of each target, or NULL where it cannot.
    quick_total: Option<fn(&Permissions) -> Sql>,
}

const BY_POSITION: Literal = literal!("o.position, o.id");

const fn children(kind: Kind, order: Literal) -> ToMany {
    let from = literal!("objects o INDEXED BY objects_by_parent WHERE o.parent_id = s.value");
    ToMany { kind, from, index_order: order, object_order: order, quick_total: None }
}

const fn through(kind: Kind, from: Literal) -> ToMany {
    ToMany { kind, from, index_order: BY_NAME, object_order: BY_NAME, quick_total: None }
}

const fn members(kind: Kind, from: Literal, total: fn(&Permissions) -> Sql) -> ToMany {
    ToMany {
        kind,
        from,
        index_order: literal!("m.member_id"),
        object_order: literal!("o.id"),
        quick_total: Some(total),
    }
}

/// The communities directly inside a community.
pub const SUBCOMMUNITIES: ToMany = children(Kind::Community, BY_NAME);

/// The collections directly inside a community, with those that it shares with another.
pub const COLLECTIONS: ToMany = through(
    Kind::Collection,
    literal!(
        "container_tree m CROSS JOIN objects o ON o.id = m.descendant_id
         WHERE m.ancestor_id = s.value AND m.depth = 1"
    ),
);

/// The collections that show an item without owning it.
pub const MAPPED_COLLECTIONS: ToMany = through(
    Kind::Collection,
    literal!("mappings m CROSS JOIN objects o ON o.id = m.collection_id WHERE m.item_id = s.value"),
);

/// The items that a collection shows without owning them.
pub const MAPPED_ITEMS: ToMany = through(
    Kind::Item,
    literal!("mappings m CROSS JOIN objects o ON o.id = m.item_id WHERE m.collection_id = s.value"),
);

/// An item's bundles, oldest first.
pub const BUNDLES: ToMany = children(Kind::Bundle, BY_POSITION);

/// A bundle's files, in the order that they were given.
pub const BITSTREAMS: ToMany =
    ToMany { quick_total: Some(files_of_open_bundle), ..children(Kind::Bitstream, BY_POSITION) };

/// The people who are direct members of a group.
pub const PEOPLE_IN_GROUP: ToMany = members(
    Kind::Person,
    literal!(
        "members m CROSS JOIN objects o ON o.id = m.member_id
         WHERE m.group_id = s.value AND m.member_kind = 'eperson'"
    ),
    |permissions| sql!("SELECT people FROM groups WHERE id = s.value AND {}", permissions.manages_accounts()),
);

/// The groups that are direct members of a group.
pub const SUBGROUPS: ToMany = members(
    Kind::Group,
    literal!(
        "members m CROSS JOIN objects o ON o.id = m.member_id
         WHERE m.group_id = s.value AND m.member_kind = 'group'"
    ),
    |permissions| sql!("SELECT subgroups FROM groups WHERE id = s.value AND {}", permissions.manages_accounts()),
);

/// The groups that a person is a direct member of.
pub const GROUPS_OF_PERSON: ToMany =
    through(Kind::Group, literal!("members m CROSS JOIN objects o ON o.id = m.group_id WHERE m.member_id = s.value"));

/// Whoever reads a bundle and its item sees every file's record, and positions have no gaps.
///
/// A thumbnail that was made here shows only to the readers of its file, so a bundle that has one is counted in full.
fn files_of_open_bundle(permissions: &Permissions) -> Sql {
    sql!(
        "SELECT (SELECT max(position) + 1 FROM objects WHERE parent_id = o.id AND kind = 'bitstream')
         FROM objects o
         WHERE o.id = s.value AND ({administers} OR ({reads_bundle} AND {reads_item}))
         AND NOT EXISTS (
             SELECT 1 FROM objects INDEXED BY derived_files_by_bundle WHERE parent_id = o.id AND source_id IS NOT NULL
         )",
        administers = permissions.permits(O, Kind::Bundle, Need::Admin),
        reads_bundle = permissions.has_policy(sql!("o.id"), Action::Read),
        reads_item = permissions.has_policy(sql!("o.item_id"), Action::Read),
    )
}

impl ToMany {
    /// The tables and the `WHERE` clause for the targets that the actor may see.
    fn visible(&self, permissions: &Permissions) -> Sql {
        let is_visible = permissions.permits(O, self.kind, Need::View);
        sql!("{} AND o.kind = {} AND {is_visible}", self.from, self.kind.constant())
    }
}

#[derive(FromRow)]
struct LinkRow {
    source: ObjectId,
}

#[derive(FromRow)]
struct TotalRow {
    source: ObjectId,
    total: u64,
}

/// The same page of each source's targets, by the source's id, in two statements at most.
///
/// Reading stops one row past `max_rows`: the caller must refuse such a result. Large targets may be outlines.
pub fn page_each(
    db: &Db,
    actor: &Actor,
    relation: &ToMany,
    sources: &[ObjectId],
    page: &PageRequest,
    max_rows: u64,
) -> Result<IdMap<Page<Object>>> {
    let permissions = Permissions::of(actor);
    let kind = relation.kind;
    let mut pages: IdMap<_> = sources.iter().map(|id| (*id, Page::default())).collect();

    let most_rows = (pages.len() as u64 * page.size).min(max_rows);
    let on_page = sql!(
        "SELECT o.id FROM {} ORDER BY {} {}",
        relation.visible(&permissions),
        lists::order(page, relation.index_order)?,
        paging::limit(page),
    );
    let rows = db.fetch_rows(&sql!(
        "SELECT s.value AS source, {columns}
         FROM {sources} s CROSS JOIN objects o ON {is_on_page} {joins}
         ORDER BY {order}
         LIMIT {max_rows} + 1",
        columns = outlines::columns(&permissions, kind, db.room.share(most_rows)),
        sources = sql::each_number(pages.keys().copied()),
        is_on_page = dialect::among(literal!("o.id"), on_page),
        joins = columns::joins(kind),
        order = lists::order(page, relation.object_order)?,
        max_rows = Sql::number(i64::try_from(max_rows).unwrap_or(i64::MAX - 1)),
    ))?;
    for (link, object) in outlines::read_with::<LinkRow>(db, kind, rows)? {
        pages.entry(link.source).or_default().entries.push(object);
    }

    let mut uncounted = Vec::new();
    for (source, found) in &mut pages {
        match page.implied_total(found.entries.len()) {
            Some(total) => found.total = total,
            None => uncounted.push(*source),
        }
    }
    for row in totals(db, &permissions, relation, uncounted)? {
        pages.entry(row.source).or_default().total = row.total;
    }
    Ok(pages)
}

fn totals(db: &Db, permissions: &Permissions, relation: &ToMany, sources: Vec<ObjectId>) -> Result<Vec<TotalRow>> {
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    let quick_total = match relation.quick_total {
        Some(total) => total(permissions),
        None => sql!("NULL"),
    };
    db.fetch_all(&sql!(
        "SELECT s.value AS source, coalesce(({quick_total}), (SELECT count(*) FROM {})) AS total FROM {} s",
        relation.visible(permissions),
        sql::each_number(sources),
    ))
}
