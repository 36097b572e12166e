//! "Did you mean": another spelling for a query that found nothing.
//!
//! It searches for similar words as the actor, and takes its spellings from the hits. So it tells nothing that they do not.

use std::{cmp::Reverse, collections::BTreeMap};

use model::{
    Result,
    paging::PageRequest,
    search::{
        similar::{self, MAX_EDITS},
        words::{Word, words},
    },
};

use super::{criteria::Criteria, hits::Hits, order::Order};
use crate::{Actor, Db, entities::relationships::virtuals};

/// A longer query is more likely wrong for another reason.
const MAX_WORDS: usize = 6;
const HITS_READ: u64 = 20;

/// The query of these hits with its misspelt words mended, if it is plain words and that finds something.
pub fn suggest(hits: &Hits) -> Result<Option<String>> {
    let typed = hits.criteria.text;
    let all_words: Vec<_> = words(typed).take(MAX_WORDS + 1).collect();
    if all_words.len() > MAX_WORDS || !hits.query.is_plain() || typed.contains(['"', '\\']) {
        return Ok(None);
    }
    let search = Search { db: hits.db, actor: hits.permissions.actor, like: hits.criteria };
    let is_small = |word: &Word| hits.translator.languages.is_small_word(word.accented());
    let doubtful: Vec<_> =
        all_words.iter().filter(|word| !is_small(word) && !word.folded.contains(char::is_numeric)).collect();
    if doubtful.is_empty() {
        return Ok(None);
    }
    let seen =
        search.words_of_hits(&Vec::from_iter(doubtful.iter().map(|word| format!("{}~", word.folded))).join(" "))?;
    let mut mended = typed.to_owned();
    for word in doubtful.into_iter().rev() {
        if let Some(closest) = closest(word, &seen).filter(|closest| closest.stem() != word.stem()) {
            mended.replace_range(word.span.clone(), closest.accented());
        }
    }
    Ok((mended != typed && search.finds_any(&mended)?).then_some(mended))
}

/// Each word by its folded form, with how often it was seen.
type Seen = BTreeMap<String, (Word, usize)>;

fn closest<'a>(word: &Word, seen: &'a Seen) -> Option<&'a Word> {
    let edits = similar::edits_for(&word.folded, MAX_EDITS);
    let close = seen.values().filter_map(|(other, count)| {
        Some((similar::distance(&word.folded, &other.folded, edits)?, Reverse(count), other))
    });
    close.min_by_key(|(distance, count, _)| (*distance, *count)).map(|(.., other)| other)
}

/// Searches with the same scope and filters as another.
struct Search<'a> {
    db: &'a Db,
    actor: &'a Actor,
    like: &'a Criteria<'a>,
}

impl Search<'_> {
    fn finds_any(&self, text: &str) -> Result<bool> {
        Ok(Hits::of(self.db, self.actor, &Criteria { text, ..self.like.clone() })?.count()? > 0)
    }

    fn words_of_hits(&self, text: &str) -> Result<Seen> {
        let criteria = Criteria { text, ..self.like.clone() };
        let hits = Hits::of(self.db, self.actor, &criteria)?;
        let objects = hits.objects(Order::Score, true, &PageRequest::first(HITS_READ), hits.count()?)?;
        let borrowed = virtuals::of_each(self.db, self.actor, objects.iter())?;
        let mut seen = Seen::new();
        for object in &objects {
            let (_, metadata) = borrowed.public(self.db, self.actor, object)?;
            let values = metadata.fields().flat_map(|field| metadata.values(field));
            for word in values.flat_map(|value| similar::offered_words(&value.value)) {
                seen.entry(word.folded.clone()).or_insert((word, 0)).1 += 1;
            }
        }
        Ok(seen)
    }
}
