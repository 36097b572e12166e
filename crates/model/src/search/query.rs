//! The query syntax that users and DSpace's UI send: a part of Lucene's.

use super::words::words;

const MAX_DEPTH: usize = 12;
/// Words past this many are left out.
pub const MAX_WORDS: usize = 100;

#[derive(Clone)]
pub enum Node {
    /// Words in a row, in a field or in any. With `is_prefix`, the last may go on.
    Text {
        field: Option<String>,
        text: String,
        is_prefix: bool,
    },
    Range {
        field: String,
        range: Range,
    },
    Not(Box<Node>),
    /// With no parts, it matches everything.
    All(Vec<Node>),
    Any(Vec<Node>),
}

impl Node {
    /// Adds each of its texts that may be in any field, with whether it is a prefix.
    pub fn free_texts<'a>(&'a self, found: &mut Vec<(&'a str, bool)>) {
        match self {
            Self::Text { field: None, text, is_prefix } => found.push((text, *is_prefix)),
            Self::Not(inner) => inner.free_texts(found),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.free_texts(found)),
            Self::Text { .. } | Self::Range { .. } => {}
        }
    }
}

/// An end that is `None` is open. A bound covers all that starts with it, so 2020 takes in 2020-12-31.
#[derive(Clone)]
pub struct Range {
    pub from: Option<String>,
    pub to: Option<String>,
    pub includes_from: bool,
    pub includes_to: bool,
}

impl Range {
    /// Reads `[a TO b]`, or with braces for an end that is left out.
    pub fn parse(text: &str) -> Option<Self> {
        let (from, to) = text.strip_prefix(['[', '{'])?.strip_suffix([']', '}'])?.split_once(" TO ")?;
        let bound = |text: &str| Some(text.trim().trim_matches('"').to_owned()).filter(|bound| bound != "*");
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
    let parsed =
        parser.any(None, 0).filter(|_| parser.rest.trim().is_empty() && words(query).nth(3 * MAX_WORDS).is_none());
    parsed.unwrap_or_else(|| {
        let end = words(query).nth(MAX_WORDS).map_or(query.len(), |word| word.span.start);
        let plain = query[..end]
            .split_whitespace()
            .filter(|piece| !["AND", "OR", "NOT"].contains(piece) && words(piece).next().is_some());
        Node::All(plain.map(|piece| Node::Text { field: None, text: piece.into(), is_prefix: false }).collect())
    })
}

struct Parser<'a> {
    rest: &'a str,
    is_field: &'a dyn Fn(&str) -> bool,
    room: usize,
}

fn single(mut parts: Vec<Node>, join: fn(Vec<Node>) -> Node) -> Node {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

impl<'a> Parser<'a> {
    fn operator(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let after = spellings
            .iter()
            .find_map(|name| self.rest.strip_prefix(name).filter(|after| after.starts_with([' ', '(', '"'])));
        after.inspect(|after| self.rest = after).is_some()
    }

    fn any(&mut self, field: Option<&str>, depth: usize) -> Option<Node> {
        let mut parts = vec![self.all(field, depth)?];
        while self.operator(&["OR", "||"]) {
            parts.push(self.all(field, depth)?);
        }
        Some(single(parts, Node::Any))
    }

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

    fn unit(&mut self, field: Option<&str>, depth: usize) -> Option<Node> {
        self.room = self.room.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        let is_negated = self.operator(&["NOT"]);
        let signed = self
            .rest
            .strip_prefix(['-', '!', '+'])
            .filter(|after| after.starts_with(|c: char| c.is_alphanumeric() || "(\"".contains(c)));
        if is_negated || signed.is_some() {
            let negates = is_negated || !self.rest.starts_with('+');
            self.rest = signed.filter(|_| !is_negated).unwrap_or(self.rest);
            let inner = self.unit(field, depth + 1)?;
            return Some(if negates { Node::Not(Box::new(inner)) } else { inner });
        }
        if let Some((name, after)) = self.field_name().filter(|_| field.is_none()) {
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

    /// In "Title: a life" the colon is punctuation, so only a dotted name may have a space after it.
    fn field_name(&self) -> Option<(&'a str, &'a str)> {
        let (name, after) = self.rest.split_once(':')?;
        ((self.is_field)(name) && (name.contains('.') || !after.starts_with(' '))).then_some((name, after))
    }

    fn text(&mut self, field: Option<&str>) -> Option<Node> {
        let quoted = self.rest.strip_prefix('"');
        let (source, mut text, mut is_escaped) = (quoted.unwrap_or(self.rest), String::new(), false);
        let ends = |c: char| if quoted.is_some() { c == '"' } else { c.is_whitespace() || "()".contains(c) };
        let end = source.char_indices().find(|(_, c)| {
            let (is_literal, is_end) = (is_escaped || *c != '\\', !is_escaped && ends(*c));
            text.extend(Some(*c).filter(|_| is_literal && !is_end));
            is_escaped = !is_literal;
            is_end
        });
        self.rest = if quoted.is_some() { &source[end?.0 + 1..] } else { end.map_or("", |(end, _)| &source[end..]) };
        let is_prefix = quoted.is_none() && text.ends_with('*');
        Some(match (field, words(&text).next()) {
            (None, None) => Node::All(Vec::new()),
            _ => Node::Text { field: field.map(Into::into), text: text.trim_end_matches('*').into(), is_prefix },
        })
    }
}
