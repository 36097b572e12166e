//! Writes an index entry's words, terms and sort keys, and rewrites all entries when their settings change.

use std::cell::OnceCell;

use anyhow::Context;
use formats::identifiers;
use model::{
    Kind, Metadata, Result,
    config::{ConfigFile, entities::Entities, search::Search},
    ids::ObjectId,
    language::{Languages, alphabet::Alphabet},
    search::{document::Document, tally},
};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use sql::{FromRow, Literal, Sql, literal, sql};

use super::{keys, terms};
use crate::{
    Db, Tx,
    db::facts,
    files::texts,
    jobs::{self, JobKind, Remaining, pace},
    objects,
    settings::{config, hidden_fields, languages},
};

/// The name of the fact that has the fingerprint of the settings that the index was written with.
const SETTINGS: &str = "index_settings";
/// The name of the fact that has the id of the last entry that was rewritten.
const PROGRESS: &str = "index_rewritten_to";
const ENTRIES_AT_ONCE: u32 = 100;

/// The filter, key, label and authority of the term `s` in a JSON list.
const TERM_PARTS: Literal = literal!("s.value ->> 0, s.value ->> 1, s.value ->> 2, s.value ->> 3");

thread_local! {
    static FINGERPRINT: OnceCell<String> = const { OnceCell::new() };
}

/// What an index entry is written from.
pub(crate) struct Source {
    pub id: ObjectId,
    pub kind: Kind,
    /// Its own metadata, and what it borrows from related items.
    pub metadata: Metadata,
    /// What filters can be on beside metadata.
    pub facts: Metadata,
    /// The digest of what the entry was last written from. It is empty if it never was.
    pub old_digest: String,
}

/// A digest of all the settings that the index depends on.
fn fingerprint() -> Result<String> {
    if let Some(known) = FINGERPRINT.with(|known| known.get().cloned()) {
        return Ok(known);
    }
    let mut settings = config::text(Search::NAME, Search::DEFAULT)?;
    settings += &config::text(Entities::NAME, Entities::DEFAULT)?;
    settings += &hidden_fields::all()?.join(",");
    let languages = languages::of_site()?;
    settings += &texts::analysis(&languages);
    settings.extend(languages.alphabet().rules());
    let fingerprint = hex::encode(&Sha256::digest(settings)[..8]);
    Ok(FINGERPRINT.with(|known| known.get_or_init(|| fingerprint).clone()))
}

/// Writes the entry, unless it was last written from the same values and settings. Its words are left in `words`.
pub(crate) fn update(tx: &Tx, words: &mut PendingWords, mut source: Source) -> Result<()> {
    let content = serde_json::to_string(&(&source.metadata, &source.facts))?;
    let digest = hex::encode(&Sha256::digest(fingerprint()? + &content)[..10]);
    if digest == source.old_digest {
        return Ok(());
    }
    let search = config::load::<Search>()?;
    source.metadata.split_off(&hidden_fields::all()?);
    let languages = languages::of_site()?;
    words.add(tx, source.id, document(&search, &languages, &source.metadata))?;
    write_sort_keys(tx, &search, languages.alphabet(), &source)?;
    source.metadata.append(std::mem::take(&mut source.facts));
    let packed = write_terms(tx, &search, languages.alphabet(), &source)?;
    tx.execute_later(&sql!("UPDATE listings SET packed_terms = {packed}, digest = {digest} WHERE id = {}", source.id))
}

fn document<'a>(search: &'a Search, languages: &'a Languages, metadata: &Metadata) -> Document<'a> {
    let mut document = Document::new(&search.text, languages);
    for field in metadata.fields() {
        for value in metadata.values(field) {
            document.add(field, &value.value);
            // A query has an identifier in its usual form, however either was typed.
            let usual = field.contains("identifier").then(|| identifiers::any(&value.value)).flatten();
            if let Some(usual) = usual.filter(|usual| !value.value.contains(usual)) {
                document.add(field, &usual);
            }
        }
    }
    document
}

/// FTS5 writes a segment for each statement, and then has to merge them, so the words of many entries go in one.
#[derive(Default)]
pub(crate) struct PendingWords {
    rows: Vec<Sql>,
    bytes: usize,
}

impl PendingWords {
    const MAX_BYTES: usize = 2 << 20;

    fn add(&mut self, tx: &Tx, id: ObjectId, document: Document) -> Result<()> {
        let columns = document.columns();
        self.bytes += columns.iter().map(String::len).sum::<usize>();
        self.rows.push(sql!("({id}, {})", Sql::join(columns.map(Sql::value), literal!(", "))));
        if self.bytes > Self::MAX_BYTES { self.write(tx) } else { Ok(()) }
    }

    /// Writes the words that are waiting.
    pub fn write(&mut self, tx: &Tx) -> Result<()> {
        let rows = std::mem::take(self).rows;
        let insert = sql!(
            "INSERT OR REPLACE INTO listing_text (rowid, high, medium, low, forms, fields) VALUES {}",
            Sql::join(&rows, literal!(", ")),
        );
        // The text depends on the number of rows, so only the usual case of one row shares a call with other writes.
        match rows.len() {
            0 => Ok(()),
            1 => tx.execute_later(&insert),
            _ => tx.execute(&insert),
        }
    }
}

