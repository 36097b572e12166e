//! Cuts text into the words that are indexed and searched for.

use std::{cell::RefCell, collections::HashMap, ops::Range};

use rust_stemmers::{Algorithm, Stemmer};
use unicode_normalization::char::is_combining_mark;

use crate::text;

const MAX_WORD_CHARS: usize = 60;
const REMEMBERED_STEMS: usize = 25_000;

/// A word that was found in a text.
pub struct Word {
    /// Without case and accents.
    pub folded: String,
    /// Its bytes in the text.
    pub span: Range<usize>,
}

thread_local! {
    /// Stemming is most of the cost of indexing, and most words come again.
    static STEMS: RefCell<HashMap<String, String>> = RefCell::default();
}

impl Word {
    /// The word without its English ending. A word with anything but the letters a to z is its own stem.
    pub fn stem(&self) -> String {
        if !self.folded.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return self.folded.clone();
        }
        STEMS.with_borrow_mut(|known| {
            known.get(&self.folded).cloned().unwrap_or_else(|| {
                let stem = Stemmer::create(Algorithm::English).stem(&self.folded).into_owned();
                if known.len() < REMEMBERED_STEMS {
                    known.insert(self.folded.clone(), stem.clone());
                }
                stem
            })
        })
    }
}

/// Thai, Lao, Burmese, Khmer, Chinese and Japanese are written without spaces. Each of their
/// characters is a word here, and what a user takes for a word is searched as a phrase.
fn stands_alone(c: char) -> bool {
    matches!(
        u32::from(c),
        0xE00..=0xEFF // Thai and Lao
        | 0x1000..=0x109F // Burmese
        | 0x1780..=0x17FF // Khmer
        | 0x2E80..=0x9FFF // Chinese and Japanese
        | 0xF900..=0xFAFF // Compatibility ideographs
        | 0xFF66..=0xFF9F // Half-width katakana
        | 0x20000..=0x3FFFF // Rare ideographs
    )
}

/// The words of a text in order: its runs of letters and digits.
pub fn words(text: &str) -> impl Iterator<Item = Word> {
    let mut chars = text.char_indices().peekable();
    let spans = std::iter::from_fn(move || {
        let (start, first) = chars.find(|(_, c)| c.is_alphanumeric())?;
        let continues =
            |c: char| is_combining_mark(c) || (c.is_alphanumeric() && !stands_alone(c) && !stands_alone(first));
        while chars.next_if(|(_, c)| continues(*c)).is_some() {}
        Some(start..chars.peek().map_or(text.len(), |(end, _)| *end))
    });
    spans.map(move |span| Word { folded: folded(&text[span.clone()]), span }).filter(|word| !word.folded.is_empty())
}

fn folded(word: &str) -> String {
    if word.is_ascii() {
        return word[..word.len().min(MAX_WORD_CHARS)].to_ascii_lowercase();
    }
    // Folding can bring out punctuation, as from "⑴", and words go into full-text queries unescaped.
    text::folded(word).filter(|c| !c.is_ascii() || c.is_ascii_alphanumeric()).take(MAX_WORD_CHARS).collect()
}
