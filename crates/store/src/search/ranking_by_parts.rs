//! The order of hits that no one full-text expression has found, such as those that were found through their files.
//!
//! Those with any of the words in their metadata come first. The others follow by their best file.

use std::collections::{BTreeMap, BTreeSet};

use model::Result;
use sql::{Sql, sql};

use super::{hits::Hits, phrases};
use crate::db::{full_text::Words, id_list::IdList};

/// Ranking a file reads every place of a word in it, so only this many of the newest such hits are ranked.
/// More hits than that mean that the words tell little.
const MAX_RANKED_BY_FILES: usize = 1000;

/// The ids of the hits, the best first. With `reach`, the list may end after so many.
///
/// `None` if the query asks for no words.
pub(super) fn ids(hits: &Hits, reach: Option<usize>) -> Result<Option<Vec<i64>>> {
    let wanted = hits.query.wanted_texts().into_iter();
    let in_metadata: Vec<_> = wanted.filter_map(|text| hits.translator.in_metadata(text)).collect();
    let Some(expression) = phrases::joined(&in_metadata, " OR ") else { return Ok(None) };
    let all: IdList = hits.db.fetch_value(&sql!("SELECT json_group_array(l.id) FROM {}", hits.tables()))?;
    let mut ranked = best_first(hits, Words::OfIndexEntries, &hits.favouring_the_title(expression), all.table())?;
    if reach.is_some_and(|reach| reach <= ranked.len()) {
        return Ok(Some(ranked));
    }

    let mut others = all.ids().to_vec();
    let is_ranked = BTreeSet::from_iter(&ranked);
    others.retain(|id| !is_ranked.contains(id));
    others.sort_unstable_by(|one, other| other.cmp(one));
    let (newest, older) = others.split_at(others.len().min(MAX_RANKED_BY_FILES));
    let mut unplaced = BTreeSet::from_iter(newest.iter().copied());
    if let Some(expression) = hits.translator.in_files.expression() {
        let matches = hits.translator.in_files.of_items(|item| unplaced.contains(&item));
        let item_of: BTreeMap<_, _> = matches.iter().map(|found| (found.file, found.item)).collect();
        let files = best_first(hits, Words::OfFiles, &expression, sql::each_number(item_of.keys().copied()))?;
        ranked.extend(files.iter().filter_map(|file| item_of.get(file)).filter(|item| unplaced.remove(item)));
    }
    ranked.extend(unplaced.iter().rev().chain(older));
    Ok(Some(ranked))
}

/// Those of the ids in a table that match, the best first.
fn best_first(hits: &Hits, words: Words, expression: &str, ids: Sql) -> Result<Vec<i64>> {
    // The unary plus keeps SQLite from running the full-text query again for each id.
    let ranked: IdList = hits.db.fetch_value(&sql!(
        "SELECT json_group_array(id) FROM (
             SELECT rowid AS id FROM {}
             WHERE {} AND +rowid IN (SELECT value FROM {ids})
             ORDER BY {}, rowid DESC
         )",
        words.table(),
        words.matching(expression),
        words.rank(expression),
    ))?;
    Ok(ranked.ids().to_vec())
}
