//! An object's words, as the columns of the full-text index.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use super::{
    variants,
    words::{Word, words},
};
use crate::{
    config::search::Weights,
    language::{Languages, folding::folded, markup},
    text,
};

/// Words past this many in one object are not indexed.
const MAX_WORDS: usize = 100_000;
const MAX_WORDS_OF_FILE: usize = 300_000;
/// A file's words are read in pieces of this many, to bound the memory.
const WORDS_AT_ONCE: usize = 5000;

/// Stands between values, so that no phrase runs from one into the next.
const GAP: &str = "_ ";
/// The same between the other forms of a file's words. That index drops an underscore.
const GAP_IN_FILE: &str = " · ";

/// Gathers the words of one object's metadata.
pub struct Document<'a> {
    weights: &'a Weights,
    languages: &'a Languages,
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

/// The one token for a whole title, punctuation and all. It finds a pasted title, whatever that means as a query.
pub fn title_token(title: &str) -> String {
    let seen: String = markup::characters(title).collect();
    format!("_t{:016x}", xxh3_64(text::one_line(&folded(&seen)).as_bytes()))
}

impl<'a> Document<'a> {
    /// One without words.
    pub fn new(weights: &'a Weights, languages: &'a Languages) -> Self {
        let ranked = Default::default();
        Self { weights, languages, ranked, by_field: String::new(), forms: BTreeSet::new(), words: 0 }
    }

    /// Adds the words of one value, with the weight that its field has.
    pub fn add(&mut self, field: &str, text: &str) {
        let classes = [&self.weights.high, &self.weights.medium];
        let column = classes.iter().position(|fields| fields.contains(field)).unwrap_or(classes.len());
        let tag = tag(field);
        let found: Vec<_> = words(text).take(MAX_WORDS - self.words).collect();
        self.words += found.len();
        self.add_in_row(column, &tag, &found);
        for variant in variants::all(&found, text) {
            self.add_in_row(column, &tag, &variant);
        }
        if column == 0 {
            self.ranked[column].extend([&title_token(text), " "]);
        }
    }

    /// The words are added once with English stems, and again for each language that stems one of them otherwise.
    fn add_in_row(&mut self, column: usize, tag: &str, words: &[Word]) {
        let stems: Vec<_> = words.iter().map(Word::stem).collect();
        self.add_stems(column, tag, &stems);
        for (word, _) in words.iter().zip(&stems).filter(|(word, stem)| word.folded != **stem) {
            self.forms.extend([[tag, &word.folded].concat(), word.folded.clone()]);
        }
        for stemmer in self.languages.stemmers() {
            let others: Vec<_> = words.iter().map(|word| word.stem_by(stemmer)).collect();
            if others != stems {
                self.add_stems(column, tag, &others);
            }
        }
    }

    fn add_stems(&mut self, column: usize, tag: &str, stems: &[String]) {
        for stem in stems {
            self.ranked[column].extend([stem, " "]);
            self.by_field.extend([tag, stem, " "]);
        }
        self.ranked[column].push_str(GAP);
        self.by_field.push_str(GAP);
    }

    /// The stems of high, medium and low weight, the other forms, and the stems by field.
    pub fn columns(self) -> [String; 5] {
        let [high, medium, low] = self.ranked;
        [high, medium, low, Vec::from_iter(self.forms).join(" "), self.by_field]
    }
}

/// The words of a file, as the index holds them.
pub struct FileWords {
    /// The English stem of each word, in the order of the text.
    pub stems: String,
    /// Each other form of a word once: as it is written, its other stems and its variants.
    pub forms: String,
}

impl FileWords {
    /// Those of a file's text.
    pub fn of(text: &str, languages: &Languages) -> Self {
        let mut stems = String::new();
        let mut forms = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut add_forms = |word: &Word, stem_in_text: Option<&str>| {
            if !seen.contains(word.accented()) {
                seen.insert(word.accented().to_owned());
                let others = languages.stemmers().iter().map(|stemmer| word.stem_by(stemmer));
                let all = others.chain([word.stem(), word.folded.clone()]);
                forms.extend(all.filter(|form| Some(form.as_str()) != stem_in_text));
            }
        };
        let mut unread = words(text).take(MAX_WORDS_OF_FILE).peekable();
        while unread.peek().is_some() {
            let found: Vec<_> = unread.by_ref().take(WORDS_AT_ONCE).collect();
            for word in &found {
                let stem = word.stem();
                stems.extend([&stem, " "]);
                add_forms(word, Some(&stem));
            }
            for word in variants::all(&found, text).iter().flatten() {
                add_forms(word, None);
            }
        }
        Self { stems, forms: Vec::from_iter(forms).join(GAP_IN_FILE) }
    }
}
