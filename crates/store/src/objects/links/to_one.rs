//! Links that lead to one object at most.

use model::{
    Kind, Result,
    ids::{IdMap, ObjectId},
};
use sql::{FromRow, Literal, Rows, Sql, literal, sql};

use crate::{
    Actor, Db, Need, Object,
    access::{O, Permissions, predicate::present},
    objects::{columns, outlines},
};

/// A link from a source to one object of a known kind, or to none.
pub struct ToOne {
    kind: Kind,
    target: TargetQuery,
}

/// Selects the target's id. Only a `Literal` can be part of a constant.
enum TargetQuery {
    Fixed(Literal),
    Built(Sql),
}

impl ToOne {
    /// A link whose query for the target's id is built at run time.
    pub(crate) fn selected_by(kind: Kind, target: Sql) -> Self {
        Self { kind, target: TargetQuery::Built(target) }
    }

    fn target(&self) -> Sql {
        match &self.target {
            TargetQuery::Fixed(literal) => Sql::from(*literal),
            TargetQuery::Built(sql) => sql.clone(),
        }
    }
}

const fn to(kind: Kind, target: Literal) -> ToOne {
    ToOne { kind, target: TargetQuery::Fixed(target) }
}

/// What holds the source, if that is of this kind.
pub const fn parent(kind: Kind) -> ToOne {
    to(kind, literal!("SELECT parent_id FROM objects WHERE id = s.value"))
}

/// The source itself, for ids that come from somewhere other than an object.
pub const fn itself(kind: Kind) -> ToOne {
    to(kind, literal!("s.value"))
}

/// The person who deposited an item.
pub const SUBMITTER: ToOne = to(Kind::Person, literal!("SELECT submitter_id FROM items WHERE id = s.value"));

/// The file that was chosen to stand for a bundle.
pub const PRIMARY_BITSTREAM: ToOne =
    to(Kind::Bitstream, literal!("SELECT primary_bitstream_id FROM bundles WHERE id = s.value"));

/// The picture of a community or a collection.
pub const LOGO: ToOne =
    to(Kind::Bitstream, literal!("SELECT id FROM objects WHERE parent_id = s.value AND kind = 'bitstream'"));

/// A collection's item template.
pub const TEMPLATE: ToOne =
    to(Kind::Template, literal!("SELECT id FROM objects WHERE parent_id = s.value AND kind = 'itemtemplate'"));

/// Selects the main file of the item `s.value`: the primary file of its ORIGINAL bundle, else the first.
pub(crate) const MAIN_FILE: Literal = literal!(
    "SELECT coalesce(
         d.primary_bitstream_id,
         (SELECT id FROM objects WHERE parent_id = x.id AND kind = 'bitstream' ORDER BY position LIMIT 1)
     )
     FROM objects x INDEXED BY objects_by_parent CROSS JOIN bundles d ON d.id = x.id
     WHERE x.parent_id = s.value AND x.kind = 'bundle' AND x.name = 'ORIGINAL'
     ORDER BY x.id LIMIT 1"
);

/// The thumbnail of an item's primary file if it has such a file, else its first thumbnail.
///
/// One that was uploaded goes before one that was made here.
pub const THUMBNAIL_OF_ITEM: ToOne = to(
    Kind::Bitstream,
    literal!(
        "SELECT t.id
         FROM objects x INDEXED BY objects_by_parent
         CROSS JOIN objects t ON t.parent_id = x.id AND t.kind = 'bitstream'
         WHERE x.parent_id = s.value AND x.kind = 'bundle' AND x.name = 'THUMBNAIL'
         AND coalesce((
             SELECT coalesce(t.source_id = f.id, t.name = f.name || '.jpg')
             FROM objects y INDEXED BY objects_by_parent
             CROSS JOIN bundles d ON d.id = y.id
             CROSS JOIN objects f ON f.id = d.primary_bitstream_id
             WHERE y.parent_id = s.value AND y.kind = 'bundle' AND y.name = 'ORIGINAL'
             LIMIT 1
         ), TRUE)
         ORDER BY t.source_id IS NOT NULL, coalesce((SELECT position FROM objects WHERE id = t.source_id), t.position)
         LIMIT 1"
    ),
);

/// The uploaded thumbnail whose name is the file's with one more extension, else the one that was made from it.
pub const THUMBNAIL_OF_FILE: ToOne = to(
    Kind::Bitstream,
    literal!(
        "SELECT t.id
         FROM objects f
         CROSS JOIN objects x INDEXED BY objects_by_parent ON x.parent_id = f.item_id
         CROSS JOIN objects t ON t.parent_id = x.id AND t.kind = 'bitstream'
         WHERE f.id = s.value AND x.kind = 'bundle' AND x.name = 'THUMBNAIL'
         AND coalesce(
             t.source_id = f.id,
             substr(t.name, 1, length(f.name) + 1) = f.name || '.' AND substr(t.name, length(f.name) + 2) NOT LIKE '%.%'
         )
         ORDER BY t.source_id IS NOT NULL, t.position
         LIMIT 1"
    ),
);

/// What an actor finds at the end of a link.
pub enum Target {
    /// An object that the actor may see.
    Visible(Box<Object>),
    /// There is an object, but the actor may not see it.
    Forbidden,
}

impl Target {
    /// The object, if the actor may see it.
    pub fn visible(self) -> Option<Object> {
        match self {
            Self::Visible(object) => Some(*object),
            Self::Forbidden => None,
        }
    }
}

#[derive(FromRow)]
struct LinkRow {
    source: ObjectId,
    is_visible: bool,
}

/// Each source's whole target, by the source's id. A source that has none is left out.
///
/// Nothing bounds their size, so the sources must be few. A list takes [`one_each_in_list`].
pub fn one_each(db: &Db, actor: &Actor, relation: &ToOne, sources: &[ObjectId]) -> Result<IdMap<Target>> {
    let permissions = Permissions::of(actor);
    let rows = fetch(db, &permissions, relation, sources, columns::of(&permissions, relation.kind))?;
    Ok(by_source(columns::read_with(relation.kind, rows)?))
}

/// As [`one_each`], but the targets that the request has no room for are outlines.
pub fn one_each_in_list(db: &Db, actor: &Actor, relation: &ToOne, sources: &[ObjectId]) -> Result<IdMap<Target>> {
    let permissions = Permissions::of(actor);
    let columns = outlines::columns(&permissions, relation.kind, db.room.share(sources.len() as u64));
    let rows = fetch(db, &permissions, relation, sources, columns)?;
    Ok(by_source(outlines::read_with(db, relation.kind, rows)?))
}

fn fetch(db: &Db, permissions: &Permissions, relation: &ToOne, sources: &[ObjectId], columns: Sql) -> Result<Rows> {
    let kind = relation.kind;
    db.fetch_rows(&sql!(
        "SELECT s.value AS source, {is_visible} AS is_visible, {columns}
         FROM {sources} s CROSS JOIN objects o ON o.id = ({target}) {joins}
         WHERE +o.kind = {kind} AND {present}",
        is_visible = permissions.grants(O, kind, Need::View),
        sources = sql::each_number(sources.iter().copied()),
        target = relation.target(),
        joins = columns::joins(kind),
        kind = kind.constant(),
        present = present(O),
    ))
}

fn by_source(rows: Vec<(LinkRow, Object)>) -> IdMap<Target> {
    let mut targets = IdMap::default();
    for (link, object) in rows {
        let target = if link.is_visible { Target::Visible(Box::new(object)) } else { Target::Forbidden };
        targets.insert(link.source, target);
    }
    targets
}
