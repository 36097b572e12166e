//! Turns the text of a query into full-text expressions.

use model::{
    language::Languages,
    search::{
        document::{tag, title_token},
        query::{Match, Text},
        spellings::{self, Spelling},
    },
};

/// The expression that finds the text in any field. `None` if there is nothing to look for.
pub(super) fn anywhere(text: &Text, languages: &Languages) -> Option<String> {
    if text.how == Match::Title {
        return Some(title(&text.text));
    }
    any_of("", &spellings::of(&text.text, &text.how, languages), &text.how)
}

/// As [`anywhere`], in one metadata field. A prefix with no words finds any value of the field.
pub(super) fn in_field(field: &str, text: &str, how: &Match, languages: &Languages) -> Option<String> {
    let tag = tag(field);
    any_of(&tag, &spellings::of(text, how, languages), how)
        .or_else(|| (*how == Match::Prefix).then(|| format!("\"{tag}\"*")))
}

/// The expression that finds the entries with exactly this title.
pub(super) fn title(text: &str) -> String {
    format!("\"{}\"", title_token(text))
}

/// The expression for these spellings, with a field's tag before each token.
pub(super) fn any_of(tag: &str, spellings: &[Spelling], how: &Match) -> Option<String> {
    match spellings {
        [] => None,
        [only] => Some(phrase(tag, only, how)),
        _ => joined(&Vec::from_iter(spellings.iter().map(|spelling| phrase(tag, spelling, how))), " OR "),
    }
}

/// Tokens have only letters and digits, so they need no escaping.
fn phrase(tag: &str, Spelling { tokens, is_prefix }: &Spelling, how: &Match) -> String {
    let tagged: Vec<_> = tokens.iter().map(|token| [tag, token].concat()).collect();
    match how {
        // FTS5's distance also counts the wanted words that stand between the first and the last.
        Match::Near(others) if tagged.len() > 1 => {
            format!("NEAR(\"{}\", {})", tagged.join("\" \""), others + tagged.len() - 2)
        }
        _ => format!("\"{}\"{}", tagged.join(" "), if *is_prefix { "*" } else { "" }),
    }
}

/// The expressions in brackets, with an operator between each two. `None` if there are none.
pub(super) fn joined(expressions: &[String], operator: &str) -> Option<String> {
    if expressions.is_empty() { None } else { Some(format!("({})", expressions.join(operator))) }
}
