//! The words that the site's metadata has had, among which a fuzzy search looks for similar ones.
//!
//! A job adds them in batches, so that no write waits for it. A search reads the few latest records itself.
//! The list has words of restricted and deleted records too, so nothing from it may be shown.

use std::collections::BTreeSet;

use anyhow::Context;
use model::{
    Metadata, Result,
    ids::ObjectId,
    search::{similar, words::words},
};
use sql::{FromRow, Sql, sql};

use super::keys;
use crate::{
    Db, Tx,
    db::{facts, paging},
    jobs::{self, JobKind, Remaining, pace},
    settings::hidden_fields,
};

/// The name of the fact that has the position, in the sequence of changes, up to which the words are in the list.
const PROGRESS: &str = "words_known_to";
/// The job is started once so many changes wait.
const BACKLOG: i64 = 50;
/// A search reads this many of the records that wait, and only as many of those as weigh a page.
const MAX_READ_BY_SEARCH: u32 = 200;
const RECORDS_AT_ONCE: u32 = 500;
/// A search compares a word with at most this many that have its first letter.
const MAX_COMPARED: i64 = 200_000;
/// It then looks for this many of the closest.
const MAX_SIMILAR: usize = 20;

/// A community, a collection or an item whose words may not be in the list yet.
#[derive(FromRow)]
struct Waiting {
    position: i64,
    id: ObjectId,
    bytes: i64,
}

fn progress() -> Sql {
    sql!("coalesce((SELECT CAST(value AS BIGINT) FROM facts WHERE name = {PROGRESS}), 0)")
}

/// The first or the last records that wait, and their words.
fn waiting(db: &Db, limit: u32, latest_first: bool) -> Result<(Vec<Waiting>, BTreeSet<String>)> {
    let mut records: Vec<Waiting> = db.fetch_all(&sql!(
        "SELECT c.position, o.id, octet_length(o.metadata) AS bytes
         FROM changes c CROSS JOIN listings l ON l.id = c.object_id CROSS JOIN objects o ON o.id = l.id
         WHERE c.position > {}
         ORDER BY c.position {}
         LIMIT {}",
        progress(),
        paging::direction(latest_first),
        Sql::number(limit.into()),
    ))?;
    paging::cut_by_weight(&mut records, |record| record.bytes);
    let documents: Vec<String> = db.fetch_column(&sql!(
        "SELECT o.metadata FROM {} s CROSS JOIN objects o ON o.id = s.value",
        sql::each_number(records.iter().map(|record| record.id)),
    ))?;
    let hidden = hidden_fields::all()?;
    let mut found = BTreeSet::new();
    for document in documents {
        let mut metadata: Metadata = serde_json::from_str(&document).context("reading metadata for its words")?;
        metadata.split_off(&hidden);
        let values = metadata.fields().flat_map(|field| metadata.values(field));
        found.extend(values.flat_map(|value| similar::offered_words(&value.value)).map(|word| word.folded));
    }
    Ok((records, found))
}

/// Starts the job, if enough changes wait for it.
pub fn schedule(db: &Db) -> Result<()> {
    let is_due = sql!("SELECT 1 FROM changes WHERE position > {} LIMIT 1 OFFSET {}", progress(), Sql::number(BACKLOG));
    if !db.has_rows(&is_due)? || jobs::is_waiting(db, JobKind::LearnWords)? {
        return Ok(());
    }
    db.write(|tx| jobs::add_each(tx, JobKind::LearnWords, sql!("SELECT 0")))
}

/// Takes one step of that job.
pub fn learn_some(tx: &Tx) -> Result<Remaining> {
    let (records, found) = waiting(tx, pace::at_once(RECORDS_AT_ONCE)?, false)?;
    let Some(last) = records.last() else {
        let end: i64 = tx.fetch_value(&sql!("SELECT coalesce(max(position), 0) FROM changes"))?;
        facts::set(tx, PROGRESS, &end.to_string())?;
        return Ok(Remaining::Nothing);
    };
    tx.execute(&sql!(
        "INSERT INTO known_words (word) SELECT value FROM {} WHERE TRUE ON CONFLICT DO NOTHING",
        sql::each_text(&found),
    ))?;
    facts::set(tx, PROGRESS, &last.position.to_string())?;
    Ok(Remaining::More)
}

/// Empties the list, which does not tell whose words it has. The job then fills it from the records that are left.
pub(crate) fn forget(tx: &Tx) -> Result<()> {
    tx.execute(&sql!("DELETE FROM known_words"))?;
    facts::set(tx, PROGRESS, "0")
}

/// The list, with the words that are yet to be added to it.
pub(super) struct KnownWords<'a> {
    db: &'a Db,
    latest: BTreeSet<String>,
}

impl<'a> KnownWords<'a> {
    pub fn load(db: &'a Db) -> Result<Self> {
        Ok(Self { db, latest: waiting(db, MAX_READ_BY_SEARCH, true)?.1 })
    }

    /// The known words that at most so many edits make of a text, the closest first.
    ///
    /// A mistake in the first letter is found only if it is the only one.
    pub fn similar_to(&self, text: &str, edits: usize) -> Result<Vec<String>> {
        let word: String = words(text).map(|word| word.folded).collect();
        let edits = similar::edits_for(&word, edits);
        let Some(first) = word.chars().next().filter(|_| edits > 0) else { return Ok(Vec::new()) };
        let length = word.chars().count();
        let stored: String = self.db.fetch_value(&sql!(
            "SELECT coalesce(string_agg(word, ' '), '') FROM (
                 SELECT word FROM known_words WHERE word IN (SELECT value FROM {})
                 UNION ALL
                 SELECT word FROM (
                     SELECT word FROM known_words WHERE word BETWEEN {} AND {} AND length(word) BETWEEN {} AND {} LIMIT {}
                 ) alike
             )",
            sql::each_text(similar::with_other_starts(&word)),
            first.to_string(),
            keys::past(&first.to_string()),
            length - edits,
            length + edits,
            Sql::number(MAX_COMPARED),
        ))?;
        let candidates = stored.split(' ').chain(self.latest.iter().map(String::as_str));
        let close: BTreeSet<_> =
            candidates.filter_map(|other| Some((similar::distance(&word, other, edits)?, other))).collect();
        Ok(close.into_iter().take(MAX_SIMILAR).map(|(_, other)| other.to_owned()).collect())
    }
}
