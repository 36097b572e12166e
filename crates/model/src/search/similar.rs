//! Words that differ from one another by a slip of the fingers.

use std::ops::RangeInclusive;

use super::words::{Word, words};

/// The most edits that a fuzzy search allows, as in Lucene.
pub const MAX_EDITS: usize = 2;
/// The lengths of the words that are offered for others.
const CHARS: RangeInclusive<usize> = 3..=30;

/// The words of a text that are worth offering. Numbers and codes are not.
pub fn offered_words(text: &str) -> impl Iterator<Item = Word> {
    words(text).filter(|word| CHARS.contains(&word.folded.chars().count()) && !word.folded.contains(char::is_numeric))
}

/// How many edits make sense for a folded word. Two would turn a short word into almost any other.
pub fn edits_for(word: &str, asked: usize) -> usize {
    asked.min(match word.chars().count() {
        0..=2 => 0,
        3..=4 => 1,
        _ => MAX_EDITS,
    })
}

/// How many letters must be added, dropped, changed or swapped to turn one word into the other, if not too many.
pub fn distance(word: &str, other: &str, max_edits: usize) -> Option<usize> {
    if word.chars().count().abs_diff(other.chars().count()) > max_edits {
        return None;
    }
    // A word's own letters that the other lacks each need an edit. This spares most words the full comparison.
    if word.chars().filter(|c| !other.contains(*c)).count() > max_edits {
        return None;
    }
    Some(strsim::osa_distance(word, other)).filter(|edits| *edits <= max_edits)
}

/// The words that one edit of the first letter makes, with letters of its script.
pub fn with_other_starts(word: &str) -> Vec<String> {
    let mut chars = word.chars();
    let Some(first) = chars.next() else { return Vec::new() };
    let rest = chars.as_str();
    let mut others = vec![rest.to_owned()];
    others.extend(chars.next().map(|second| format!("{second}{first}{}", chars.as_str())));
    // The letters of an alphabet stand close together in Unicode.
    let code = u32::from(first);
    let script = if first.is_ascii() { u32::from('a')..=u32::from('z') } else { code.saturating_sub(48)..=code + 48 };
    for letter in script.filter_map(char::from_u32).filter(|c| c.is_alphabetic()) {
        others.extend([format!("{letter}{rest}"), format!("{letter}{word}")]);
    }
    others
}
