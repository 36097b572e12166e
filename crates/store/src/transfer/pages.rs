//! What a backup or an export reads, a page at a time.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use model::{
    Kind, Result,
    ids::ObjectId,
    records::{Items, Origin, Record, Summary},
};
use serde_json::json;
use sql::{FromRow, Literal, Sql, literal, sql};
use uuid::Uuid;

use super::{
    export::{self, Changed, Document, Page, weights},
    present::{stamp, with_parts},
};
use crate::{
    Db, SITE, SiteAdmin,
    access::{O, predicate::present},
    db::{facts, paging::cut_by_weight},
    settings::hidden_fields,
};

/// It is written into the text, as SQLite plans a statement with a bound limit anew at each run.
const RECORDS_AT_ONCE: Literal = literal!("500");

/// Which site this is, and how many objects of each kind it has.
pub fn summary(db: &Db, _: SiteAdmin) -> Result<Summary> {
    #[derive(FromRow)]
    struct Count {
        kind: Kind,
        total: u64,
    }

    let counts: Vec<Count> = db.fetch_all(&sql!(
        "SELECT o.kind, count(*) AS total FROM objects o
         WHERE {} AND (o.kind <> 'bitstream' OR o.parent_id IS NOT NULL)
         GROUP BY o.kind",
        present(O),
    ))?;
    Ok(Summary {
        site: db.fetch_value(&sql!("SELECT uuid FROM objects WHERE id = {SITE}"))?,
        lineage: facts::get(db, "lineage")?.unwrap_or_default(),
        counts: counts.into_iter().map(|count| (count.kind, count.total)).collect(),
        hidden_metadata: hidden_fields::all()?,
    })
}

/// The records that have changed after a position in the sequence of changes, as `Changes`.
///
/// The site's own record is not in the sequence, and comes with every last page.
pub fn changes(db: Db, _: SiteAdmin, after: i64) -> Result<Document> {
    let (page, position, remaining, stamps) = db.snapshot(|| {
        let (mut page, position) = changed_after(&db, after)?;
        let remaining: u64 = db.fetch_value(&sql!(
            "SELECT count(*) FROM (SELECT 1 FROM changes WHERE position > {position} LIMIT 100000) more"
        ))?;
        if remaining == 0 && weights::is_large(weights::of_object(&db, SITE)?) {
            page.large.push(SITE);
        } else if remaining == 0 {
            page.records.extend(export::site_record(&db)?);
        }
        let stamps = stamps_of(&db, &page.large)?;
        Ok((page, position, remaining, stamps))
    })?;
    let large = page.large.clone();
    page.into_document(Rc::new(db), move |db| {
        // A large record that changed while it was read may be of no one state. It comes again, so this is not the end.
        let is_torn = stamps_of(db, &large)? != stamps;
        Ok(json!({"position": position, "remaining": remaining.max(is_torn.into())}))
    })
}

fn stamps_of(db: &Db, objects: &[ObjectId]) -> Result<Vec<String>> {
    objects.iter().map(|id| stamp(db, *id)).collect()
}

/// The next page of the sequence, and the position of its last record.
fn changed_after(db: &Db, after: i64) -> Result<(Page, i64)> {
    #[derive(FromRow)]
    struct Row {
        weight: i64,
        position: i64,
        #[row(flatten)]
        object: Changed,
    }

    let last: i64 = db.fetch_value(&sql!("SELECT coalesce(max(position), 0) FROM changes"))?;
    let mut rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT {} AS weight, c.position, c.object_id, c.uuid, c.kind
         FROM (SELECT * FROM changes WHERE position > {after} ORDER BY position LIMIT {RECORDS_AT_ONCE}) c
         LEFT JOIN objects o ON o.id = c.object_id
         ORDER BY c.position",
        weights::of_record(),
    ))?;
    cut_by_weight(&mut rows, |row| row.weight);
    let position = rows.last().map_or(after.min(last), |row| row.position);
    let (large, small): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| weights::is_large(row.weight));
    let small: Vec<_> = small.into_iter().map(|row| row.object).collect();
    let large = large.into_iter().filter_map(|row| row.object.object_id).collect();
    Ok((Page { records: export::present_or_deleted(db, &small)?, large }, position))
}

#[derive(FromRow)]
struct ItemRow {
    weight: i64,
    id: ObjectId,
}

/// The current versions of the items in the archive, without their files and policies. The last page is empty.
///
/// `scope` is one item, a community or a collection. With none, it is the whole site.
pub fn items(db: &Db, _: SiteAdmin, scope: Option<ObjectId>, after: i64, with_withdrawn: bool) -> Result<Items> {
    db.snapshot(|| {
        let rows = next_items(db, scope, after, with_withdrawn, sql!("octet_length(o.metadata)"))?;
        let position = rows.last().map_or(after, |row| row.id.get());
        let ids: Vec<_> = rows.iter().map(|row| row.id).collect();
        let records: Vec<_> = export::heads(db, &ids)?.into_values().collect();
        Ok(Items { names: names_of(db, named_in(&records))?, position, records })
    })
}

