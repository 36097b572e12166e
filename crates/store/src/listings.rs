//! Keeps what is derived from a community, a collection or an item, and counts items by their cohorts.

use std::collections::BTreeMap;

use model::{Kind, Metadata, Result, policy::Access, search::words::words};
use platform::params;

use crate::{
    ANONYMOUS, Actor, Db, Need, Tx,
    dialect::Words,
    dois, facts,
    jobs::{self, JobKind},
    oai,
    query::Query,
    relationships::virtuals,
    search::{index, item_facts},
    today,
};

const DATES_SEEN: &str = "policy_dates_seen_to";

/// An object as the transaction leaves it.
pub(crate) struct Listed {
    pub id: i64,
    pub class: String,
    /// The ids of its containers, as JSON.
    pub places: String,
    pub metadata: Metadata,
    /// In the archive, and everyone may read it today.
    pub is_open: bool,
    /// And that is not set to end.
    pub stays_open: bool,
}

/// Rebuilds the listings of these objects, or of the items that they are parts of.
pub(crate) fn refresh(tx: &Tx, changed: &[i64]) -> Result<()> {
    let sql = format!(
        "SELECT o.id, CASE WHEN i.id IS NULL THEN o.kind WHEN i.state <> 'archived' THEN i.state \
         WHEN i.is_superseded = 1 THEN 'superseded' WHEN i.discoverable = 1 THEN 'listed' ELSE 'unlisted' END, \
         (SELECT json_group_array(place) FROM (SELECT o.container_id AS place WHERE o.container_id IS NOT NULL UNION ALL \
         SELECT * FROM (SELECT collection_id FROM mappings WHERE item_id = o.id ORDER BY 1))), \
         (SELECT coalesce(string_agg(terms, ';'), '') FROM (SELECT DISTINCT action || ',' || principal_id || ',' \
         || coalesce(start_date, '') || ',' || coalesce(end_date, '') AS terms \
         FROM policies WHERE object_id = o.id AND action IN ('READ', 'ADMIN') ORDER BY 1) sorted), \
         c.signature, l.digest, o.metadata, i.id IS NOT NULL, EXISTS (SELECT 1 FROM relationship_ends WHERE item_id = o.id), \
         EXISTS (SELECT 1 FROM dois WHERE item_id = o.id), {} \
         FROM (SELECT DISTINCT coalesce(x.item_id, x.id) AS value FROM json_each(?1) s CROSS JOIN objects x ON x.id = s.value) s \
         CROSS JOIN objects o ON o.id = s.value LEFT JOIN items i ON i.id = o.id \
         LEFT JOIN listings l ON l.id = o.id LEFT JOIN cohorts c ON c.id = l.cohort_id {} \
         WHERE +o.kind IN ('community', 'collection', 'item') ORDER BY o.id",
        item_facts::columns(),
        item_facts::joins(),
    );
    let mut words = index::PendingWords::default();
    for mut row in tx.rows(&sql, params![serde_json::to_string(changed)?])? {
        tx.flush()?;
        let (id, class, places, policies): (i64, String, String, String) =
            (row.take()?, row.take()?, row.take()?, row.take()?);
        let sql = "INSERT INTO listings (id, cohort_id) VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET cohort_id = ?2";
        let signature = format!("{class} {places} {policies}");
        if row.take::<Option<String>>()?.as_ref() != Some(&signature) {
            tx.defer(sql, params![id, cohort(tx, &signature, &class, &places)?])?;
        }
        let digest = row.take::<Option<String>>()?.unwrap_or_default();
        let open = open_periods(&class, &policies);
        let (is_open, stays_open) = (!open.is_empty(), open.iter().any(|access| access.end.is_none()));
        let metadata = serde_json::from_str(&row.take::<String>()?)?;
        let listed = Listed { id, class, places, metadata, is_open, stays_open };
        let (is_item, is_related, has_doi): (bool, bool, bool) = (row.take()?, row.take()?, row.take()?);
        if is_item {
            oai::update(tx, &listed)?;
        }
        if has_doi {
            dois::update(tx, &listed)?;
        }
        let indexed = match is_related {
            true => {
                virtuals::lend_anew(tx, &listed).and_then(|()| virtuals::for_index(tx, id))?.mixed_into(listed.metadata)
            }
            false => listed.metadata,
        };
        index::update(tx, &mut words, (id, is_item), indexed, item_facts::read(&mut row)?, &digest)?;
    }
    words.write(tx)
}

