//! Marks the words of a query in the values that it found.

use std::{collections::BTreeMap, ops::Range};

use super::{
    query::Node,
    words::{Word, words},
};
use crate::{Metadata, config::search::Fields};

const MAX_VALUES: usize = 5;
/// A longer value is cut down to a part around its first match.
const MAX_BYTES: usize = 400;
/// Whole words may lengthen that part by this much on each side, and no more.
const MAX_OVERRUN: usize = 1000;
const WORDS_BEFORE: usize = 8;
/// Matches past this many words of a value are not marked.
const MAX_WORDS: usize = 5000;

struct Phrase<'a> {
    field: Option<&'a str>,
    words: Vec<Word>,
    is_prefix: bool,
}

fn phrases(node: &Node) -> Vec<Phrase<'_>> {
    match node {
        Node::Text { field, text, is_prefix } => {
            vec![Phrase { field: field.as_deref(), words: words(text).collect(), is_prefix: *is_prefix }]
        }
        Node::All(parts) | Node::Any(parts) => {
            parts.iter().flat_map(phrases).filter(|phrase| !phrase.words.is_empty()).collect()
        }
        Node::Not(_) | Node::Range { .. } => Vec::new(),
    }
}

impl Phrase<'_> {
    fn is_at(&self, found: &[Word]) -> bool {
        self.words.iter().zip(found).enumerate().all(|(index, (wanted, word))| {
            let goes_on = self.is_prefix && index + 1 == self.words.len();
            // Stemming is slow, and never changes the first letter.
            if goes_on {
                word.folded.starts_with(&wanted.folded)
            } else {
                word.folded.as_bytes()[0] == wanted.folded.as_bytes()[0] && word.stem() == wanted.stem()
            }
        })
    }
}

/// For each field, its matching values as HTML with `<em>` around the matches.
pub fn highlights(query: &Node, metadata: &Metadata, fields: &Fields) -> BTreeMap<String, Vec<String>> {
    let phrases = phrases(query);
    let mut by_field = BTreeMap::new();
    for field in metadata.fields().filter(|field| fields.contains(field)) {
        let wanted: Vec<_> = phrases
            .iter()
            .filter(|phrase| !phrase.words.is_empty() && phrase.field.is_none_or(|name| field.contains(name)))
            .collect();
        if wanted.is_empty() {
            continue;
        }
        let values = metadata.values(field).iter();
        let marked: Vec<_> = values.filter_map(|value| mark(&value.value, &wanted)).take(MAX_VALUES).collect();
        if !marked.is_empty() {
            by_field.insert(field.to_owned(), marked);
        }
    }
    by_field
}

/// The text as HTML with its matches marked, or `None` if it has no match.
fn mark(text: &str, phrases: &[&Phrase]) -> Option<String> {
    let found: Vec<_> = words(text).take(MAX_WORDS).collect();
    let mut spans = Vec::new();
    for phrase in phrases {
        for run in found.windows(phrase.words.len()).filter(|run| phrase.is_at(run)) {
            spans.push(run[0].span.start..run[run.len() - 1].span.end);
        }
    }
    spans.sort_by_key(|span| span.start);
    let first = spans.first_mut()?;
    first.end = first.end.min(text.floor_char_boundary(first.start + MAX_OVERRUN));
    let shown = excerpt(text, &found, first);

    let mut html = String::new();
    let mut done = shown.start;
    for span in spans {
        if span.start >= done && span.end <= shown.end {
            html.extend([&escaped(&text[done..span.start]), "<em>", &escaped(&text[span.clone()]), "</em>"]);
            done = span.end;
        }
    }
    Some(html + &escaped(&text[done..shown.end]))
}

/// The bytes of the text to show. They hold all of the first match, and cut only a word of absurd length.
fn excerpt(text: &str, found: &[Word], first_match: &Range<usize>) -> Range<usize> {
    let words_before = found.partition_point(|word| word.span.start < first_match.start);
    let mut start = 0;
    if text.len() > MAX_BYTES && words_before > WORDS_BEFORE {
        start = found[words_before - WORDS_BEFORE].span.start;
    }
    start = start.max(text.floor_char_boundary(first_match.start.saturating_sub(MAX_OVERRUN)));
    let last_word = found.iter().find(|word| word.span.end > start + MAX_BYTES);
    let end = last_word.map_or(text.len(), |word| word.span.end);
    let end = end.min(text.floor_char_boundary(start + MAX_BYTES + MAX_OVERRUN));
    start..end.max(first_match.end)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
