//! The query syntax that users and DSpace's UI send: a part of Lucene's.

mod small_words;

use self::small_words::Part;
use super::{similar::MAX_EDITS, words::words};
use crate::language::Languages;

const MAX_DEPTH: usize = 12;
/// Words past this many are left out.
pub const MAX_WORDS: usize = 100;
/// A greater distance between words is taken as this.
const MAX_DISTANCE: usize = 1000;

/// A query, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// Words to look for.
    Text(Text),
    /// A value between two bounds.
    Range {
        /// The field that has the value.
        field: String,
        /// The bounds.
        range: Range,
    },
    /// What the inner query does not match.
    Not(Box<Node>),
    /// What every part matches. With no parts, that is everything.
    All(Vec<Node>),
    /// What at least one part matches.
    Any(Vec<Node>),
}

/// Words to look for.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    /// Where they must be. With `None`, any field will do, and so will a file.
    pub field: Option<String>,
    /// The words as they were typed, without quotes and escapes.
    pub text: String,
    /// What counts as a match.
    pub how: Match,
}

/// How the words of a [`Text`] must stand in a match.
#[derive(Clone, Debug, PartialEq)]
pub enum Match {
    /// In a row.
    Words,
    /// In a row, and the last may go on, as in `bee*`.
    Prefix,
    /// In any order, with at most so many other words among them, as in `"wild bees"~3`.
    Near(usize),
    /// The one word may be misspelt, as in `darwn~`.
    Fuzzy {
        /// By how many letters.
        edits: usize,
        /// The site's words that are so close to it. The parser leaves this empty.
        similar: Vec<String>,
    },
    /// They are a whole title, with its punctuation. No syntax asks for this.
    Title,
}

impl Node {
    /// A node for these words in any field.
    pub fn anywhere(text: impl Into<String>, how: Match) -> Self {
        Self::Text(Text { field: None, text: text.into(), how })
    }

    /// All of its texts, those that it excludes too.
    pub fn texts(&self) -> Vec<&Text> {
        match self {
            Self::Text(text) => vec![text],
            Self::Not(inner) => inner.texts(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::texts).collect(),
            Self::Range { .. } => Vec::new(),
        }
    }

    /// As [`texts`](Self::texts), to change them.
    pub fn texts_mut(&mut self) -> Vec<&mut Text> {
        match self {
            Self::Text(text) => vec![text],
            Self::Not(inner) => inner.texts_mut(),
            Self::All(parts) | Self::Any(parts) => parts.iter_mut().flat_map(Self::texts_mut).collect(),
            Self::Range { .. } => Vec::new(),
        }
    }

    /// The texts that it asks for, without those that it excludes.
    pub fn wanted_texts(&self) -> Vec<&Text> {
        match self {
            Self::Text(text) => vec![text],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::wanted_texts).collect(),
            Self::Not(_) | Self::Range { .. } => Vec::new(),
        }
    }

    /// Whether it only asks for all of some words, in any field.
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Text(text) => text.field.is_none() && text.how == Match::Words,
            Self::All(parts) => parts.iter().all(Self::is_plain),
            Self::Any(_) | Self::Not(_) | Self::Range { .. } => false,
        }
    }
}

/// The values between two bounds. A bound covers all that starts with it, so 2020 takes in 2020-12-31.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    /// The lower bound, or `None` for `*`.
    pub from: Option<String>,
    /// The upper bound, or `None` for `*`.
    pub to: Option<String>,
    /// The lower bound itself matches.
    pub includes_from: bool,
    /// The upper bound itself matches.
    pub includes_to: bool,
}

impl Range {
    /// Reads `[a TO b]`, or with braces for an end that is left out.
    pub fn parse(text: &str) -> Option<Self> {
        let (from, to) = text.strip_prefix(['[', '{'])?.strip_suffix([']', '}'])?.split_once(" TO ")?;
        let bound = |text: &str| match text.trim().trim_matches('"') {
            "*" => None,
            bound => Some(bound.to_owned()),
        };
        Some(Self {
            from: bound(from),
            to: bound(to),
            includes_from: text.starts_with('['),
            includes_to: text.ends_with(']'),
        })
    }
}

