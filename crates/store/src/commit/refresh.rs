//! Keeps what is derived from a community, a collection or an item, and counts items by their cohorts.

use model::{Result, policy::Access};
use platform::params;

use crate::{
    ANONYMOUS, Db, Tx,
    db::facts,
    entities::{dois, relationships::virtuals},
    jobs::{self, JobKind},
    oai::provider,
    objects::ObjectAtCommit,
    search::{index, item_facts},
    today,
};

const DATES_SEEN: &str = "policy_dates_seen_to";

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
        let listed = ObjectAtCommit { id, class, places, metadata, is_open, stays_open };
        let (is_item, is_related, has_doi): (bool, bool, bool) = (row.take()?, row.take()?, row.take()?);
        if is_item {
            provider::update(tx, &listed)?;
        }
        if has_doi {
            dois::update(tx, &listed)?;
        }
        let indexed = match is_related {
            true => virtuals::mark_borrowers_if_changed(tx, &listed)
                .and_then(|()| virtuals::for_index(tx, id))?
                .mixed_into(listed.metadata),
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
        crate::legacy::fragments::add_each(tx, JobKind::Refresh, &passed, params![seen.unwrap_or_default(), today])?;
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
