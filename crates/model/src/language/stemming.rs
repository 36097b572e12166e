//! Snowball's stemmers, which take the endings off words.

use std::{cell::RefCell, collections::HashMap};

use snowball_stemmers_rs::{Algorithm, Stemmer as Snowball};

use super::folding::folded;

const REMEMBERED_STEMS: usize = 25_000;

thread_local! {
    /// Stemming is most of the cost of indexing, and most words come again.
    static ENGLISH_STEMS: RefCell<HashMap<String, String, foldhash::fast::FixedState>> = RefCell::default();
}

/// A folded word without its English ending. A word with anything but the letters a to z is its own stem.
///
/// Every index holds these stems, so they stay those of Snowball 2. Its later versions stem "university" otherwise.
pub fn english_stem(word: &str) -> String {
    if !word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return word.to_owned();
    }
    ENGLISH_STEMS.with_borrow_mut(|known| {
        known.get(word).cloned().unwrap_or_else(|| {
            let stem = rust_stemmers::Stemmer::create(rust_stemmers::Algorithm::English).stem(word).into_owned();
            if known.len() < REMEMBERED_STEMS {
                known.insert(word.to_owned(), stem.clone());
            }
            stem
        })
    })
}

/// The stemmer of a language other than English.
pub struct Stemmer(Snowball);

impl Stemmer {
    pub(super) fn of(language: &str) -> Option<Self> {
        let algorithm = match language {
            "ar" => Algorithm::Arabic,
            "ca" => Algorithm::Catalan,
            "cs" => Algorithm::Czech,
            "da" => Algorithm::Danish,
            "de" => Algorithm::German,
            "el" => Algorithm::Greek,
            "es" => Algorithm::Spanish,
            "et" => Algorithm::Estonian,
            "eu" => Algorithm::Basque,
            "fa" => Algorithm::Persian,
            "fi" => Algorithm::Finnish,
            "fr" => Algorithm::French,
            "ga" => Algorithm::Irish,
            "hi" => Algorithm::Hindi,
            "hu" => Algorithm::Hungarian,
            "hy" => Algorithm::Armenian,
            "id" | "ms" => Algorithm::Indonesian,
            "it" => Algorithm::Italian,
            "lt" => Algorithm::Lithuanian,
            "ne" => Algorithm::Nepali,
            "nl" => Algorithm::Dutch,
            "no" => Algorithm::Norwegian,
            "pl" => Algorithm::Polish,
            "pt" => Algorithm::Portuguese,
            "ro" => Algorithm::Romanian,
            "ru" => Algorithm::Russian,
            "sr" | "hr" | "bs" => Algorithm::Serbian,
            "sv" => Algorithm::Swedish,
            "ta" => Algorithm::Tamil,
            "tr" => Algorithm::Turkish,
            "uk" => Algorithm::Ukrainian,
            _ => return None,
        };
        Some(Self(Snowball::create(algorithm)))
    }

    /// The folded stem of a word in lower case. It takes the word with its accents, since endings have them.
    pub fn stem(&self, word: &str) -> String {
        folded(&self.0.stem(word))
    }
}
