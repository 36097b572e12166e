//! The query syntax that users and DSpace's UI send: a part of Lucene's.

use super::words::words;

const MAX_DEPTH: usize = 12;
/// Words past this many are left out.
pub const MAX_WORDS: usize = 100;

/// A query, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// Words in a row.
    Text {
        /// Where they must be. With `None`, any field will do.
        field: Option<String>,
        /// The words as they were typed, without quotes and escapes.
        text: String,
        /// The last word may go on, as in `bee*`.
        is_prefix: bool,
    },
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

impl Node {
    /// Adds each of its texts that may be in any field, with whether it is a prefix.
    pub fn free_texts<'a>(&'a self, found: &mut Vec<(&'a str, bool)>) {
        match self {
            Self::Text { field: None, text, is_prefix } => found.push((text, *is_prefix)),
            Self::Not(inner) => inner.free_texts(found),
            Self::All(parts) | Self::Any(parts) => {
                for part in parts {
                    part.free_texts(found);
                }
            }
            Self::Text { .. } | Self::Range { .. } => {}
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
pub fn parse(query: &str, is_field: &dyn Fn(&str) -> bool) -> Node {
    let mut parser = Parser { rest: query, is_field, room: MAX_WORDS };
    let is_short = words(query).nth(3 * MAX_WORDS).is_none();
    match parser.any(None, 0) {
        Some(parsed) if is_short && parser.rest.trim().is_empty() => parsed,
        _ => plain_words(query),
    }
}

fn plain_words(query: &str) -> Node {
    let end = words(query).nth(MAX_WORDS).map_or(query.len(), |word| word.span.start);
    let plain = query[..end]
        .split_whitespace()
        .filter(|piece| !["AND", "OR", "NOT"].contains(piece) && words(piece).next().is_some());
    Node::All(plain.map(|piece| Node::Text { field: None, text: piece.into(), is_prefix: false }).collect())
}

/// A parser by recursive descent. Each step gives `None` for text that breaks the syntax.
struct Parser<'a> {
    rest: &'a str,
    is_field: &'a dyn Fn(&str) -> bool,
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
        let mut parts = vec![self.all(field, depth)?];
        while self.operator(&["OR", "||"]) {
            parts.push(self.all(field, depth)?);
        }
        Some(single(parts, Node::Any))
    }

    /// Parts with `AND` or nothing between them.
    fn all(&mut self, field: Option<&str>, depth: usize) -> Option<Node> {
        let mut parts = vec![self.unit(field, depth)?];
        loop {
            let before = self.rest;
            if self.operator(&["OR", "||"]) || self.rest.is_empty() || self.rest.starts_with(')') {
                self.rest = before.trim_start();
                return Some(single(parts, Node::All));
            }
            self.operator(&["AND", "&&"]);
            parts.push(self.unit(field, depth)?);
        }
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
        let is_quoted = self.rest.starts_with('"');
        let text = if is_quoted {
            self.rest = &self.rest[1..];
            let phrase = self.unescaped_until(|c| c == '"');
            self.rest = self.rest.strip_prefix('"')?;
            phrase
        } else {
            self.unescaped_until(|c| c.is_whitespace() || c == '(' || c == ')')
        };
        if field.is_none() && words(&text).next().is_none() {
            return Some(Node::All(Vec::new()));
        }
        let is_prefix = !is_quoted && text.ends_with('*');
        Some(Node::Text { field: field.map(Into::into), text: text.trim_end_matches('*').into(), is_prefix })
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

#[cfg(test)]
mod tests;
