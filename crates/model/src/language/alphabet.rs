//! Keys that sort byte by byte as their texts do in a language's alphabet.
//!
//! A key is the folded text. Where that would put a letter in the wrong place, the letter is written as one that comes
//! before it, a mark that sorts after all letters, and its rank among those moved there. In Swedish, `å` is the first
//! after `z`. So the start or a part of a text gives the start or a part of its key.
//!
//! `alphabets.txt` has the moves. The generator finds them by asking ICU4X's collator, and tests them against it.
//! The collator itself would add over a megabyte to each component, and its keys cannot be searched for a part.

use std::{cell::OnceCell, collections::BTreeMap};

use unicode_normalization::UnicodeNormalization;

use super::{folding::push_folded, markup};

const RULES: &str = include_str!("alphabets.txt");
const MAX_KEY_CHARS: usize = 200;

/// A start of a key with this after it sorts after all keys that start so, and before the letters moved behind it.
pub const AFTER_ALL_TEXT: char = '\u{10fff0}';
/// These mark a letter that was moved: by a language's own rules, or by those that all languages share.
pub const MARKS: [char; 2] = ['\u{10fff1}', '\u{10fff2}'];
/// Ranks are characters for private use, which no text is searched for.
const FIRST_RANK: u32 = 0xE000;

/// The alphabetical order of one language.
pub struct Alphabet {
    common_rules: &'static str,
    own_rules: &'static str,
    /// The own rules leave a text of ASCII as it is, as they do in most languages.
    keeps_ascii: bool,
    /// It is made when a text first needs it.
    letters: OnceCell<Letters>,
}

/// The key of each letter that has a rule. A letter may have several characters, as Czech `ch` has.
#[derive(Default)]
struct Letters {
    keys: BTreeMap<String, String>,
    most_chars: usize,
}

impl Alphabet {
    /// That of the language with this tag, which is in lower case. Many have no rules of their own.
    pub fn of(tag: &str) -> Self {
        let tag = if matches!(tag, "zh-tw" | "zh-hk" | "zh-mo") { "zh-hant" } else { tag };
        let mut tags = std::iter::successors(Some(tag), |tag| Some(tag.rsplit_once('-')?.0));
        Self::with_rules(rules_of("und").unwrap_or_default(), tags.find_map(rules_of).unwrap_or_default())
    }

    /// One with these rules, in the form that `alphabets.txt` has.
    pub fn with_rules(common_rules: &'static str, own_rules: &'static str) -> Self {
        let mut moved = own_rules.split(' ').flat_map(|chain| chain.split(['<', '=']).skip(1));
        Self { common_rules, own_rules, keeps_ascii: !moved.any(str::is_ascii), letters: OnceCell::new() }
    }

    /// All that its keys depend on.
    pub fn rules(&self) -> [&str; 2] {
        [self.common_rules, self.own_rules]
    }

    /// The key of a text. Case, accents that make no letter, markup and leading punctuation do not count.
    pub fn key(&self, text: &str) -> String {
        let plain = plain(text);
        let trimmed = match plain.trim_start_matches(|c: char| !c.is_alphanumeric()) {
            "" => plain.trim(),
            words => words.trim_end(),
        };
        let mut key = if trimmed.is_ascii() && self.keeps_ascii {
            trimmed.to_ascii_lowercase()
        } else {
            self.letters().key(trimmed)
        };
        key.truncate(key.char_indices().nth(MAX_KEY_CHARS).map_or(key.len(), |(end, _)| end));
        key
    }

    fn letters(&self) -> &Letters {
        self.letters.get_or_init(|| {
            let [own_mark, common_mark] = MARKS;
            Letters::default().with(self.common_rules, common_mark).with(self.own_rules, own_mark)
        })
    }
}

fn rules_of(tag: &str) -> Option<&'static str> {
    RULES.lines().find_map(|line| line.strip_prefix(tag)?.strip_prefix(' '))
}

/// The start of the text without its markup. Punctuation becomes that of ASCII, which sorts before letters.
fn plain(text: &str) -> String {
    let as_ascii = |c| match c {
        '‘' | '’' => '\'',
        '“' | '”' | '„' | '«' | '»' => '"',
        '\u{2010}'..='\u{2015}' => '-',
        '،' | '，' | '、' => ',',
        c if c.is_whitespace() || c.is_control() => ' ',
        c => c,
    };
    markup::characters(text.trim_start()).take(2 * MAX_KEY_CHARS).map(as_ascii).collect()
}

impl Letters {
    /// Adds chains such as `z<å<ä=æ`. Each begins with a letter that stays where it is.
    fn with(mut self, rules: &str, mark: char) -> Self {
        for chain in rules.split(' ') {
            let anchor = self.key(chain.split(['<', '=']).next().unwrap_or_default());
            for (rank, equals) in (0..).zip(chain.split('<')) {
                let mut key = anchor.clone();
                if rank > 0 {
                    key.push(mark);
                    key.extend(char::from_u32(FIRST_RANK + rank));
                }
                for letter in equals.split('=').skip(usize::from(rank == 0)) {
                    self.most_chars = self.most_chars.max(letter.chars().count());
                    self.keys.insert(letter.into(), key.clone());
                }
            }
        }
        self
    }

    fn key(&self, text: &str) -> String {
        let text = self.prepared(text);
        let mut key = String::new();
        let mut rest = text.as_str();
        while let Some(first) = rest.chars().next() {
            let ends = rest.char_indices().take(self.most_chars).map(|(start, c)| start + c.len_utf8());
            if let Some((end, known)) = ends.filter_map(|end| Some((end, self.keys.get(&rest[..end])?))).last() {
                key.push_str(known);
                rest = &rest[end..];
            } else {
                self.push_folded(&mut key, first);
                rest = &rest[first.len_utf8()..];
            }
        }
        key
    }

    fn key_of_char(&self, c: char) -> Option<&String> {
        self.keys.get(&*c.encode_utf8(&mut [0; 4]))
    }

    /// A letter with an accent goes where the plain letter has been moved to.
    fn push_folded(&self, key: &mut String, c: char) {
        let mut folded = String::new();
        push_folded(&mut folded, c);
        for part in folded.chars() {
            match self.key_of_char(part) {
                Some(known) => key.push_str(known),
                None => key.push(part),
            }
        }
    }

    /// The text composed and in lower case, but for a capital with a rule of its own, such as Turkish `I`.
    fn prepared(&self, text: &str) -> String {
        let mut chars = Vec::new();
        for c in text.nfc() {
            if self.key_of_char(c).is_some() { chars.push(c) } else { chars.extend(c.to_lowercase()) }
        }
        // Thai and Lao write these vowels before the consonant that they follow in speech and in dictionaries.
        for index in (1..chars.len()).rev() {
            if matches!(chars[index - 1], 'เ'..='ไ' | 'ເ'..='ໄ') && matches!(chars[index], 'ก'..='ฮ' | 'ກ'..='ຮ')
            {
                chars.swap(index - 1, index);
            }
        }
        chars.into_iter().collect()
    }
}