fn write_sort_keys(tx: &Tx, search: &Search, alphabet: &Alphabet, source: &Source) -> Result<()> {
    let mut rows = Vec::new();
    for sort in &search.sorts {
        let values = source.metadata.values(&sort.field).iter();
        let mut found = values.map(|value| keys::for_sorting(alphabet, &sort.field, &value.value));
        rows.push((&sort.field, found.find(|key| !key.is_empty()).unwrap_or_default()));
    }
    tx.execute_later(&sql!(
        "INSERT INTO sort_keys (listing_id, field, key)
         SELECT {}, value ->> 0, value ->> 1 FROM {} WHERE TRUE
         ON CONFLICT (listing_id, field) DO UPDATE SET key = excluded.key WHERE sort_keys.key <> excluded.key",
        source.id,
        sql::each_row(&rows)?,
    ))
}

#[derive(Deserialize)]
struct StoredTerm<'a> {
    id: i64,
    filter: &'a str,
}

/// Returns the terms that facets count, in their packed form.
fn write_terms(tx: &Tx, search: &Search, alphabet: &Alphabet, source: &Source) -> Result<String> {
    let id = source.id;
    let wanted = sql::each_row(&terms::of(search, alphabet, &source.metadata))?;
    tx.execute_later(&sql!(
        "INSERT INTO terms (filter, key, label, authority)
         SELECT {TERM_PARTS} FROM {wanted} s WHERE TRUE
         ON CONFLICT DO NOTHING"
    ))?;
    let stored: String = tx.fetch_value(&sql!(
        "SELECT json_group_array(json_array(t.id, t.filter))
         FROM {wanted} s CROSS JOIN terms t ON (t.filter, t.key, t.label, t.authority) = ({TERM_PARTS})"
    ))?;
    let stored_rows = sql::each_row_in(&stored);
    let is_item = source.kind == Kind::Item;
    tx.execute_later(&sql!(
        "INSERT INTO listing_terms (term_id, listing_id, container_filter)
         SELECT CAST(value ->> 0 AS BIGINT), {id}, CASE WHEN {is_item} = 0 THEN value ->> 1 END
         FROM {stored_rows} WHERE TRUE
         ON CONFLICT DO NOTHING"
    ))?;
    if !source.old_digest.is_empty() {
        tx.execute_later(&sql!(
            "DELETE FROM listing_terms
             WHERE listing_id = {id} AND +term_id NOT IN (SELECT CAST(value ->> 0 AS BIGINT) FROM {stored_rows})"
        ))?;
    }
    let mut packed = String::new();
    for term in serde_json::from_str::<Vec<StoredTerm>>(&stored).context("reading an index entry's terms")? {
        if let Some(place) = search.counted_place(term.filter) {
            packed.extend(tally::pack(place, term.id));
        }
    }
    Ok(packed)
}

/// Starts a job if the settings are not those that the index was written with.
pub fn schedule_rewrite(db: &Db) -> Result<()> {
    let current = fingerprint()?;
    if facts::get(db, SETTINGS)?.as_ref() == Some(&current) {
        return Ok(());
    }
    db.write(|tx| {
        facts::set(tx, SETTINGS, &current)?;
        start_rewrite(tx)
    })
}

/// Starts the job that rewrites all entries. If it is running, it starts again from the first.
pub fn start_rewrite(tx: &Tx) -> Result<()> {
    facts::set(tx, PROGRESS, "0")?;
    jobs::add_each(tx, JobKind::Reindex, sql!("SELECT 0"))
}

/// Whether the job that rewrites all entries has yet to finish.
pub fn is_being_rewritten(db: &Db) -> Result<bool> {
    jobs::is_waiting(db, JobKind::Reindex)
}

#[derive(FromRow)]
struct Entry {
    id: ObjectId,
    kind: Kind,
    name: Option<String>,
    sort_name: String,
}

/// Takes one step of that job.
pub fn rewrite_some(tx: &Tx) -> Result<Remaining> {
    // If the progress is missing or unreadable, it is safe to start again.
    let done: i64 = facts::get(tx, PROGRESS)?.and_then(|id| id.parse().ok()).unwrap_or(0);
    let entries: Vec<Entry> = tx.fetch_all(&sql!(
        "SELECT o.id, o.kind, substr(o.name, 1, 1000) AS name, o.sort_name
         FROM listings l CROSS JOIN objects o ON o.id = l.id
         WHERE l.id > {done}
         ORDER BY l.id
         LIMIT {}",
        Sql::number(pace::at_once(ENTRIES_AT_ONCE)?.into())
    ))?;
    let Some(last) = entries.last() else { return Ok(Remaining::Nothing) };
    facts::set(tx, PROGRESS, &last.id.to_string())?;
    tx.is_reindexing.set(true);
    for Entry { id, kind, name, sort_name } in &entries {
        tx.changed(*id);
        let current = objects::sort_name(*kind, name.as_deref())?;
        if current != *sort_name {
            tx.execute_later(&sql!("UPDATE objects SET sort_name = {current} WHERE id = {id}"))?;
        }
    }
    texts::schedule_outdated(tx, &Vec::from_iter(entries.iter().map(|entry| entry.id)))?;
    Ok(Remaining::More)
}
