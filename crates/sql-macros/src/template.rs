//! Reads the string literal of a `sql!` or a `literal!`.

use std::{iter::Peekable, str::Chars};

/// A stretch of a `sql!` template.
#[derive(Debug, PartialEq)]
pub enum Segment {
    Text(String),
    /// `{}`
    Positional,
    /// `{name}`
    Named(String),
}

/// Splits a template at its placeholders.
pub fn segments(template: &str) -> Result<Vec<Segment>, String> {
    let template = plain_text(template)?;
    let mut segments = Vec::new();
    let mut text = String::new();
    let mut open_quote = None;
    let mut characters = template.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '{' | '}' if characters.next_if_eq(&character).is_some() => text.push(character),
            '}' => return Err("this `}` closes no placeholder: write `}}` for a brace".into()),
            '{' if open_quote.is_some() => {
                return Err("a placeholder cannot stand inside quotes: drop the quotes to bind the value, \
                            use `Sql::constant` to write it inline, or write `{{` for a brace"
                    .into());
            }
            '{' => {
                if !text.is_empty() {
                    segments.push(Segment::Text(std::mem::take(&mut text)));
                }
                segments.push(placeholder(&mut characters)?);
            }
            _ => {
                open_quote = quote_after(open_quote, character);
                text.push(character);
            }
        }
    }
    if !text.is_empty() {
        segments.push(Segment::Text(text));
    }
    Ok(segments)
}

/// Reads what follows a `{`, up to its `}`.
fn placeholder(characters: &mut Peekable<Chars>) -> Result<Segment, String> {
    let mut name = String::new();
    while let Some(character) = characters.next_if(|next| next.is_ascii_alphanumeric() || *next == '_') {
        name.push(character);
    }
    if characters.next() != Some('}') || name.starts_with(|first: char| first.is_ascii_digit()) {
        return Err("a placeholder is `{}` or `{name}`".into());
    }
    Ok(if name.is_empty() { Segment::Positional } else { Segment::Named(name) })
}

/// Which quote is open after `character`. A doubled quote closes and opens again, which comes to the same.
fn quote_after(open_quote: Option<char>, character: char) -> Option<char> {
    match open_quote {
        Some(quote) if quote == character => None,
        None if matches!(character, '\'' | '"') => Some(character),
        unchanged => unchanged,
    }
}

/// Checks SQL text, drops its `--` comments, and makes one space of each run of whitespace outside quotes.
pub fn plain_text(source: &str) -> Result<String, String> {
    let mut text = String::new();
    let mut unquoted = String::new();
    let mut open_quote = None;
    let mut characters = source.chars().peekable();
    while let Some(mut character) = characters.next() {
        if open_quote.is_none() {
            if character == '-' && characters.peek() == Some(&'-') {
                while characters.next_if(|next| *next != '\n').is_some() {}
                character = ' ';
            }
            if character.is_whitespace() {
                if text.ends_with(' ') {
                    continue;
                }
                character = ' ';
            }
            unquoted.push(character.to_ascii_lowercase());
        }
        open_quote = quote_after(open_quote, character);
        text.push(character);
    }
    if open_quote.is_some() {
        return Err("a quote is not closed".into());
    }
    refuse_untyped_forms(&unquoted)?;
    Ok(text)
}

fn refuse_untyped_forms(unquoted: &str) -> Result<(), String> {
    if unquoted.contains('?') {
        return Err("parameters are numbered for you: write `{name}` in place of `?`".into());
    }
    if unquoted.contains("json_each") {
        return Err("PostgreSQL must be told what a JSON list holds: \
                    use `sql::each_number`, `sql::each_text_in` or their like in place of `json_each`"
            .into());
    }
    if unquoted.contains("/*") {
        return Err("write a comment with `--`, to the end of its line".into());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::{Segment::*, *};

    #[test]
    fn splits_at_placeholders() {
        assert_eq!(
            segments("a {} '{{}}' {b_1}{}").unwrap(),
            [Text("a ".into()), Positional, Text(" '{}' ".into()), Named("b_1".into()), Positional]
        );
    }

    #[test]
    fn collapses_whitespace_and_drops_comments_outside_quotes() {
        let source = "\n a -- it's {b}?\n\t 'c  ''--\n ?' \"d  e\"  ";
        assert_eq!(plain_text(source).unwrap(), " a 'c  ''--\n ?' \"d  e\" ");
    }

    #[test]
    fn refuses_what_would_mislead() {
        let cases = [
            ("'{a}'", "inside quotes"),
            ("{a:?}", "parameters are numbered"),
            ("{a.b}", "`{}` or `{name}`"),
            ("{0}", "`{}` or `{name}`"),
            ("{a", "`{}` or `{name}`"),
            ("a}", "closes no placeholder"),
            ("'a", "not closed"),
            ("a = ?1", "parameters are numbered"),
            ("JSON_EACH(a)", "in place of `json_each`"),
            ("a /* texts */", "write a comment with `--`"),
        ];
        for (template, reason) in cases {
            assert!(segments(template).unwrap_err().contains(reason), "{template}");
        }
    }
}