/// The policies that let everyone read an archived item today.
fn open_periods(class: &str, policies: &str) -> Vec<Access> {
    let (for_everyone, today) = (format!("READ,{ANONYMOUS},"), today());
    let day = |text: &str| Some(text.to_owned()).filter(|day| !day.is_empty());
    let periods = policies.split(';').filter_map(|terms| terms.strip_prefix(&for_everyone)?.split_once(','));
    periods
        .map(|(start, end)| Access { principal: ANONYMOUS, start: day(start), end: day(end) })
        .filter(|access| matches!(class, "listed" | "unlisted" | "superseded") && access.holds_on(&today))
        .collect()
}

/// Once a day, adds a job for each object whose policy for everyone has begun or ended.
/// Reads never wait for these. They tell harvesters, DataCite and the index of what has opened or closed.
pub fn schedule_refreshes(db: &Db) -> Result<()> {
    let (seen, today) = (facts::get(db, DATES_SEEN)?, today());
    if seen.as_ref() == Some(&today) {
        return Ok(());
    }
    let passed = format!(
        "SELECT object_id FROM policies WHERE start_date > ?1 AND start_date <= ?2 AND +principal_id = {ANONYMOUS} \
         UNION SELECT object_id FROM policies WHERE end_date >= ?1 AND end_date < ?2 AND +principal_id = {ANONYMOUS}"
    );
    db.write(|tx| {
        jobs::add_each(tx, JobKind::Refresh, &passed, params![seen.unwrap_or_default(), today])?;
        facts::set(tx, DATES_SEEN, &today)
    })
}

pub fn finish_refresh(tx: &Tx, job: &jobs::Job) -> Result<()> {
    tx.changed(job.subject);
    jobs::advance(tx, job, true)
}

fn cohort(tx: &Tx, signature: &str, class: &str, places: &str) -> Result<i64> {
    if let Some(id) = tx.optional("SELECT id FROM cohorts WHERE signature = ?1", params![signature])? {
        return Ok(id);
    }
    let id =
        tx.value("INSERT INTO cohorts (signature, class) VALUES (?1, ?2) RETURNING id", params![signature, class])?;
    tx.defer(
        "INSERT INTO cohort_places (container_id, cohort_id) SELECT value, ?2 FROM json_each(?1)",
        params![places, id],
    )?;
    Ok(id)
}

/// A condition on `o`: each word of the text is a word of its metadata, or the start of one.
pub(crate) fn suggested_by(query: &Query, text: &str) -> String {
    const MAX_WORDS: usize = 30;
    let wanted = words(text).take(MAX_WORDS).map(|word| format!("(\"{}\" OR \"{}\"*)", word.stem(), word.folded));
    match wanted.collect::<Vec<_>>().join(" AND ") {
        none if none.is_empty() => "TRUE".into(),
        all => format!("o.id IN ({})", Words::OfListings.ids_matching(query, &all)),
    }
}

/// How many listed items in or below each container the actor may read.
pub fn count_items(db: &Db, actor: &Actor, containers: &[i64]) -> Result<BTreeMap<i64, u64>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT s.value, (SELECT coalesce(sum(c.size), 0) FROM cohorts c \
         CROSS JOIN objects o ON o.id = (SELECT id FROM listings WHERE cohort_id = c.id LIMIT 1) \
         WHERE c.id IN (SELECT at.cohort_id FROM container_tree t \
             CROSS JOIN cohort_places at ON at.container_id = t.descendant_id WHERE t.ancestor_id = s.value) \
         AND c.class = 'listed' AND {}) FROM {} s",
        query.permits("o", Kind::Item, Need::Read),
        query.each(containers),
    );
    query.run(db, &sql)?.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
}
