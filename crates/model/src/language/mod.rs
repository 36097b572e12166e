//! What depends on scripts and languages: folding, stemming, small words and alphabetical order.

pub mod alphabet;
pub mod folding;
pub mod markup;
mod stemming;

use std::{cell::OnceCell, str::FromStr};

use self::alphabet::Alphabet;
pub use self::stemming::{Stemmer, english_stem};

/// Each language adds to the index, and to the work of every query.
const MAX_LANGUAGES: usize = 6;
/// The published lists also have longer words, some of which have a meaning of their own, such as Spanish "estado".
const MAX_CHARS_OF_SMALL_WORD: usize = 4;

/// The languages of a site's records. The first one decides the alphabetical order.
pub struct Languages {
    /// Their tags, in lower case and with hyphens.
    tags: Vec<String>,
    /// They are made on first use, so that a component which never stems does not carry them.
    stemmers: OnceCell<Vec<Stemmer>>,
    alphabet: Alphabet,
}

impl FromStr for Languages {
    type Err = String;

    /// Reads tags such as `sv, en` or `pt_BR`.
    fn from_str(list: &str) -> Result<Self, String> {
        let tags: Vec<_> =
            list.split([',', ' ']).filter(|tag| !tag.is_empty()).map(tidy_tag).collect::<Result<_, _>>()?;
        let Some(first) = tags.first().filter(|_| tags.len() <= MAX_LANGUAGES) else {
            return Err(format!("it must name 1 to {MAX_LANGUAGES} languages"));
        };
        let alphabet = Alphabet::of(first);
        Ok(Self { tags, stemmers: OnceCell::new(), alphabet })
    }
}

fn tidy_tag(tag: &str) -> Result<String, String> {
    let tidy = tag.to_ascii_lowercase().replace('_', "-");
    let has_only_subtags =
        tidy.split('-').all(|part| !part.is_empty() && part.bytes().all(|c| c.is_ascii_alphanumeric()));
    if has_only_subtags && (2..=3).contains(&language_in(&tidy).len()) {
        Ok(tidy)
    } else {
        Err(format!("`{tag}` is not a language code such as en, sv or pt-BR"))
    }
}

/// The `pt` of `pt-br`. Both written forms of Norwegian count as `no`.
fn language_in(tag: &str) -> &str {
    match tag.split('-').next().unwrap_or(tag) {
        "nb" | "nn" => "no",
        language => language,
    }
}

impl Languages {
    /// Their tags as one text, which is the same for the same languages.
    pub fn name(&self) -> String {
        self.tags.join(",")
    }

    /// Whether the language with this code is among them.
    pub fn has(&self, code: &str) -> bool {
        self.tags.iter().any(|tag| language_in(tag) == code)
    }

    /// The stemmers of those that have one, but for English. Every site stems English.
    pub fn stemmers(&self) -> &[Stemmer] {
        self.stemmers.get_or_init(|| self.tags.iter().filter_map(|tag| Stemmer::of(language_in(tag))).collect())
    }

    /// The order of the first one.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Whether the word is one such as "the" or "of" in any of them.
    pub fn is_small_word(&self, word: &str) -> bool {
        if word.chars().count() > MAX_CHARS_OF_SMALL_WORD {
            return false;
        }
        let word = word.to_lowercase();
        let mut lists = self.tags.iter().filter_map(|tag| stop_words::lookup(language_in(tag)));
        lists.any(|list| list.contains(&word.as_str()))
    }
}

#[cfg(test)]
mod tests;
