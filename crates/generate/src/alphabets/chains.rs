//! Finds the fewest letters to move so that keys sort as a collator does.

use std::collections::BTreeMap;

use icu_collator::CollatorBorrowed;
use icu_properties::props::Script;
use model::language::{
    alphabet::{Alphabet, MARKS},
    folding::folded,
};

use super::letters::{self, Letters};

/// The symbol just before the Chinese characters. Those that a language lists all go after it, before the rare ones.
const BEFORE_HAN: &str = "\u{4dff}";
/// Moving a letter of ASCII makes all keys slower to work out, so many others are moved first.
const WEIGHT_OF_ASCII: usize = 50;

/// Letters that the collator does not tell apart. The plainest comes first.
type Class<'a> = Vec<&'a str>;

/// The rules that put the letters in the collator's order, if `base` gives their keys so far.
pub fn of(letters: &Letters, collator: &CollatorBorrowed, base: &Alphabet) -> String {
    let order = |text: &str| {
        let mut key = Vec::new();
        let Ok(()) = collator.write_sort_key_to(text, &mut key);
        key
    };
    // A letter can count as two, as "ß" counts as "ss", and Hungarian "ssz" as "szsz".
    let doubled = letters.iter().filter(|letter| letter.len() > 1 && letter.is_ascii()).map(|letter| letter.repeat(2));
    let pairs = letters::ascii_pairs().filter(|pair| !letters.contains(pair)).chain(doubled);
    let pairs: BTreeMap<_, _> = pairs.map(|pair| (order(&pair), pair)).collect();
    let mut expansions = Vec::new();
    let mut scripts = BTreeMap::<_, BTreeMap<_, Class>>::new();
    for letter in letters {
        let place = order(letter);
        let folded = folded(letter);
        let is_ligature = letter.chars().count() == 1 && folded.chars().count() > 1;
        let is_as_folded = is_ligature && order(&folded) == place && order(first_of(&folded)) != place;
        // A letter can also count as nothing, as a Thai tone mark does.
        let equal = if place.is_empty() { Some("") } else { pairs.get(&place).map(String::as_str) };
        match equal {
            Some(equal) if base.key(equal) != base.key(letter) => expansions.push(format!("{equal}={letter}")),
            None if !is_as_folded => {
                scripts.entry(letters::script(letter)).or_default().entry(place).or_default().push(letter);
            }
            _ => {}
        }
    }
    let mut chains = Vec::new();
    for (script, classes) in scripts {
        let mut classes = Vec::from_iter(classes.into_values());
        for class in &mut classes {
            class.sort_by_key(|letter| plainness(letter));
        }
        chains.extend(in_script(script, &classes, base));
    }
    // These come last, since they may name letters that were moved.
    chains.extend(expansions);
    chains.join(" ")
}

fn first_of(text: &str) -> &str {
    &text[..text.chars().next().map_or(0, char::len_utf8)]
}

/// The plainer of two letters has the lower value.
fn plainness(letter: &str) -> (bool, usize, &str) {
    (folded(letter) != letter, letter.chars().count(), letter)
}

fn in_script(script: Script, classes: &[Class], base: &Alphabet) -> Vec<String> {
    let (start, staying) = if script == Script::Han {
        (BEFORE_HAN.to_owned(), Vec::new())
    } else {
        let staying = staying(classes, base);
        let first = staying.first().and_then(|index| base.key(classes[*index][0]).chars().next()).unwrap_or_default();
        let mut earlier = ('!'..first).rev().map(String::from);
        (
            earlier
                .find(|text| base.key(text) == *text && !classes.iter().flatten().any(|letter| letter == text))
                .unwrap_or_default(),
            staying,
        )
    };
    let mut chains = vec![start];
    for (index, class) in classes.iter().enumerate() {
        if staying.contains(&index) {
            let differing = class.iter().copied().filter(|letter| base.key(letter) != base.key(class[0]));
            chains.push(Vec::from_iter(std::iter::once(class[0]).chain(differing)).join("="));
        } else if let Some(chain) = chains.last_mut() {
            chain.extend(["<", &class.join("=")]);
        }
    }
    chains.retain(|chain| chain.contains(['<', '=']));
    chains
}

/// The indexes of the classes that need no move: the heaviest sequence of them whose keys already rise.
fn staying(classes: &[Class], base: &Alphabet) -> Vec<usize> {
    let keys: Vec<_> = classes.iter().map(|class| base.key(class[0])).collect();
    // Where "a" and "å" have one key so far, it is "å" that moves.
    let owns_its_key = |index: &usize| {
        let letter = classes[*index][0];
        let mut rivals = classes.iter().zip(&keys).filter(|(_, key)| **key == keys[*index]);
        let is_folded_away = keys[*index] != letter && !keys[*index].contains(MARKS);
        letter.chars().count() == 1
            && !is_folded_away
            && rivals.all(|(rival, _)| plainness(letter) <= plainness(rival[0]))
    };
    // For each class, the heaviest sequence that ends with it.
    let mut best: Vec<(usize, Vec<usize>)> = Vec::new();
    for index in (0..classes.len()).filter(owns_its_key) {
        let before = best.iter().filter(|(_, sequence)| sequence.last().is_some_and(|last| keys[*last] < keys[index]));
        let (weight, mut sequence) = before.max_by_key(|(weight, _)| *weight).cloned().unwrap_or_default();
        sequence.push(index);
        best.push((weight + if classes[index][0].is_ascii() { WEIGHT_OF_ASCII } else { 1 }, sequence));
    }
    best.into_iter().max_by_key(|(weight, _)| *weight).map(|(_, sequence)| sequence).unwrap_or_default()
}
