//! Turns the text of a query into full-text expressions.

use model::search::{document::tag, query::MAX_WORDS, words::words};

/// The expression that finds these words in a row, in any field. `None` if there is nothing to look for.
pub(super) fn anywhere(text: &str, is_prefix: bool) -> Option<String> {
    tagged("", text, is_prefix)
}

/// As [`anywhere`], in one metadata field. A prefix with no words finds any value of the field.
pub(super) fn in_field(field: &str, text: &str, is_prefix: bool) -> Option<String> {
    tagged(&tag(field), text, is_prefix)
}

/// Words have only letters and digits, so they need no escaping.
fn tagged(tag: &str, text: &str, is_prefix: bool) -> Option<String> {
    let found: Vec<_> = words(text).take(MAX_WORDS).collect();
    let Some((last, before)) = found.split_last() else {
        return is_prefix.then(|| format!("\"{tag}\"*"));
    };
    let before: String = before.iter().map(|word| format!("{tag}{} ", word.stem())).collect();
    let whole = format!("\"{before}{tag}{}\"", last.stem());
    if is_prefix { Some(format!("({whole} OR \"{before}{tag}{}\"*)", last.folded)) } else { Some(whole) }
}
