//! A statement as a tree of tokens and brackets.

use ::sql::{TokenKind, tokenize};

use super::Refusal;

/// SQLite's own limit on the depth of an expression is 1000.
const MAX_DEPTH: usize = 1000;

#[derive(Debug)]
pub enum Node<'a> {
    /// A keyword or a name.
    Word(&'a str),
    /// An operator, a comma or a semicolon.
    Symbol(&'a str),
    /// A number, a text or a quoted name, which both databases read alike.
    Verbatim(&'a str),
    Parameter(usize),
    Brackets(Vec<Node<'a>>),
}

/// Whitespace and comments are left out, so neither can change what the translation means.
pub fn parse(text: &str) -> Result<Vec<Node<'_>>, Refusal> {
    let mut nodes = Vec::new();
    // What came before each bracket that is still open.
    let mut outer_levels = Vec::new();
    for token in tokenize(text).map_err(|unclosed| Refusal(unclosed.to_string()))? {
        match (token.kind, token.text) {
            (TokenKind::Space | TokenKind::Comment, _) => {}
            (TokenKind::Symbol, "(") if outer_levels.len() == MAX_DEPTH => {
                return Err(Refusal(format!("brackets are nested more than {MAX_DEPTH} deep")));
            }
            (TokenKind::Symbol, "(") => outer_levels.push(std::mem::take(&mut nodes)),
            (TokenKind::Symbol, ")") => {
                let Some(outer) = outer_levels.pop() else {
                    return Err(Refusal("a bracket closes that was not opened".into()));
                };
                let inner = std::mem::replace(&mut nodes, outer);
                nodes.push(Node::Brackets(inner));
            }
            (TokenKind::Symbol, symbol) => nodes.push(Node::Symbol(symbol)),
            (TokenKind::Word, word) => nodes.push(Node::Word(word)),
            (TokenKind::Number | TokenKind::Text | TokenKind::QuotedName, text) => nodes.push(Node::Verbatim(text)),
            (TokenKind::Parameter(number), _) => nodes.push(Node::Parameter(number)),
            (TokenKind::DollarQuoted, _) => return Err(Refusal("SQLite has no dollar quotes".into())),
        }
    }
    if !outer_levels.is_empty() {
        return Err(Refusal("a bracket is not closed".into()));
    }
    Ok(nodes)
}
