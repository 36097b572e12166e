//! Writes a listing's words, terms and sort keys, and rewrites them all when their settings change.

use std::cell::OnceCell;

use model::{
    Metadata, Result,
    config::{ConfigFile, entities::Entities, search::Search},
    search::{document::Document, tally, terms},
    text,
};
use platform::{params, sql};
use sha2::{Digest, Sha256};

use crate::{
    Db, Tx,
    db::facts,
    jobs::{self, JobKind},
    settings::{config, hidden_fields},
};

const SETTINGS: &str = "index_settings";
const PROGRESS: &str = "index_rewritten_to";
const LISTINGS_AT_ONCE: i64 = 100;

thread_local! {
    static FINGERPRINT: OnceCell<String> = const { OnceCell::new() };
}

/// Of all the settings that the index depends on.
fn fingerprint() -> Result<String> {
    if let Some(known) = FINGERPRINT.with(|known| known.get().cloned()) {
        return Ok(known);
    }
    let files = config::text(Search::NAME, Search::DEFAULT)? + &config::text(Entities::NAME, Entities::DEFAULT)?;
    let settings = files + &hidden_fields::all()?.join(",");
    Ok(FINGERPRINT.with(|known| known.get_or_init(|| hex::encode(&Sha256::digest(settings)[..8])).clone()))
}

pub(crate) fn update(
    tx: &Tx,
    words: &mut PendingWords,
    (id, is_item): (i64, bool),
    mut metadata: Metadata,
    facts: Metadata,
    old_digest: &str,
) -> Result<()> {
    let digest = hex::encode(&Sha256::digest(fingerprint()? + &serde_json::to_string(&(&metadata, &facts))?)[..10]);
    if digest == old_digest {
        return Ok(());
    }
    let search = config::load::<Search>()?;
    metadata.split_off(&hidden_fields::all()?);
    words.add(tx, id, &search, &metadata)?;
    let keys: Vec<_> = search
        .sorts
        .iter()
        .map(|sort| (&sort.field, text::sort_key(metadata.first(&sort.field).unwrap_or_default())))
        .collect();
    tx.defer(
        "INSERT INTO sort_keys (listing_id, field, key) SELECT ?1, value ->> 0, value ->> 1 FROM json_each(?2 /* rows */) WHERE TRUE \
         ON CONFLICT (listing_id, field) DO UPDATE SET key = excluded.key WHERE sort_keys.key <> excluded.key",
        params![id, serde_json::to_string(&keys)?],
    )?;
    metadata.append(facts);
    let packed = write_terms(tx, (id, is_item), &search, &metadata, old_digest.is_empty())?;
    tx.defer("UPDATE listings SET packed_terms = ?2, digest = ?3 WHERE id = ?1", params![id, packed, digest])
}

/// FTS5 writes a segment for each statement, and then has to merge them, so the words of many listings go in one.
#[derive(Default)]
pub(crate) struct PendingWords {
    values: Vec<sql::Value>,
    bytes: usize,
}

impl PendingWords {
    const MAX_BYTES: usize = 2 << 20;

    fn add(&mut self, tx: &Tx, id: i64, search: &Search, metadata: &Metadata) -> Result<()> {
        let mut document = Document::default();
        for field in metadata.fields() {
            metadata.values(field).iter().for_each(|value| document.add(&search.text, field, &value.value));
        }
        let columns = document.columns();
        self.bytes += columns.iter().map(String::len).sum::<usize>();
        self.values.extend([sql::Value::Integer(id)].into_iter().chain(columns.map(sql::Value::Text)));
        if self.bytes > Self::MAX_BYTES { self.write(tx) } else { Ok(()) }
    }

    pub fn write(&mut self, tx: &Tx) -> Result<()> {
        let values = std::mem::take(self).values;
        let places: Vec<_> = (1..=values.len()).map(|number| format!("?{number}")).collect();
        let rows: Vec<_> = places.chunks(6).map(|row| format!("({})", row.join(", "))).collect();
        let sql = format!(
            "INSERT OR REPLACE INTO listing_text (rowid, high, medium, low, forms, fields) VALUES {}",
            rows.join(", ")
        );
        match rows.len() {
            0 => Ok(()),
            1 => tx.defer(&sql, &values),
            _ => tx.old_execute(&sql, &values),
        }
    }
}

/// Returns the terms that are counted, packed.
fn write_terms(
    tx: &Tx,
    (id, is_item): (i64, bool),
    search: &Search,
    metadata: &Metadata,
    is_new: bool,
) -> Result<String> {
    let wanted = serde_json::to_string(&terms::of(search, metadata))?;
    let parts = "s.value ->> 0, s.value ->> 1, s.value ->> 2, s.value ->> 3";
    tx.defer(&format!("INSERT INTO terms (filter, key, label, authority) SELECT {parts} FROM json_each(?1 /* rows */) s WHERE TRUE ON CONFLICT DO NOTHING"), params![wanted])?;
    let found: String = tx.value(
        &format!("SELECT json_group_array(json_array(t.id, t.filter)) FROM json_each(?1 /* rows */) s CROSS JOIN terms t ON (t.filter, t.key, t.label, t.authority) = ({parts})"),
        params![wanted],
    )?;
    tx.defer(
        "INSERT INTO listing_terms (term_id, listing_id, container_filter) \
         SELECT CAST(value ->> 0 AS BIGINT), ?1, CASE WHEN ?3 = 0 THEN value ->> 1 END \
         FROM json_each(?2 /* rows */) WHERE TRUE ON CONFLICT DO NOTHING",
        params![id, found, is_item],
    )?;
    if !is_new {
        tx.defer("DELETE FROM listing_terms WHERE listing_id = ?1 AND +term_id NOT IN (SELECT CAST(value ->> 0 AS BIGINT) FROM json_each(?2 /* rows */))", params![id, found])?;
    }
    let found: Vec<(i64, &str)> = serde_json::from_str(&found)?;
    Ok(found
        .into_iter()
        .filter_map(|(id, filter)| Some(tally::pack(search.counted_place(filter)?, id)))
        .flatten()
        .collect())
}

/// Starts a job if the settings are not those that the index was written with.
pub fn schedule_rewrite(db: &Db) -> Result<()> {
    let current = fingerprint()?;
    if facts::get(db, SETTINGS)?.as_ref() == Some(&current) {
        return Ok(());
    }
    db.write(|tx| facts::set(tx, SETTINGS, &current).and_then(|()| start_rewrite(tx)))
}

pub fn start_rewrite(tx: &Tx) -> Result<()> {
    facts::set(tx, PROGRESS, "0")?;
    crate::legacy::fragments::add_each(tx, JobKind::Reindex, "SELECT 0", &[])
}

pub fn is_being_rewritten(db: &Db) -> Result<bool> {
    jobs::is_waiting(db, JobKind::Reindex)
}

/// Returns whether all listings have been rewritten.
pub fn rewrite_some(tx: &Tx) -> Result<bool> {
    let done: i64 = facts::get(tx, PROGRESS)?.unwrap_or_default().parse().unwrap_or(0);
    let ids: Vec<i64> = tx.column(
        &format!("SELECT id FROM listings WHERE id > ?1 ORDER BY id LIMIT {LISTINGS_AT_ONCE}"),
        params![done],
    )?;
    ids.iter().for_each(|id| tx.changed(*id));
    ids.last().map_or(Ok(true), |last| facts::set(tx, PROGRESS, &last.to_string()).map(|()| false))
}
