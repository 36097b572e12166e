//! Holds the committed rules to the collator, on random words.

use icu_locale::{Locale, exemplar_chars::ExemplarCharacters};
use model::language::alphabet::Alphabet;
use proptest::{
    prelude::*,
    sample::select,
    strategy::ValueTree,
    test_runner::{Config, RngSeed, TestRunner},
};
use unicode_normalization::UnicodeNormalization;

use super::{collator, letters, tags};

const WORDS: usize = 400;
/// Here the collator also reads some rare sequences as one letter, such as Danish "aà" or two Tamil vowel signs.
const NEARLY_EXACT: [&str; 15] =
    ["ar", "as", "da", "fo", "km", "lo", "my", "nb", "nn", "no", "qu", "si", "ta", "th", "ur"];

/// The neighbours among some sorted words of a language whose keys are not in the collator's order.
fn disagreements(tag: &str) -> Vec<String> {
    let locale: Locale = tag.parse().unwrap();
    let main = ExemplarCharacters::try_new_main(&(&locale).into()).unwrap();
    let mut usual: Vec<_> = letters::of(&locale).unwrap().into_iter().filter(|one| main.contains_str(one)).collect();
    // Scripts keep the order of their code points, so a word has only one.
    let Some(script) = usual.last().map(|letter| letters::script(letter)) else { return Vec::new() };
    usual.retain(|letter| letters::script(letter) == script);

    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() });
    let word =
        prop::collection::vec(select(usual), 1..4).prop_map(|letters| letters.concat().nfc().collect::<String>());
    let mut words = prop::collection::vec(word, WORDS).new_tree(&mut runner).unwrap().current();
    words.retain(|word| word.starts_with(|c| !unicode_normalization::char::is_combining_mark(c)));
    let collator = collator(&locale).unwrap();
    words.sort_by(|one, other| collator.compare(one, other));
    let alphabet = Alphabet::of(tag);
    let differs =
        |pair: &&[String]| alphabet.key(&pair[0]).cmp(&alphabet.key(&pair[1])) != collator.compare(&pair[0], &pair[1]);
    words.windows(2).filter(differs).map(|pair| pair.join(" ")).collect()
}

#[test]
fn keys_sort_words_as_the_collator_does() {
    for tag in tags() {
        let found = disagreements(&tag);
        let allowed = if NEARLY_EXACT.contains(&tag.as_str()) { WORDS / 16 } else { 0 };
        assert!(found.len() <= allowed, "{tag}: {found:?}");
    }
}
