//! An object's words, as the columns of the full-text index.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use super::words::words;
use crate::config::search::Weights;

/// Words past this many in one object are not indexed.
const MAX_WORDS: usize = 100_000;
const MAX_WORDS_OF_FILE: usize = 300_000;

/// Stands between values, so that no phrase runs from one into the next.
const GAP: &str = "_ ";

/// Gathers the words of one object's metadata.
#[derive(Default)]
pub struct Document {
    /// Stems in order, by weight: high, medium and low.
    ranked: [String; 3],
    /// The stems again, each behind its field's tag.
    by_field: String,
    /// Words that differ from their stems, with and without a tag. A prefix can be longer than a stem.
    forms: BTreeSet<String>,
    words: usize,
}

/// What a field's words start with in the index. No untagged word starts with `_`.
pub fn tag(field: &str) -> String {
    format!("_{:08x}", xxh3_64(field.as_bytes()) as u32)
}

impl Document {
    /// Adds the words of one value, with the weight that its field has.
    pub fn add(&mut self, weights: &Weights, field: &str, text: &str) {
        let [high, medium, low] = &mut self.ranked;
        let ranked = if weights.high.contains(field) {
            high
        } else if weights.medium.contains(field) {
            medium
        } else {
            low
        };
        let tag = tag(field);
        for word in words(text).take(MAX_WORDS - self.words) {
            let stem = word.stem();
            ranked.extend([&stem, " "]);
            self.by_field.extend([&tag, &*stem, " "]);
            if stem != word.folded {
                self.forms.extend([format!("{tag}{}", word.folded), word.folded]);
            }
            self.words += 1;
        }
        ranked.push_str(GAP);
        self.by_field.push_str(GAP);
    }

    /// The stems and the other forms of a file's words.
    pub fn of_file(text: &str) -> [String; 2] {
        let mut stems = String::new();
        let mut forms = BTreeSet::new();
        for word in words(text).take(MAX_WORDS_OF_FILE) {
            let stem = word.stem();
            stems.extend([&stem, " "]);
            if stem != word.folded {
                forms.insert(word.folded);
            }
        }
        [stems, Vec::from_iter(forms).join(" ")]
    }

    /// The stems of high, medium and low weight, the other forms, and the stems by field.
    pub fn columns(self) -> [String; 5] {
        let [high, medium, low] = self.ranked;
        [high, medium, low, Vec::from_iter(self.forms).join(" "), self.by_field]
    }
}
