//! Marks the words of a query in the values and the files that it found.

use std::{collections::BTreeMap, ops::Range};

use super::{
    query::{Match, Node},
    skim::Skimmer,
    spellings::{self, Spelling},
    variants,
    words::{Word, words},
};
use crate::{Metadata, config::search::Fields, language::Languages, text::one_line};

const MAX_VALUES: usize = 5;
/// A longer value is cut down to a part around its first match.
const MAX_BYTES: usize = 400;
/// A whole word or match may lengthen that part by this much, and no more.
const MAX_OVERRUN: usize = 1000;
/// So many words are shown before the first match, within so many bytes.
const WORDS_BEFORE: usize = 8;
const BYTES_BEFORE: usize = 150;
/// Matches past this many words of a value are not marked.
const MAX_WORDS: usize = 5000;
/// A file's text is looked through in passages of about this size.
const PASSAGE_BYTES: usize = 2000;
const MAX_PASSAGES: usize = 2;

/// Finds a query's words in texts.
pub struct Highlighter<'a> {
    phrases: Vec<Phrase<'a>>,
    languages: &'a Languages,
}

struct Phrase<'a> {
    field: Option<&'a str>,
    spelling: Spelling,
}

impl<'a> Highlighter<'a> {
    /// For the words that a query asks for. Those that it excludes are not marked.
    pub fn new(query: &'a Node, languages: &'a Languages) -> Self {
        let mut phrases = Vec::new();
        for wanted in query.wanted_texts() {
            let field = wanted.field.as_deref();
            for spelling in spellings::of(&wanted.text, &wanted.how, languages) {
                if matches!(wanted.how, Match::Near(_)) {
                    let alone = |token| Phrase { field, spelling: Spelling { tokens: vec![token], is_prefix: false } };
                    phrases.extend(spelling.tokens.into_iter().map(alone));
                } else {
                    phrases.push(Phrase { field, spelling });
                }
            }
        }
        Self { phrases, languages }
    }

    /// For each of these fields, its matching values as HTML with `<em>` around the matches.
    pub fn in_metadata(&self, metadata: &Metadata, fields: &Fields) -> BTreeMap<String, Vec<String>> {
        let mut by_field = BTreeMap::new();
        for field in metadata.fields().filter(|field| fields.contains(field)) {
            let wanted = self.spellings_where(|name| field.contains(name));
            let skimmer = Skimmer::new(&wanted);
            let marked = metadata.values(field).iter().filter_map(|value| self.mark(&value.value, &wanted, &skimmer));
            let marked: Vec<_> = marked.take(MAX_VALUES).collect();
            if !marked.is_empty() {
                by_field.insert(field.to_owned(), marked);
            }
        }
        by_field
    }

    /// The first few passages of a file's text that have a match, as HTML.
    pub fn in_file(&self, text: &str) -> Vec<String> {
        let wanted = self.spellings_where(|_| false);
        let skimmer = Skimmer::new(&wanted);
        let candidates = passages(text).filter(|passage| skimmer.may_be_in(passage));
        let marked = candidates.filter_map(|passage| self.mark(&one_line(passage), &wanted, &skimmer));
        marked.take(MAX_PASSAGES).collect()
    }

    /// The spellings that name no field, or one that `is_meant` accepts.
    fn spellings_where(&self, is_meant: impl Fn(&str) -> bool) -> Vec<&Spelling> {
        let phrases = self.phrases.iter().filter(|phrase| phrase.field.is_none_or(&is_meant));
        phrases.map(|phrase| &phrase.spelling).collect()
    }

    fn is_at(&self, spelling: &Spelling, found: &[Word]) -> bool {
        spelling.tokens.iter().zip(found).enumerate().all(|(index, (token, word))| {
            if spelling.is_prefix && index + 1 == spelling.tokens.len() {
                return word.folded.starts_with(token);
            }
            // Stemming is slow, and in English never changes the first letter.
            (word.folded.as_bytes().first() == token.as_bytes().first() && word.stem() == *token)
                || self.languages.stemmers().iter().any(|stemmer| word.stem_by(stemmer) == *token)
        })
    }

    /// The text as HTML with its matches marked, or `None` if it has no match.
    fn mark(&self, text: &str, wanted: &[&Spelling], skimmer: &Skimmer) -> Option<String> {
        let mut spans = Vec::new();
        for (offset, piece) in skimmer.pieces(text).into_iter().take(MAX_WORDS) {
            let found: Vec<_> = words(piece).take(MAX_WORDS).collect();
            for row in std::iter::once(&found).chain(&variants::all(&found, piece)) {
                for spelling in wanted {
                    let matches = row.windows(spelling.tokens.len()).filter(|run| self.is_at(spelling, run));
                    spans.extend(matches.map(|run| offset + run[0].span.start..offset + run[run.len() - 1].span.end));
                }
            }
        }
        marked(text, spans)
    }
}

/// The text in pieces that end at the end of a sentence if one is near, or else between words.
fn passages(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let least = text.floor_char_boundary(PASSAGE_BYTES);
        let near = &text[least..text.floor_char_boundary(PASSAGE_BYTES + MAX_BYTES)];
        let further = near.find(". ").map(|end| end + 1).or_else(|| near.find(char::is_whitespace));
        let (passage, rest) = text.split_at(least + further.unwrap_or(near.len()));
        text = rest;
        (!passage.is_empty()).then_some(passage)
    })
}

/// A part of the text around the first of these spans, as HTML. `None` if there is no span.
fn marked(text: &str, mut spans: Vec<Range<usize>>) -> Option<String> {
    spans.sort_by_key(|span| (span.start, usize::MAX - span.end));
    let first = spans.first_mut()?;
    first.end = first.end.min(text.floor_char_boundary(first.start + MAX_OVERRUN));
    let shown = excerpt(text, first);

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
fn excerpt(text: &str, first_match: &Range<usize>) -> Range<usize> {
    if text.len() <= MAX_BYTES {
        return 0..text.len();
    }
    let earliest = text.floor_char_boundary(first_match.start.saturating_sub(BYTES_BEFORE));
    let spaces = text[earliest..first_match.start].rmatch_indices(' ').take(WORDS_BEFORE + 1);
    let start = match spaces.enumerate().last() {
        Some((words, (at, _))) if earliest > 0 || words == WORDS_BEFORE => earliest + at + 1,
        _ => earliest,
    };
    let least_end = text.floor_char_boundary(start + MAX_BYTES);
    let rest = &text[least_end..text.floor_char_boundary(least_end + MAX_OVERRUN)];
    let end = least_end + words(rest).next().map_or(rest.len(), |word| word.span.end);
    start..end.max(first_match.end)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
