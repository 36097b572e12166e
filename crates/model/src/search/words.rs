//! Cuts text into the words that are indexed and searched for.

use std::ops::Range;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::language::{
    Stemmer, english_stem,
    folding::{folded, is_invisible},
    markup::{self, INLINE_TAG},
};

pub(super) const MAX_WORD_CHARS: usize = 60;

/// A word that was found in a text.
#[derive(Clone)]
pub struct Word {
    /// Without case and accents. It has no ASCII but letters and digits, so it needs no escaping in a query.
    pub folded: String,
    /// In lower case with its accents, if it is not ASCII.
    accented: Option<String>,
    /// Its bytes in the text.
    pub span: Range<usize>,
    /// What stands between it and the word before.
    pub(super) link: Link,
}

/// How a word is tied to the one before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    /// By nothing: a space or other punctuation parts them.
    None,
    /// By a hyphen, a dot, a tag or the like, so that they may also be written as one word.
    Joined,
    /// By an apostrophe.
    Apostrophe,
}

impl Word {
    /// The word with these characters.
    pub(super) fn new(written: &str, span: Range<usize>, link: Link) -> Self {
        if written.is_ascii() {
            let folded = written[..written.len().min(MAX_WORD_CHARS)].to_ascii_lowercase();
            return Self { folded, accented: None, span, link };
        }
        let visible = written.chars().filter(|c| !is_invisible(*c));
        let accented: String = visible.flat_map(char::to_lowercase).nfc().take(MAX_WORD_CHARS).collect();
        Self { folded: only_letters(folded(&accented)), accented: Some(accented), span, link }
    }

    /// The word in lower case, with its accents.
    pub fn accented(&self) -> &str {
        self.accented.as_ref().unwrap_or(&self.folded)
    }

    /// The word without its English ending.
    pub fn stem(&self) -> String {
        english_stem(&self.folded)
    }

    /// The word without its ending in another language. If it has none there, this is its English stem.
    pub(super) fn stem_by(&self, stemmer: &Stemmer) -> String {
        let stem = only_letters(stemmer.stem(self.accented()));
        if stem.is_empty() || stem == self.folded { self.stem() } else { stem }
    }
}

/// Folding can bring out punctuation, as from "⑴".
fn only_letters(mut folded: String) -> String {
    folded.retain(|c| !c.is_ascii() || c.is_ascii_alphanumeric());
    folded
}

/// Thai, Lao, Burmese, Khmer, Chinese and Japanese are written without spaces, and Korean joins particles to its words.
/// Each of their characters is a word here, and what a user takes for a word is searched as a phrase.
pub(super) fn stands_alone(c: char) -> bool {
    is_korean(c)
        || matches!(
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

/// Whether the character is a Korean syllable, or starts a decomposed one.
pub(super) fn is_korean(c: char) -> bool {
    matches!(u32::from(c), 0x1100..=0x115F | 0xAC00..=0xD7A3)
}

/// Whether the character is a part of the one before it.
fn is_attached(c: char) -> bool {
    let is_end_of_syllable = matches!(c, '\u{1160}'..='\u{11ff}');
    let is_half_width_voicing = matches!(c, '\u{ff9e}' | '\u{ff9f}');
    !c.is_ascii() && (is_combining_mark(c) || is_invisible(c) || is_end_of_syllable || is_half_width_voicing)
}

/// The link after one more character of the gap between two words.
fn link_after(link: Link, c: char) -> Link {
    match c {
        _ if link == Link::None => Link::None,
        '\'' | '’' | '‘' | '`' | '´' | '׳' | '״' => Link::Apostrophe,
        '-' | '\u{2010}'..='\u{2013}' | '\u{2212}' | '־' | '.' | '·' | '_' | '&' | '+' => Link::Joined,
        // The zero-width non-joiner stands between the parts of a Persian word. The others are TeX's, as in `CO$_{2}$`.
        '\u{200c}' | INLINE_TAG | '$' | '{' | '}' | '^' => Link::Joined,
        _ => Link::None,
    }
}

/// The words of a text in order: its runs of letters and digits. Markup and the `s` of a possessive are left out.
pub fn words(text: &str) -> impl Iterator<Item = Word> {
    let mut scanner = Scanner { text, at: 0, can_link: false };
    let is_possessive = |word: &Word| word.link == Link::Apostrophe && word.folded == "s";
    std::iter::from_fn(move || scanner.next_word()).filter(move |word| !word.folded.is_empty() && !is_possessive(word))
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// The last word is one that the next can be tied to.
    can_link: bool,
}

impl Scanner<'_> {
    fn peek(&self) -> Option<(char, usize)> {
        markup::first_character(&self.text[self.at..])
    }

    fn next_word(&mut self) -> Option<Word> {
        let (first, link) = self.skip_gap()?;
        let start = self.at;
        let is_alone = stands_alone(first);
        self.can_link = !is_alone;

        // Most words are plain ASCII, and need no look at each character.
        let rest = &self.text.as_bytes()[start..];
        let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        if length > 0 && rest.get(length).is_none_or(|next| next.is_ascii() && *next != b'&') {
            self.at += length;
            return Some(Word::new(&self.text[start..self.at], start..self.at, link));
        }

        let goes_on = |c: char| is_attached(c) || (c.is_alphanumeric() && !is_alone && !stands_alone(c));
        let mut written = String::new();
        while let Some((c, bytes)) = self.peek().filter(|(c, _)| written.is_empty() || goes_on(*c)) {
            written.push(c);
            self.at += bytes;
        }
        Some(Word::new(&written, start..self.at, if is_alone { Link::None } else { link }))
    }

    /// Goes to the start of the next word. Returns its first character, and what ties it to the last word.
    fn skip_gap(&mut self) -> Option<(char, Link)> {
        let start = self.at;
        let mut link = if self.can_link { Link::Joined } else { Link::None };
        loop {
            let (c, bytes) = self.peek()?;
            if c.is_alphanumeric() {
                let is_in_number = self.can_link && &self.text[start..self.at] == "," && c.is_ascii_digit();
                return Some((c, if is_in_number { Link::Joined } else { link }));
            }
            link = link_after(link, c);
            self.at += bytes;
        }
    }
}
