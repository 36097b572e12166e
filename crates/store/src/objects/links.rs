//! Links between objects, followed for many sources in one statement.
//!
//! In each relation's SQL, `s.value` is the source's id and `o` the target.

use std::{borrow::Cow, collections::BTreeMap};

use model::{
    Action, Kind, Result,
    paging::{Page, PageRequest},
};

use crate::{
    Actor, Db, Need, Object,
    legacy::{dialect, object, predicate::present, query::Query},
    objects::lists::BY_NAME,
};

pub struct ToOne {
    pub(crate) kind: Kind,
    /// Selects the target's id.
    pub(crate) target: Cow<'static, str>,
}

const fn to(kind: Kind, target: &'static str) -> ToOne {
    ToOne { kind, target: Cow::Borrowed(target) }
}

pub const fn parent(kind: Kind) -> ToOne {
    to(kind, "SELECT parent_id FROM objects WHERE id = s.value")
}

/// The source itself, for ids that come from somewhere other than an object.
pub const fn itself(kind: Kind) -> ToOne {
    to(kind, "s.value")
}

pub const SUBMITTER: ToOne = to(Kind::Person, "SELECT submitter_id FROM items WHERE id = s.value");
pub const PRIMARY_BITSTREAM: ToOne = to(Kind::Bitstream, "SELECT primary_bitstream_id FROM bundles WHERE id = s.value");
pub const LOGO: ToOne = to(Kind::Bitstream, "SELECT id FROM objects WHERE parent_id = s.value AND kind = 'bitstream'");
pub const TEMPLATE: ToOne =
    to(Kind::Template, "SELECT id FROM objects WHERE parent_id = s.value AND kind = 'itemtemplate'");

/// Selects the main file of the item `s.value`: the primary file of its ORIGINAL bundle, else the first.
pub(crate) const MAIN_FILE: sql::Literal = sql::literal!(
    "SELECT coalesce(
         d.primary_bitstream_id,
         (SELECT id FROM objects WHERE parent_id = x.id AND kind = 'bitstream' ORDER BY position LIMIT 1)
     )
     FROM objects x INDEXED BY objects_by_parent CROSS JOIN bundles d ON d.id = x.id
     WHERE x.parent_id = s.value AND x.kind = 'bundle' AND x.name = 'ORIGINAL'
     ORDER BY x.id LIMIT 1"
);

/// The primary file's where there is such a file, else the first. One that was uploaded goes before one that was made.
pub const THUMBNAIL_OF_ITEM: ToOne = to(
    Kind::Bitstream,
    "SELECT t.id FROM objects x INDEXED BY objects_by_parent \
     CROSS JOIN objects t ON t.parent_id = x.id AND t.kind = 'bitstream' \
     WHERE x.parent_id = s.value AND x.kind = 'bundle' AND x.name = 'THUMBNAIL' AND coalesce( \
         (SELECT coalesce(t.source_id = f.id, t.name = f.name || '.jpg') FROM objects y INDEXED BY objects_by_parent CROSS JOIN bundles d ON d.id = y.id \
          CROSS JOIN objects f ON f.id = d.primary_bitstream_id \
          WHERE y.parent_id = s.value AND y.kind = 'bundle' AND y.name = 'ORIGINAL' LIMIT 1), TRUE) \
     ORDER BY t.source_id IS NOT NULL, coalesce((SELECT position FROM objects WHERE id = t.source_id), t.position) LIMIT 1",
);

/// The uploaded one whose name is the file's with one more extension, else the one that was made from it.
pub const THUMBNAIL_OF_FILE: ToOne = to(
    Kind::Bitstream,
    "SELECT t.id FROM objects f CROSS JOIN objects x INDEXED BY objects_by_parent ON x.parent_id = f.item_id \
     CROSS JOIN objects t ON t.parent_id = x.id AND t.kind = 'bitstream' \
     WHERE f.id = s.value AND x.kind = 'bundle' AND x.name = 'THUMBNAIL' \
     AND coalesce(t.source_id = f.id, substr(t.name, 1, length(f.name) + 1) = f.name || '.' \
         AND substr(t.name, length(f.name) + 2) NOT LIKE '%.%') \
     ORDER BY t.source_id IS NOT NULL, t.position LIMIT 1",
);

pub enum Target {
    Visible(Box<Object>),
    Forbidden,
}

impl Target {
    pub fn visible(self) -> Option<Object> {
        if let Self::Visible(object) = self { Some(*object) } else { None }
    }
}

/// Each source's target, by the source's id. A source that has none is left out.
pub fn one_each(db: &Db, actor: &Actor, relation: &ToOne, sources: &[i64]) -> Result<BTreeMap<i64, Target>> {
    let (query, kind) = (Query::by(actor), relation.kind);
    let sql = format!(
        "SELECT s.value, {}, {} FROM {} s CROSS JOIN objects o ON o.id = ({}) {} WHERE +o.kind = '{kind}' AND {}",
        query.grants("o", kind, Need::View),
        object::columns(&query, kind),
        query.each(sources),
        relation.target,
        object::joins(kind),
        present("o"),
    );
    let mut targets = BTreeMap::new();
    for mut row in query.run(db, &sql)? {
        let source = row.take()?;
        let target =
            if row.take()? { Target::Visible(Box::new(Object::old_read(kind, &mut row)?)) } else { Target::Forbidden };
        targets.insert(source, target);
    }
    Ok(targets)
}

pub struct ToMany {
    kind: Kind,
    /// Tables and conditions that give `o`.
    from: &'static str,
    /// The default order as an index of `from` has it, and again in terms of `o` alone.
    order: (&'static str, &'static str),
    /// Gives the total without a check per target, or NULL where it cannot.
    quick_total: Option<fn(&Query) -> String>,
}

