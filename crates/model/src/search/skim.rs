//! Finds the places of a text where a match may be. Cutting all of it into words costs far more.

use memchr::memmem::Finder;

use super::spellings::Spelling;
use crate::language::{folding::push_folded, markup};

/// A stem can end in a letter that its word does not have, as "happi" does. Its start is always in the word.
const SURE_CHARS: usize = 4;
/// The text may have one letter for each of these, as "Müller" has for "mueller".
const SPELLED_OUT: [&str; 4] = ["ae", "oe", "ue", "aa"];

/// Looks for the letters that a match of some spellings needs.
pub(super) struct Skimmer {
    /// For each spelling, the start of each of its tokens.
    starts: Vec<Vec<Finder<'static>>>,
}

impl Skimmer {
    /// For a match of any of these.
    pub(super) fn new(wanted: &[&Spelling]) -> Self {
        let finder = |token: &String| Finder::new(sure_start(token)).into_owned();
        Self { starts: wanted.iter().map(|spelling| spelling.tokens.iter().map(finder).collect()).collect() }
    }

    /// Whether any part of the text may have a match.
    pub(super) fn may_be_in(&self, text: &str) -> bool {
        self.may_match(&letters(text))
    }

    /// The pieces of the text that may have a match, each with its offset.
    pub(super) fn pieces<'a>(&self, text: &'a str) -> Vec<(usize, &'a str)> {
        let letters = letters(text);
        if !self.may_match(&letters) {
            return Vec::new();
        }
        // A phrase runs over spaces, and a tag or an entity can hold one.
        if text.contains(['<', '&']) || self.starts.iter().any(|tokens| tokens.len() > 1) {
            return vec![(0, text)];
        }
        let mut found = Vec::new();
        let mut offset = 0;
        for (piece, letters) in text.split_inclusive(' ').zip(letters.split(|byte| *byte == b' ')) {
            if self.may_match(letters) {
                found.push((offset, piece));
            }
            offset += piece.len();
        }
        found
    }

    fn may_match(&self, letters: &[u8]) -> bool {
        self.starts.iter().any(|tokens| tokens.iter().all(|start| start.find(letters).is_some()))
    }
}

/// The text's folded letters and digits, and its own spaces.
fn letters(text: &str) -> Vec<u8> {
    if text.is_ascii() && !text.contains(['<', '&']) {
        let mut bytes = text.as_bytes().to_ascii_lowercase();
        bytes.retain(|byte| byte.is_ascii_alphanumeric() || *byte == b' ');
        return bytes;
    }
    let mut letters = String::with_capacity(text.len());
    let mut folded = String::new();
    for c in markup::characters(text) {
        if c.is_ascii_alphanumeric() || c == ' ' {
            letters.push(c.to_ascii_lowercase());
        } else if !c.is_ascii() {
            folded.clear();
            push_folded(&mut folded, c);
            letters.extend(folded.matches(char::is_alphanumeric));
        }
    }
    letters.into_bytes()
}

/// The letters that every word with this token has in a row.
fn sure_start(token: &str) -> &str {
    let chars = token.chars().count().saturating_sub(1).clamp(1, SURE_CHARS);
    let letters = token.char_indices().take(chars).take_while(|(_, c)| c.is_alphanumeric());
    let start = &token[..letters.last().map_or(0, |(at, c)| at + c.len_utf8())];
    let pair = SPELLED_OUT.iter().filter_map(|pair| start.find(pair)).min();
    pair.map_or(start, |at| &start[..=at])
}
