//! Other ways to write the words of a text: as one word, in parts, or with umlauts spelled out.

use super::words::{Link, Word};

/// An ISBN has five parts. A longer chain is an address or a formula, which nobody writes as one word.
const MAX_JOINED_PARTS: usize = 6;
/// A word with more parts is a code, whose parts mean nothing.
const MAX_PARTS_IN_WORD: usize = 3;

/// The words in groups that are tied together, such as the two of "e-mail". Most groups have one.
pub(super) fn compounds(words: &[Word]) -> impl Iterator<Item = &[Word]> {
    words.chunk_by(|_, next| next.link != Link::None)
}

/// A compound as one word, if it has a few parts.
pub(super) fn joined(parts: &[Word]) -> Option<Word> {
    let [first, .., last] = parts else { return None };
    let written = (parts.len() <= MAX_JOINED_PARTS).then(|| parts.iter().map(Word::accented).collect::<String>())?;
    Some(Word::new(&written, first.span.start..last.span.end, Link::None))
}

/// The parts of a word such as "COVID19" or "PowerShot". `text` is what it was found in.
pub(super) fn split(word: &Word, text: &str) -> Option<Vec<Word>> {
    let written = text.get(word.span.clone())?;
    let is_plain = written.bytes().skip(1).all(|byte| byte.is_ascii_lowercase());
    if is_plain || !written.starts_with(char::is_alphabetic) || !written.chars().all(char::is_alphanumeric) {
        return None;
    }
    let chars: Vec<_> = written.char_indices().collect();
    let belong_together = |(_, one): &(usize, char), (_, next): &(usize, char)| {
        one.is_numeric() == next.is_numeric() && !(one.is_lowercase() && next.is_uppercase())
    };
    let mut parts = Vec::new();
    for run in chars.chunk_by(belong_together).take(MAX_PARTS_IN_WORD + 1) {
        let part: String = run.iter().map(|(_, c)| c).collect();
        let start = word.span.start + run[0].0;
        parts.push(Word::new(&part, start..start + part.len(), Link::None));
    }
    parts.retain(|part| !part.folded.is_empty());
    (2..=MAX_PARTS_IN_WORD).contains(&parts.len()).then_some(parts)
}

/// A word such as "Müller" as it is written without umlauts: "Mueller".
pub(super) fn spelled_out(word: &Word) -> Option<Word> {
    const PAIRS: [(char, &str); 5] = [('ä', "ae"), ('ö', "oe"), ('ü', "ue"), ('ø', "oe"), ('å', "aa")];
    let accented = word.accented();
    if accented.is_ascii() || !PAIRS.iter().any(|(letter, _)| accented.contains(*letter)) {
        return None;
    }
    let written = PAIRS.iter().fold(accented.to_owned(), |text, (letter, pair)| text.replace(*letter, pair));
    Some(Word::new(&written, word.span.clone(), Link::None))
}

/// What the index has beside a text's own words. Each entry is one or more words in a row.
pub(super) fn all(words: &[Word], text: &str) -> Vec<Vec<Word>> {
    let mut variants = Vec::new();
    for parts in compounds(words).filter(|parts| parts.len() > 1) {
        variants.extend(joined(parts).map(|word| vec![word]));
        // In "anti-e-mail", two of the parts are a word too.
        if parts.len() > 2 && parts.iter().all(|part| part.folded.chars().all(char::is_alphabetic)) {
            variants.extend(parts.windows(2).filter_map(joined).map(|word| vec![word]));
        }
    }
    for word in words {
        variants.extend(split(word, text));
        variants.extend(spelled_out(word).map(|word| vec![word]));
    }
    variants
}