const fn children(kind: Kind, order: &'static str) -> ToMany {
    let from = "objects o INDEXED BY objects_by_parent WHERE o.parent_id = s.value";
    ToMany { kind, from, order: (order, order), quick_total: None }
}

const fn through(kind: Kind, from: &'static str) -> ToMany {
    ToMany { kind, from, order: (BY_NAME, BY_NAME), quick_total: None }
}

const fn members(kind: Kind, from: &'static str, total: fn(&Query) -> String) -> ToMany {
    ToMany { kind, from, order: ("m.member_id", "o.id"), quick_total: Some(total) }
}

pub const SUBCOMMUNITIES: ToMany = children(Kind::Community, BY_NAME);
pub const COLLECTIONS: ToMany = through(
    Kind::Collection,
    "container_tree m CROSS JOIN objects o ON o.id = m.descendant_id WHERE m.ancestor_id = s.value AND m.depth = 1",
);
pub const MAPPED_COLLECTIONS: ToMany =
    through(Kind::Collection, "mappings m CROSS JOIN objects o ON o.id = m.collection_id WHERE m.item_id = s.value");
pub const MAPPED_ITEMS: ToMany =
    through(Kind::Item, "mappings m CROSS JOIN objects o ON o.id = m.item_id WHERE m.collection_id = s.value");
pub const BUNDLES: ToMany = children(Kind::Bundle, "o.position, o.id");
pub const BITSTREAMS: ToMany =
    ToMany { quick_total: Some(files_of_open_bundle), ..children(Kind::Bitstream, "o.position, o.id") };
pub const PEOPLE_IN_GROUP: ToMany = members(
    Kind::Person,
    "members m CROSS JOIN objects o ON o.id = m.member_id WHERE m.group_id = s.value AND m.member_kind = 'eperson'",
    |query| format!("SELECT people FROM groups WHERE id = s.value AND {}", query.manages_accounts()),
);
pub const SUBGROUPS: ToMany = members(
    Kind::Group,
    "members m CROSS JOIN objects o ON o.id = m.member_id WHERE m.group_id = s.value AND m.member_kind = 'group'",
    |query| format!("SELECT subgroups FROM groups WHERE id = s.value AND {}", query.manages_accounts()),
);
pub const GROUPS_OF_PERSON: ToMany =
    through(Kind::Group, "members m CROSS JOIN objects o ON o.id = m.group_id WHERE m.member_id = s.value");

/// Whoever reads a bundle and its item sees every file's record, and positions have no gaps. Neither holds of thumbnails.
fn files_of_open_bundle(query: &Query) -> String {
    format!(
        "SELECT (SELECT max(position) + 1 FROM objects WHERE parent_id = o.id AND kind = 'bitstream') \
         FROM objects o WHERE o.id = s.value AND ({} OR ({} AND {})) \
         AND NOT EXISTS (SELECT 1 FROM objects INDEXED BY derived_files_by_bundle WHERE parent_id = o.id AND source_id IS NOT NULL)",
        query.permits("o", Kind::Bundle, Need::Admin),
        query.has_policy("o.id", Action::Read),
        query.has_policy("o.item_id", Action::Read),
    )
}

impl ToMany {
    fn visible(&self, query: &Query) -> String {
        format!("{} AND o.kind = '{}' AND {}", self.from, self.kind, query.permits("o", self.kind, Need::View))
    }
}

/// The same page of each source's targets, by the source's id, in two statements at most.
/// Reading stops one row past `max_rows`: the caller must refuse such a result.
pub fn page_each(
    db: &Db,
    actor: &Actor,
    relation: &ToMany,
    sources: &[i64],
    page: &PageRequest,
    max_rows: u64,
) -> Result<BTreeMap<i64, Page<Object>>> {
    let mut pages: BTreeMap<_, _> = sources.iter().map(|id| (*id, Page { entries: Vec::new(), total: 0 })).collect();
    let (query, kind) = (Query::by(actor), relation.kind);
    let chosen = format!(
        "SELECT o.id FROM {} ORDER BY {} {}",
        relation.visible(&query),
        crate::legacy::fragments::order(&query, page, relation.order.0)?,
        query.limit(page)
    );
    let sql = format!(
        "SELECT s.value, {} FROM {} s CROSS JOIN objects o ON {} {} ORDER BY {} LIMIT {max_rows} + 1",
        object::columns(&query, kind),
        query.each(&pages.keys().copied().collect::<Vec<_>>()),
        dialect::among("o.id", &chosen),
        object::joins(kind),
        crate::legacy::fragments::order(&query, page, relation.order.1)?,
    );
    for mut row in query.run(db, &sql)? {
        if let Some(found) = pages.get_mut(&row.take()?) {
            found.entries.push(Object::old_read(kind, &mut row)?);
        }
    }
    let mut uncounted = Vec::new();
    for (source, found) in &mut pages {
        match page.implied_total(found.entries.len()) {
            Some(total) => found.total = total,
            None => uncounted.push(*source),
        }
    }
    if !uncounted.is_empty() {
        let query = Query::by(actor);
        let quick = relation.quick_total.map_or("NULL".into(), |total| total(&query));
        let (visible, each) = (relation.visible(&query), query.each(&uncounted));
        let sql = format!("SELECT s.value, coalesce(({quick}), (SELECT count(*) FROM {visible})) FROM {each} s");
        for mut row in query.run(db, &sql)? {
            if let Some(found) = pages.get_mut(&row.take()?) {
                found.total = row.take()?;
            }
        }
    }
    Ok(pages)
}
