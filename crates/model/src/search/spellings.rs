//! What the index may hold for the words of a query. A match of any one spelling is a match.

use unicode_normalization::char::is_combining_mark;

use super::{
    query::{MAX_WORDS, Match},
    variants,
    words::{self, Link, MAX_WORD_CHARS, Word},
};
use crate::{
    language::{Languages, english_stem},
    text,
};

/// Entries of the index in a row. They have no ASCII but letters and digits.
#[derive(Debug, PartialEq)]
pub struct Spelling {
    /// Stems, but for the last one of a prefix.
    pub tokens: Vec<String>,
    /// The last one may go on.
    pub is_prefix: bool,
}

/// The spellings of a text, each once. A text without words has none.
pub fn of(text: &str, how: &Match, languages: &Languages) -> Vec<Spelling> {
    let typed: Vec<_> = words::words(text).take(MAX_WORDS).collect();
    let mut spellings = Vec::new();
    let mut add = |tokens: Vec<String>, is_prefix| {
        let spelling = Spelling { tokens, is_prefix };
        if !spelling.tokens.is_empty() && !spellings.contains(&spelling) {
            spellings.push(spelling);
        }
    };
    for wording in wordings(typed, text, languages) {
        let mut stems: Vec<_> = wording.iter().map(Word::stem).collect();
        add(stems.clone(), false);
        for stemmer in languages.stemmers() {
            add(wording.iter().map(|word| word.stem_by(stemmer)).collect(), false);
        }
        if let (Match::Prefix, Some(last), Some(word)) = (how, stems.last_mut(), wording.last()) {
            last.clone_from(&word.folded);
            add(stems, true);
        }
    }
    if !text.is_ascii() {
        add(as_in_old_entries(text), *how == Match::Prefix);
    }
    if let Match::Fuzzy { similar, .. } = how {
        for word in similar {
            add(vec![english_stem(word)], false);
        }
    }
    spellings
}

/// The words as they were typed, and in each other way that they may be written.
fn wordings(typed: Vec<Word>, text: &str, languages: &Languages) -> Vec<Vec<Word>> {
    let others = [
        rewritten(&typed, |parts| Some(vec![variants::joined(parts)?])),
        rewritten(&typed, |parts| without_clitic(parts, languages)),
        rewritten(&typed, |parts| variants::split(only(parts)?, text)),
        rewritten(&typed, |parts| Some(vec![variants::spelled_out(only(parts)?)?])),
    ];
    std::iter::once(typed).chain(others.into_iter().flatten()).collect()
}

fn only(parts: &[Word]) -> Option<&Word> {
    parts.first().filter(|_| parts.len() == 1)
}

/// The words with each compound rewritten that can be, or `None` if none can.
fn rewritten(words: &[Word], rewrite: impl Fn(&[Word]) -> Option<Vec<Word>>) -> Option<Vec<Word>> {
    let rewrites: Vec<_> = variants::compounds(words).map(rewrite).collect();
    if rewrites.iter().all(Option::is_none) {
        return None;
    }
    let both = rewrites.into_iter().zip(variants::compounds(words));
    Some(both.flat_map(|(rewritten, parts)| rewritten.unwrap_or_else(|| parts.to_vec())).collect())
}

/// A compound without an elided article, as in "l'été", "qu'il" or "dell'arte", or without a Turkish case ending.
fn without_clitic(parts: &[Word], languages: &Languages) -> Option<Vec<Word>> {
    let [first, second, ..] = parts else { return None };
    if second.link != Link::Apostrophe {
        return None;
    }
    let start = &first.folded;
    let is_elided = start.len() <= 2 || start.ends_with("ll") || start.ends_with("qu");
    // What is left must be a word, unlike the end of "I'm" or "we'll".
    if is_elided && second.folded.len() > 2 {
        return Some(parts[1..].to_vec());
    }
    languages.has("tr").then(|| vec![first.clone()])
}

/// The tokens that releases up to schema 16 indexed. An entry or a file has them until a job has rewritten it.
fn as_in_old_entries(text: &str) -> Vec<String> {
    let is_alone = |c: char| words::stands_alone(c) && !words::is_korean(c);
    let mut tokens = Vec::new();
    let mut chars = text.chars().peekable();
    while let Some(first) = chars.find(|c| c.is_alphanumeric()).filter(|_| tokens.len() < MAX_WORDS) {
        let goes_on = |c: &char| is_combining_mark(*c) || (c.is_alphanumeric() && !is_alone(*c) && !is_alone(first));
        let written: String = std::iter::once(first).chain(std::iter::from_fn(|| chars.next_if(goes_on))).collect();
        let letters = text::folded(&written).filter(|c| !c.is_ascii() || c.is_ascii_alphanumeric());
        tokens.push(english_stem(&letters.take(MAX_WORD_CHARS).collect::<String>()));
    }
    tokens.retain(|token| !token.is_empty());
    tokens
}