/// What does not parse is taken as plain words. `is_field` tells a field's name from a word before a colon.
///
/// Small words of the languages, such as "the", are left out where other words stand beside them.
pub fn parse(query: &str, is_field: &dyn Fn(&str) -> bool, languages: &Languages) -> Node {
    let mut parser = Parser { query, rest: query, is_field, languages, room: MAX_WORDS };
    let is_short = words(query).nth(3 * MAX_WORDS).is_none();
    match parser.any(None, 0) {
        Some(parsed) if is_short && parser.rest.trim().is_empty() => parsed,
        _ => plain_words(query, languages),
    }
}

fn plain_words(query: &str, languages: &Languages) -> Node {
    let end = words(query).nth(MAX_WORDS).map_or(query.len(), |word| word.span.start);
    let plain = query[..end]
        .split_whitespace()
        .filter(|piece| !["AND", "OR", "NOT"].contains(piece) && words(piece).next().is_some());
    let parts = plain.map(|piece| Part { node: Node::anywhere(piece, Match::Words), is_bare: true });
    Node::All(small_words::left_out(parts.collect(), query, languages))
}

/// A parser by recursive descent. Each step gives `None` for text that breaks the syntax.
struct Parser<'a> {
    query: &'a str,
    rest: &'a str,
    is_field: &'a dyn Fn(&str) -> bool,
    languages: &'a Languages,
    /// How many more units the query may have.
    room: usize,
}

