//! Which letters a language's order is worked out for.

use std::collections::BTreeSet;

use anyhow::Result;
use icu_collator::CollatorBorrowed;
use icu_locale::{Locale, exemplar_chars::ExemplarCharacters};
use icu_properties::{CodePointMapData, props::Script};
use model::language::folding::folded;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

pub type Letters = BTreeSet<String>;

/// The script that a letter is sorted within. Katakana is sorted with hiragana.
pub fn script(letter: &str) -> Script {
    let first = folded(letter).chars().next();
    first.map_or(Script::Common, |c| CodePointMapData::<Script>::new().get(c))
}

/// The letters that the CLDR lists for a language, with those of its loan words.
pub fn of(locale: &Locale) -> Result<Letters> {
    let mut letters = Letters::new();
    let main = ExemplarCharacters::try_new_main(&locale.into())?;
    let auxiliary = ExemplarCharacters::try_new_auxiliary(&locale.into())?;
    for set in [main, auxiliary] {
        let listed = set.code_points().iter_chars().map(String::from).chain(set.strings().iter().map(String::from));
        letters.extend(listed.map(|letter| letter.to_lowercase().nfc().collect::<String>()));
    }
    // Korean syllables are in order as they are, and Korean has few Chinese characters today.
    let is_korean = locale.id.language.as_str() == "ko";
    let is_sorted = |letter: &String| match script(letter) {
        Script::Hangul | Script::Common | Script::Inherited => false,
        Script::Han => !is_korean,
        _ => letter.chars().all(|c| c.is_alphabetic() || is_combining_mark(c)),
    };
    letters.retain(is_sorted);
    Ok(letters)
}

/// Whether the rules for all languages cover the letter.
pub fn is_shared(letter: &str) -> bool {
    letter.chars().count() == 1 && script(letter) != Script::Han
}

/// Adds other languages' letters of the same scripts, and what else the collator has a rule for.
pub fn add_foreign(letters: &mut Letters, all: &Letters, collator: &CollatorBorrowed) {
    let scripts: BTreeSet<_> = letters.iter().map(|letter| script(letter)).collect();
    letters.extend(all.iter().filter(|letter| scripts.contains(&script(letter))).cloned());
    if scripts.contains(&Script::Latin) {
        // The lists lack some pairs that are one letter, such as Danish "aa".
        letters.extend(ascii_pairs());
        let doubled = |letter: &String| format!("{}{letter}", &letter[..1]);
        let is_doubled = |letter: &&String| collator.compare(&doubled(letter), &letter.repeat(2)).is_eq();
        let longer = letters.iter().filter(|letter| letter.len() > 1 && letter.is_ascii());
        letters.extend(Vec::from_iter(longer.filter(is_doubled).map(doubled)));
        // In Turkish, this capital is not that of "i".
        if collator.compare("I", "i").is_ne() {
            letters.insert("I".into());
        }
    }
    letters.retain(|letter| is_one_letter(letter, collator));
}

pub fn ascii_pairs() -> impl Iterator<Item = String> {
    ('a'..='z').flat_map(|first| ('a'..='z').map(move |second| format!("{first}{second}")))
}

/// The grapheme joiner keeps a collator from reading two characters as one letter.
fn is_one_letter(text: &str, collator: &CollatorBorrowed) -> bool {
    let apart = Vec::from_iter(text.chars().map(String::from)).join("\u{34f}");
    apart == text || collator.compare(text, &apart).is_ne()
}
