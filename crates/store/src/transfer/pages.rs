//! What a backup or an export reads, a page at a time.

use std::collections::{BTreeMap, BTreeSet};

use model::{
    Kind, Result,
    ids::ObjectId,
    records::{Changes, Items, Origin, Record, Summary},
};
use sql::{FromRow, Literal, literal, sql};
use uuid::Uuid;

use super::export::{self, Changed};
use crate::{
    Db, SITE, SiteAdmin,
    access::{O, predicate::present},
    db::{facts, paging::cut_by_weight},
    settings::hidden_fields,
};

/// It is written into the text, as SQLite plans a statement with a bound limit anew at each run.
const RECORDS_AT_ONCE: Literal = literal!("500");

/// About how many bytes the record of the object `o` has, with its files or its members.
const WEIGHT: Literal = literal!(
    "coalesce(length(o.metadata), 0) + coalesce(
         (SELECT 1000 * last_sequence FROM items WHERE id = o.id),
         (SELECT 40 * people FROM groups WHERE id = o.id),
         0
     )"
);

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

/// The records that have changed after a position in the sequence of changes.
///
/// The site's own record is not in the sequence, and comes with every last page.
pub fn changes(db: &Db, _: SiteAdmin, after: i64) -> Result<Changes> {
    #[derive(FromRow)]
    struct Row {
        weight: i64,
        position: i64,
        #[row(flatten)]
        object: Changed,
    }

    db.snapshot(|| {
        let last: i64 = db.fetch_value(&sql!("SELECT coalesce(max(position), 0) FROM changes"))?;
        let mut rows: Vec<Row> = db.fetch_all(&sql!(
            "SELECT {WEIGHT} AS weight, c.position, c.object_id, c.uuid, c.kind
             FROM changes c LEFT JOIN objects o ON o.id = c.object_id
             WHERE c.position > {after}
             ORDER BY c.position
             LIMIT {RECORDS_AT_ONCE}"
        ))?;
        cut_by_weight(&mut rows, |row| row.weight);
        let position = rows.last().map_or(after.min(last), |row| row.position);
        let changed: Vec<_> = rows.into_iter().map(|row| row.object).collect();
        let mut records = export::present_or_deleted(db, &changed)?;
        let remaining = db.fetch_value(&sql!(
            "SELECT count(*) FROM (SELECT 1 FROM changes WHERE position > {position} LIMIT 100000) more"
        ))?;
        if remaining == 0 {
            records.extend(export::site_record(db)?);
        }
        Ok(Changes { records, position, remaining })
    })
}

/// The current versions of the items in the archive. The last page is empty.
///
/// `scope` is one item, a community or a collection. With none, it is the whole site.
pub fn items(db: &Db, _: SiteAdmin, scope: Option<ObjectId>, after: i64, with_withdrawn: bool) -> Result<Items> {
    #[derive(FromRow)]
    struct Row {
        weight: i64,
        id: ObjectId,
        #[row(rename = "id")]
        position: i64,
    }

    db.snapshot(|| {
        let mut rows: Vec<Row> = db.fetch_all(&sql!(
            "SELECT {WEIGHT} AS weight, o.id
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
        let position = rows.last().map_or(after, |row| row.position);
        let ids: Vec<_> = rows.iter().map(|row| row.id).collect();
        let records: Vec<_> = export::records(db, &ids)?.into_values().collect();
        Ok(Items { names: names_in(db, &records)?, position, records })
    })
}

/// The handles of the items' collections, and the names of the groups in their policies.
fn names_in(db: &Db, items: &[Record]) -> Result<BTreeMap<Uuid, String>> {
    #[derive(FromRow)]
    struct Row {
        uuid: Uuid,
        name: String,
    }

    let mut named = BTreeSet::new();
    for item in items {
        named.extend(item.parent);
        named.extend(&item.also_in);
        for part in item.whole() {
            named.extend(part.policies.iter().map(|policy| policy.principal));
        }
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
