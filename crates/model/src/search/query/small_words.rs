//! Leaves words such as "the" out of a query, so that a record need not have them.

use super::{Match, Node, Text};
use crate::language::Languages;

/// One of several nodes that stand side by side.
pub(super) struct Part {
    pub node: Node,
    /// It is a text with no quotes around it, and no `+` or field before it.
    pub is_bare: bool,
}

/// The nodes without the small words among them. If they ask for no other words, they all stay.
pub(super) fn left_out(parts: Vec<Part>, query: &str, languages: &Languages) -> Vec<Node> {
    if parts.len() < 2 {
        return parts.into_iter().map(|part| part.node).collect();
    }
    let small: Vec<_> =
        parts.iter().enumerate().map(|(place, part)| as_small_word(part, place, query, languages)).collect();
    let others = || parts.iter().zip(&small).filter(|(_, small)| small.is_none());
    // A word in another field, such as a collection's UUID, is no reason to drop the only word that was typed.
    let has_company =
        |word: &Text| others().any(|(part, _)| part.node.wanted_texts().iter().any(|other| other.field == word.field));
    let stays: Vec<_> = small.iter().map(|small| !small.is_some_and(has_company)).collect();
    parts.into_iter().zip(stays).filter_map(|(part, stays)| stays.then_some(part.node)).collect()
}

fn as_small_word<'a>(part: &'a Part, place: usize, query: &str, languages: &Languages) -> Option<&'a Text> {
    let Node::Text(text) = &part.node else { return None };
    let word = text.text.trim_end_matches([',', ';', ':', '.', '?']);
    let is_small = part.is_bare && text.how == Match::Words && languages.is_small_word(word);
    (is_small && !is_abbreviation(word, place, query)).then_some(text)
}

/// Capitals among small letters mean something, as in "vitamin A" or "WHO report". An "A" at the start does not.
fn is_abbreviation(word: &str, place: usize, query: &str) -> bool {
    let is_first_letter = place == 0 && word.chars().count() == 1;
    word.chars().all(char::is_uppercase) && query.contains(char::is_lowercase) && !is_first_letter
}
