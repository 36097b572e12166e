//! Splits SQL text into tokens, for code that must not be misled by what stands in a quote or a comment.

use std::fmt;

/// Operators of more than one character. A longer one comes before any that it starts with.
const LONG_OPERATORS: [&str; 12] = ["->>", "->", "<=", ">=", "<>", "!=", "==", "<<", ">>", "||", "@@", "::"];

/// A stretch of SQL text. The tokens of a text, end to end, are that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// What sort of token it is.
    pub kind: TokenKind,
    /// The token as it was written, with any quotes.
    pub text: &'a str,
}

/// The sorts of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A run of whitespace.
    Space,
    /// `-- …` to the end of its line, or `/* … */`.
    Comment,
    /// A keyword, or a name with its qualifiers, such as `SELECT`, `o.id` or `t.*`.
    Word,
    /// A name in double quotes.
    QuotedName,
    /// A text in single quotes.
    Text,
    /// PostgreSQL's `$$ … $$` or `$tag$ … $tag$`, which holds the body of a function.
    DollarQuoted,
    /// A number without a sign, such as `12`, `0.5` or `1e-9`.
    Number,
    /// `?1`, `?2` and so on.
    Parameter(usize),
    /// An operator, a bracket, a comma, a semicolon, or any other character.
    Symbol,
}

impl Token<'_> {
    /// Whether the token is whitespace or a comment, and so means nothing.
    pub fn is_blank(&self) -> bool {
        matches!(self.kind, TokenKind::Space | TokenKind::Comment)
    }
}

/// A quote or a comment is still open at the end of the text.
#[derive(Debug, PartialEq, Eq)]
pub struct Unclosed {
    what: &'static str,
    line: usize,
}

impl fmt::Display for Unclosed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} that opens on line {} is not closed", self.what, self.line)
    }
}

impl std::error::Error for Unclosed {}

/// All the tokens of `text`, whitespace and comments included.
pub fn tokenize(text: &str) -> Result<Vec<Token<'_>>, Unclosed> {
    let mut tokens = Vec::with_capacity(text.len() / 3);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (kind, length) = first_token(first, rest);
        let Some(length) = length else {
            let what = if kind == TokenKind::Comment { "comment" } else { "quote" };
            let before = &text[..text.len() - rest.len()];
            return Err(Unclosed { what, line: before.matches('\n').count() + 1 });
        };
        let (token, after) = rest.split_at(length);
        tokens.push(Token { kind, text: token });
        rest = after;
    }
    Ok(tokens)
}

/// The kind and the length in bytes of the token that `text` starts with. An unclosed token has no length.
fn first_token(first: char, text: &str) -> (TokenKind, Option<usize>) {
    match first {
        '\'' => (TokenKind::Text, quoted_length(text, '\'')),
        '"' => (TokenKind::QuotedName, quoted_length(text, '"')),
        '-' if text.starts_with("--") => (TokenKind::Comment, Some(run_length(text, |next| next != '\n'))),
        '/' if text.starts_with("/*") => (TokenKind::Comment, enclosed_length(text, "/*", "*/")),
        '$' if let Some(tag) = dollar_tag(text) => (TokenKind::DollarQuoted, enclosed_length(text, tag, tag)),
        '?' => {
            let digits = run_length(&text[1..], |next| next.is_ascii_digit());
            match text[1..=digits].parse() {
                Ok(number) => (TokenKind::Parameter(number), Some(1 + digits)),
                Err(_) => (TokenKind::Symbol, Some(1)),
            }
        }
        _ if first.is_whitespace() => (TokenKind::Space, Some(run_length(text, char::is_whitespace))),
        _ if first.is_ascii_digit() => (TokenKind::Number, Some(number_length(text))),
        _ if is_in_name(first) => (TokenKind::Word, Some(word_length(text))),
        _ => {
            let operator = LONG_OPERATORS.iter().find(|operator| text.starts_with(**operator));
            (TokenKind::Symbol, Some(operator.map_or(first.len_utf8(), |operator| operator.len())))
        }
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of the run of characters at the start of `text` that pass the test.
fn run_length(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|character| !passes(character)).unwrap_or(text.len())
}

fn word_length(text: &str) -> usize {
    let length = run_length(text, |next| is_in_name(next) || next == '.');
    let is_every_column = text[..length].ends_with('.') && text[length..].starts_with('*');
    length + usize::from(is_every_column)
}

fn number_length(text: &str) -> usize {
    let length = run_length(text, |next| next.is_ascii_alphanumeric() || next == '.');
    let has_signed_exponent = text[..length].ends_with(['e', 'E']) && text[length..].starts_with(['+', '-']);
    if !has_signed_exponent {
        return length;
    }
    match run_length(&text[length + 1..], |next| next.is_ascii_digit()) {
        0 => length,
        digits => length + 1 + digits,
    }
}

/// Inside quotes, a doubled quote stands for one.
fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with(quote) {
        length += text[length + 1..].find(quote)? + 2;
    }
    Some(length)
}