fn single(mut parts: Vec<Node>, join: fn(Vec<Node>) -> Node) -> Node {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

impl<'a> Parser<'a> {
    /// Skips spaces, and then the operator if it comes next. Returns whether it did.
    fn operator(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        for spelling in spellings {
            if let Some(after) = self.rest.strip_prefix(spelling)
                && after.starts_with([' ', '(', '"'])
            {
                self.rest = after;
                return true;
            }
        }
        false
    }

    /// Parts with `OR` between them, which binds least.
    fn any(&mut self, field: Option<&str>, depth: usize) -> Option<Node> {
        let mut parts = vec![self.part(|parser| parser.all(field, depth))?];
        while self.operator(&["OR", "||"]) {
            parts.push(self.part(|parser| parser.all(field, depth))?);
        }
        Some(single(small_words::left_out(parts, self.query, self.languages), Node::Any))
    }

    /// Parts with `AND` or nothing between them.
    fn all(&mut self, field: Option<&str>, depth: usize) -> Option<Node> {
        let mut parts = vec![self.part(|parser| parser.unit(field, depth))?];
        loop {
            let before = self.rest;
            if self.operator(&["OR", "||"]) || self.rest.is_empty() || self.rest.starts_with(')') {
                self.rest = before.trim_start();
                return Some(single(small_words::left_out(parts, self.query, self.languages), Node::All));
            }
            self.operator(&["AND", "&&"]);
            parts.push(self.part(|parser| parser.unit(field, depth))?);
        }
    }

    /// Reads a node, and notes whether it was typed as it is, with no sign, quote or field before it.
    fn part(&mut self, read: impl FnOnce(&mut Self) -> Option<Node>) -> Option<Part> {
        let typed = self.rest.trim_start();
        let node = read(self)?;
        let is_bare = matches!(&node, Node::Text(Text { text, .. }) if typed.starts_with(text.as_str()));
        Some(Part { node, is_bare })
    }

    /// A word, a phrase, a range or a group, with any sign and field before it.
    fn unit(&mut self, field: Option<&str>, depth: usize) -> Option<Node> {
        if depth >= MAX_DEPTH {
            return None;
        }
        self.room = self.room.checked_sub(1)?;
        if self.operator(&["NOT"]) || self.sign(&['-', '!']) {
            return Some(Node::Not(Box::new(self.unit(field, depth + 1)?)));
        }
        // Every part is required anyway.
        if self.sign(&['+']) {
            return self.unit(field, depth + 1);
        }
        if field.is_none()
            && let Some((name, after)) = self.field_name()
        {
            self.rest = after;
            return self.unit(Some(name), depth + 1);
        }
        match (self.rest.chars().next()?, field) {
            ('(', _) => {
                self.rest = &self.rest[1..];
                let inner = self.any(field, depth + 1)?;
                self.rest = self.rest.strip_prefix(')')?;
                Some(inner)
            }
            ('[' | '{', Some(field)) => {
                let (range, after) = self.rest.split_at(self.rest.find([']', '}'])? + 1);
                self.rest = after;
                Some(Node::Range { field: field.into(), range: Range::parse(range)? })
            }
            (')', _) => None,
            _ => self.text(field),
        }
    }

    /// Skips one of the signs if it stands right before a word, a phrase or a group. Returns whether it did.
    fn sign(&mut self, signs: &[char]) -> bool {
        match self.rest.strip_prefix(signs) {
            Some(after) if after.starts_with(|c: char| c.is_alphanumeric() || c == '(' || c == '"') => {
                self.rest = after;
                true
            }
            _ => false,
        }
    }

    /// In "Title: a life" the colon is punctuation, so only a dotted name may have a space after it.
    fn field_name(&self) -> Option<(&'a str, &'a str)> {
        let (name, after) = self.rest.split_once(':')?;
        ((self.is_field)(name) && (name.contains('.') || !after.starts_with(' '))).then_some((name, after))
    }

    /// A word or a quoted phrase.
    fn text(&mut self, field: Option<&str>) -> Option<Node> {
        let (text, how) = if self.rest.starts_with('"') { self.phrase()? } else { self.word() };
        if field.is_none() && words(&text).next().is_none() {
            return Some(Node::All(Vec::new()));
        }
        Some(Node::Text(Text { field: field.map(Into::into), text, how }))
    }

    /// A text in quotes, perhaps with a distance such as `~3` after it.
    fn phrase(&mut self) -> Option<(String, Match)> {
        self.rest = &self.rest[1..];
        let phrase = self.unescaped_until(|c| c == '"').trim_end_matches('*').to_owned();
        self.rest = self.rest.strip_prefix('"')?;
        let Some(after) = self.rest.strip_prefix('~') else { return Some((phrase, Match::Words)) };
        self.rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
        let how = match &after[..after.len() - self.rest.len()] {
            "" | "0" => Match::Words,
            digits => Match::Near(digits.parse().unwrap_or(MAX_DISTANCE).min(MAX_DISTANCE)),
        };
        Some((phrase, how))
    }

    /// A word, perhaps with `*`, `~` or `~1` after it.
    fn word(&mut self) -> (String, Match) {
        let text = self.unescaped_until(|c| c.is_whitespace() || c == '(' || c == ')');
        if text.ends_with('*') {
            return (text.trim_end_matches('*').into(), Match::Prefix);
        }
        // In "10~20" the tilde stands for a range.
        let fuzzy = text.rsplit_once('~').filter(|(word, _)| word.ends_with(char::is_alphabetic));
        match fuzzy.and_then(|(word, number)| Some((word, edits(number)?))) {
            Some((word, edits)) => (word.into(), Match::Fuzzy { edits, similar: Vec::new() }),
            None => (text, Match::Words),
        }
    }

    /// Takes the text before the first character that ends it. A character after a backslash ends nothing.
    fn unescaped_until(&mut self, is_end: fn(char) -> bool) -> String {
        let mut text = String::new();
        let mut chars = self.rest.chars();
        while let Some(c) = chars.next() {
            if is_end(c) {
                break;
            }
            if c == '\\' {
                text.extend(chars.next());
            } else {
                text.push(c);
            }
            self.rest = chars.as_str();
        }
        text
    }
}

/// Reads what follows the tilde of a fuzzy word. Lucene once took a share there, such as 0.8.
fn edits(number: &str) -> Option<usize> {
    match number.strip_prefix("0.") {
        _ if number.is_empty() => Some(MAX_EDITS),
        Some(share) => share.parse::<u8>().is_ok().then_some(1),
        None => number.parse::<usize>().ok().map(|edits| edits.min(MAX_EDITS)),
    }
}

#[cfg(test)]
mod tests;
