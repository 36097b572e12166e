//! Moving contents in and out in bulk, for site administrators.

pub mod contents;
pub mod edits;
mod export;
mod import;
mod numbers;
mod site;

use std::collections::BTreeMap;

use model::{
    Kind, Result,
    records::{Changes, Items, Origin, Record, Summary},
};
use platform::params;

pub use self::import::Import;
use crate::{
    Db, SITE, SiteAdmin,
    db::facts,
    legacy::{
        predicate::present,
        query::{light_enough, variant},
    },
    settings::hidden_fields,
};

const RECORDS_AT_ONCE: usize = 500;
const WEIGHT: &str = "coalesce(length(o.metadata), 0) + coalesce((SELECT 1000 * last_sequence FROM items WHERE id = o.id), \
    (SELECT 40 * people FROM groups WHERE id = o.id), 0)";

pub fn summary(db: &Db, _: SiteAdmin) -> Result<Summary> {
    let sql = format!(
        "SELECT o.kind, count(*) FROM objects o WHERE {} AND (o.kind <> 'bitstream' OR o.parent_id IS NOT NULL) GROUP BY o.kind",
        present("o")
    );
    let counts = db.rows(&sql, &[])?.into_iter().map(|mut row| Ok((variant(&mut row, Kind::from_name)?, row.take()?)));
    Ok(Summary {
        site: db.value("SELECT uuid FROM objects WHERE id = ?1", params![SITE])?,
        lineage: facts::get(db, "lineage")?.unwrap_or_default(),
        counts: counts.collect::<Result<_>>()?,
        hidden_metadata: hidden_fields::all()?,
    })
}

/// The site's own record is not in the sequence, and comes with every last page.
pub fn changes(db: &Db, _: SiteAdmin, after: i64) -> Result<Changes> {
    db.snapshot(|| {
        let sql = format!(
            "SELECT {WEIGHT}, c.position, c.object_id, c.uuid, c.kind FROM changes c LEFT JOIN objects o ON o.id = c.object_id \
             WHERE c.position > ?1 ORDER BY c.position LIMIT {RECORDS_AT_ONCE}"
        );
        let last: i64 = db.value("SELECT coalesce(max(position), 0) FROM changes", &[])?;
        let (mut position, mut named) = (after.min(last), Vec::new());
        for mut row in light_enough(db.rows(&sql, params![after])?)? {
            position = row.take()?;
            named.push((row.take::<Option<i64>>()?, Record::new(row.take()?, variant(&mut row, Kind::from_name)?)));
        }
        let mut records = export::present_or_deleted(db, named)?;
        let remaining = db.value("SELECT count(*) FROM (SELECT 1 FROM changes WHERE position > ?1 LIMIT 100000) more", params![position])?;
        if remaining == 0 {
            let own = export::records(db, &[SITE])?.into_values().next();
            records.extend(own.map(|own| site::export(db).map(|site| Record { site: Some(site.into()), ..own })).transpose()?);
        }
        Ok(Changes { records, position, remaining })
    })
}

/// The current versions of the items in the archive: one, those of a community or a collection, or all. The last page is empty.
pub fn items(db: &Db, _: SiteAdmin, scope: Option<i64>, after: i64, with_withdrawn: bool) -> Result<Items> {
    db.snapshot(|| {
        let sql = format!(
            "SELECT {WEIGHT}, o.id FROM items d CROSS JOIN listings l ON l.id = d.id CROSS JOIN objects o ON o.id = d.id \
             WHERE d.id > ?1 AND (d.id = ?2 OR d.is_superseded = 0 AND (d.state = 'archived' OR d.state = 'withdrawn' AND ?3 = 1) \
             AND (?2 IS NULL OR l.cohort_id IN (SELECT place.cohort_id FROM container_tree t \
             CROSS JOIN cohort_places place ON place.container_id = t.descendant_id WHERE t.ancestor_id = ?2))) \
             AND {} ORDER BY d.id LIMIT {RECORDS_AT_ONCE}",
            present("o")
        );
        let page = light_enough(db.rows(&sql, params![after, scope, with_withdrawn])?)?;
        let ids = page.into_iter().map(|mut row| Ok(row.take()?)).collect::<Result<Vec<i64>>>()?;
        let records: Vec<_> = export::records(db, &ids)?.into_values().collect();
        let principals = records.iter().flat_map(Record::whole).flat_map(|part| &part.policies).map(|policy| &policy.principal);
        let named: std::collections::BTreeSet<_> = records.iter().flat_map(|item| item.parent.iter().chain(&item.also_in)).chain(principals).collect();
        let sql = "SELECT o.uuid, coalesce(o.handle, o.name) FROM json_each(?1 /* texts */) s CROSS JOIN objects o ON o.uuid = s.value WHERE +o.kind <> 'eperson'";
        let names = db.rows(sql, params![serde_json::to_string(&named)?])?.into_iter().map(|mut row| Ok((row.take()?, row.take()?)));
        Ok(Items { names: names.collect::<Result<BTreeMap<_, _>>>()?, position: ids.last().copied().unwrap_or(after), records })
    })
}

/// What came from a source, and the position to go on from. The last page is empty.
pub fn origins(db: &Db, _: SiteAdmin, source: &str, after: i64) -> Result<(Vec<Origin>, i64)> {
    let sql = format!(
        "SELECT o.id, o.uuid, o.kind, g.digest FROM origins g CROSS JOIN objects o ON o.id = g.object_id \
         WHERE g.object_id > ?2 AND g.source = ?1 AND {} ORDER BY g.object_id LIMIT 10000",
        present("o")
    );
    let (mut found, mut position) = (Vec::new(), after);
    for mut row in db.rows(&sql, params![source, after])? {
        position = row.take()?;
        found.push(Origin::new(row.take()?, variant(&mut row, Kind::from_name)?, row.take()?));
    }
    Ok((found, position))
}