fn enclosed_length(text: &str, opening: &str, closing: &str) -> Option<usize> {
    Some(opening.len() + text[opening.len()..].find(closing)? + closing.len())
}

/// The `$$` or `$tag$` that `text` starts with.
fn dollar_tag(text: &str) -> Option<&str> {
    let name_length = run_length(&text[1..], |next| next.is_ascii_alphabetic() || next == '_');
    text[1 + name_length..].starts_with('$').then(|| &text[..name_length + 2])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{TokenKind::*, *};

    fn meaningful(text: &str) -> Vec<(TokenKind, &str)> {
        let tokens = tokenize(text).unwrap();
        tokens.into_iter().filter(|token| !token.is_blank()).map(|token| (token.kind, token.text)).collect()
    }

    #[test]
    fn tells_each_kind() {
        assert_eq!(
            meaningful("SELECT t.*, \"a\"\"b\", 'it''s ?1', 1.5e-3, ?12 $f$ ; $$ $f$"),
            [
                (Word, "SELECT"),
                (Word, "t.*"),
                (Symbol, ","),
                (QuotedName, "\"a\"\"b\""),
                (Symbol, ","),
                (Text, "'it''s ?1'"),
                (Symbol, ","),
                (Number, "1.5e-3"),
                (Symbol, ","),
                (Parameter(12), "?12"),
                (DollarQuoted, "$f$ ; $$ $f$"),
            ]
        );
    }

    #[test]
    fn operators_need_no_spaces() {
        let texts: Vec<&str> = meaningful("a->>0<=-1||b").into_iter().map(|(_, text)| text).collect();
        assert_eq!(texts, ["a", "->>", "0", "<=", "-", "1", "||", "b"]);
    }

    #[test]
    fn a_comment_hides_quotes_and_parameters() {
        assert_eq!(meaningful("a -- it's ?1\n/* \" */ b"), [(Word, "a"), (Word, "b")]);
    }

    #[test]
    fn a_question_mark_without_a_usable_number_is_no_parameter() {
        assert_eq!(meaningful("?"), [(Symbol, "?")]);
        assert_eq!(meaningful("?99999999999999999999999")[0], (Symbol, "?"));
    }

    #[test]
    fn names_the_line_of_what_is_unclosed() {
        assert_eq!(tokenize("a\n'b''").unwrap_err().to_string(), "the quote that opens on line 2 is not closed");
        assert_eq!(tokenize("/*/").unwrap_err().to_string(), "the comment that opens on line 1 is not closed");
        assert_eq!(tokenize("$$ a $").unwrap_err().to_string(), "the quote that opens on line 1 is not closed");
    }

    proptest! {
        #![proptest_config(crate::tests::seeded())]

        #[test]
        fn tokens_make_up_the_text(text in "[-/*'\"$?.+e1aé \n(;>]{0,24}") {
            if let Ok(tokens) = tokenize(&text) {
                prop_assert!(tokens.iter().all(|token| !token.text.is_empty()));
                prop_assert_eq!(tokens.iter().map(|token| token.text).collect::<String>(), text);
            }
        }

        #[test]
        fn any_quoted_text_is_one_token(content in "[-/*'\"$?1aé \n(;]{0,24}") {
            let quoted = format!("'{}'", content.replace('\'', "''"));
            prop_assert_eq!(meaningful(&quoted), [(Text, quoted.as_str())]);
        }
    }
}