/// As [`items`], with all that their records have.
pub fn whole_items(
    db: Db,
    _: SiteAdmin,
    scope: Option<ObjectId>,
    after: i64,
    with_withdrawn: bool,
) -> Result<Document> {
    let (page, rest) = db.snapshot(|| {
        let rows = next_items(&db, scope, after, with_withdrawn, weights::of_record())?;
        let position = rows.last().map_or(after, |row| row.id.get());
        let (large, small): (Vec<_>, Vec<_>) = rows.iter().partition(|row| weights::is_large(row.weight));
        let [large, small] = [large, small].map(|rows| rows.iter().map(|row| row.id).collect::<Vec<_>>());
        let records: Vec<_> = export::records(&db, &small)?.into_values().collect();
        let mut named = named_in(&records);
        for id in &large {
            named.extend(named_in(&Vec::from_iter(export::heads(&db, &[*id])?.into_values())));
            named.extend(db.fetch_column::<Uuid>(&sql!(
                "SELECT DISTINCT who.uuid FROM policies p CROSS JOIN objects who ON who.id = p.principal_id
                 WHERE p.object_id IN ({}) AND +who.kind = 'group'",
                with_parts(*id),
            ))?);
        }
        Ok((Page { records, large }, json!({"names": names_of(&db, named)?, "position": position})))
    })?;
    page.into_document(Rc::new(db), |_| Ok(rest))
}

/// As many items as fill a page, where `weight` is that of the item `o`.
fn next_items(db: &Db, scope: Option<ObjectId>, after: i64, with_withdrawn: bool, weight: Sql) -> Result<Vec<ItemRow>> {
    let mut rows: Vec<ItemRow> = db.fetch_all(&sql!(
        "SELECT {weight} AS weight, o.id
         FROM items d CROSS JOIN listings l ON l.id = d.id CROSS JOIN objects o ON o.id = d.id
         WHERE d.id > {after}
             AND (d.id = {scope}
                 OR d.is_superseded = 0
                 AND (d.state = 'archived' OR d.state = 'withdrawn' AND {with_withdrawn} = 1)
                 AND ({scope} IS NULL OR l.cohort_id IN (
                     SELECT place.cohort_id
                     FROM container_tree t CROSS JOIN cohort_places place ON place.container_id = t.descendant_id
                     WHERE t.ancestor_id = {scope}
                 )))
             AND {}
         ORDER BY d.id
         LIMIT {RECORDS_AT_ONCE}",
        present(O),
    ))?;
    cut_by_weight(&mut rows, |row| row.weight);
    Ok(rows)
}

/// The items' collections, and the principals of their policies.
fn named_in(items: &[Record]) -> BTreeSet<Uuid> {
    let mut named = BTreeSet::new();
    for item in items {
        named.extend(item.parent);
        named.extend(&item.also_in);
        for part in item.whole() {
            named.extend(part.policies.iter().map(|policy| policy.principal));
        }
    }
    named
}

/// The handle of each collection, and the name of each group.
fn names_of(db: &Db, named: BTreeSet<Uuid>) -> Result<BTreeMap<Uuid, String>> {
    #[derive(FromRow)]
    struct Row {
        uuid: Uuid,
        name: String,
    }

    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT o.uuid, coalesce(o.handle, o.name) AS name
         FROM {} s CROSS JOIN objects o ON o.uuid = s.value
         WHERE +o.kind <> 'eperson'",
        sql::each_text(named),
    ))?;
    Ok(rows.into_iter().map(|row| (row.uuid, row.name)).collect())
}

/// A page of the objects that came from one source.
pub struct OriginPage {
    /// The objects, in the order of their ids.
    pub origins: Vec<Origin>,
    /// The position that the next page comes after.
    pub position: i64,
}

/// What came from a source by import, and the position to go on from. The last page is empty.
pub fn origins(db: &Db, _: SiteAdmin, source: &str, after: i64) -> Result<OriginPage> {
    #[derive(FromRow)]
    struct Row {
        position: i64,
        uuid: Uuid,
        kind: Kind,
        digest: String,
    }

    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT o.id AS position, o.uuid, o.kind, g.digest
         FROM origins g CROSS JOIN objects o ON o.id = g.object_id
         WHERE g.object_id > {after} AND g.source = {source} AND {}
         ORDER BY g.object_id
         LIMIT 10000",
        present(O),
    ))?;
    let position = rows.last().map_or(after, |row| row.position);
    let origins = rows.into_iter().map(|row| Origin::new(row.uuid, row.kind, row.digest)).collect();
    Ok(OriginPage { origins, position })
}
