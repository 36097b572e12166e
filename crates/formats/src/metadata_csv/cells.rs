//! Between a cell's text and an item's values.

use std::sync::LazyLock;

use model::{
    Error, Metadata, Result,
    metadata::{MAX_VALUES, Value},
    text::quoted,
};
use regex_lite::Regex;

use super::{Column, SEPARATOR};

/// Whether a spreadsheet could take the text for a formula, with or without apostrophes before it.
fn could_run(text: &str) -> bool {
    let rest = text.trim_start_matches('\'');
    rest.starts_with(['\t', '\r', '\n']) || rest.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// An apostrophe keeps a spreadsheet from running the text as a formula.
pub(super) fn guarded(text: &str) -> String {
    if could_run(text) { format!("'{text}") } else { text.into() }
}

/// The text without the apostrophe that `guarded` gave it.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| could_run(rest)).unwrap_or(text)
}

/// The parts of a cell that lists collections or items.
pub(super) fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(SEPARATOR).map(str::trim).filter(|name| !name.is_empty())
}

/// A value as a cell has it, with `::authority::confidence` after it if it has an authority.
fn written(value: &Value) -> String {
    let text = value.value.replace("\r\n", "\n").replace('\r', "\n");
    match &value.authority {
        Some(authority) => format!("{text}::{authority}::{}", value.confidence),
        None => text,
    }
}

/// What a cell says, and how that differs from the item's old values.
struct Reading {
    values: Vec<Value>,
    changes: Vec<String>,
}

impl Column {
    fn holds(&self, value: &Value) -> bool {
        Self::new(&self.field, value.language.as_deref()) == *self
    }

    /// The column's cell for an item with this metadata.
    pub(super) fn text_in(&self, metadata: &Metadata) -> String {
        metadata
            .values(&self.field)
            .iter()
            .filter(|value| self.holds(value))
            .map(written)
            .collect::<Vec<_>>()
            .join(SEPARATOR)
    }

    /// Gives the item the cell's values in this field and language. Returns each change in words.
    pub fn apply(&self, text: Option<&str>, metadata: &mut Metadata) -> Result<Vec<String>> {
        let refusal = |cause: String| Error::unprocessable(format!("column {self}: {cause}"));
        if self.text_in(metadata) == text.unwrap_or_default() {
            return Ok(Vec::new());
        }
        let text =
            text.ok_or_else(|| refusal("the row ends before this column, in which the item has values".into()))?;
        let values = metadata.values_mut(&self.field);
        let old: Vec<_> = values.iter().filter(|value| self.holds(value)).cloned().collect();
        let Reading { values: new, mut changes } = self.read(text, &old).map_err(refusal)?;
        if changes.is_empty() && new != old {
            changes.push(format!("{self}: a new order"));
        }
        // Values in other languages keep their places.
        let mut new = new.into_iter();
        *values =
            values.drain(..).filter_map(|value| if self.holds(&value) { new.next() } else { Some(value) }).collect();
        values.extend(new);
        Ok(changes)
    }

    /// A piece that is an old value, to the letter, stays that value: with its spaces, and with any `||` in it.
    fn read(&self, text: &str, old: &[Value]) -> Result<Reading, String> {
        let mut unused: Vec<_> = old.iter().map(|value| (written(value), value)).collect();
        let mut values = Vec::new();
        let mut additions = Vec::new();
        let mut rest = Some(text);
        while let Some(text) = rest {
            if values.len() > MAX_VALUES {
                return Err(format!("it has more than {MAX_VALUES} values"));
            }
            let old_texts = unused.iter().map(|(known, _)| known);
            let longest_old = old_texts.filter(|known| starts_with_piece(text, known)).map(String::len).max();
            let (piece, after) = text.split_at(longest_old.or(text.find(SEPARATOR)).unwrap_or(text.len()));
            rest = after.strip_prefix(SEPARATOR);
            let piece = if longest_old.is_some() { piece } else { piece.trim() };
            if let Some(place) = unused.iter().position(|(known, _)| known == piece) {
                let (_, value) = unused.remove(place);
                values.push(value.clone());
            } else if let Some(value) = self.new_value(piece)? {
                additions.push(format!("{self} + {}", quoted(piece)));
                values.push(value);
            }
        }
        let removals = unused.iter().map(|(gone, _)| format!("{self} - {}", quoted(gone)));
        Ok(Reading { values, changes: removals.chain(additions).collect() })
    }

    /// The value that a piece of a cell adds, if it adds one.
    fn new_value(&self, text: &str) -> Result<Option<Value>, String> {
        self.refuse_damage(text)?;
        let mut value = Value { language: self.language.clone(), ..Value::new(text) };
        if let Some((rest, last)) = text.rsplit_once("::")
            && let Ok(confidence) = last.parse()
        {
            // DSpace exports virtual values too, which no cell changes.
            if rest.ends_with("::virtual")
                || rest.rsplit_once("::").is_some_and(|(start, _)| start.ends_with("::virtual"))
            {
                return Ok(None);
            }
            if let Some((plain, authority)) = rest.rsplit_once("::") {
                value = Value { value: plain.into(), authority: Some(authority.into()), confidence, ..value };
            }
        }
        Ok(if value.value.is_empty() { None } else { Some(value) })
    }

    /// Refuses a text that a wrong encoding or a spreadsheet has spoilt.
    fn refuse_damage(&self, text: &str) -> Result<(), String> {
        // Such as 31/12/2020, 44196 or Dec-20.
        static LOCAL_DATE: LazyLock<Option<Regex>> = LazyLock::new(|| {
            Regex::new(r"^(\d\d?[./-](\d\d?|[A-Za-z]{3})[./-]\d\d(\d\d)?\b.*|\d{5}|[A-Za-z]{3}-\d\d)$").ok()
        });
        // Such as 9.78E+12, which was an ISBN.
        static ROUNDED: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"^\d([.,]\d+)?E\+\d\d$").ok());
        let fits = |form: &Option<Regex>| form.as_ref().is_some_and(|form| form.is_match(text));
        if text.contains('\u{fffd}') {
            return Err(format!("`{text:.60}` has bytes that are not in the file's encoding"));
        }
        if self.field.to_lowercase().contains("date") && fits(&LOCAL_DATE) {
            return Err(format!(
                "`{text:.60}` is a date as a spreadsheet rewrites it. Give it as YYYY-MM-DD, in a column of text."
            ));
        }
        if text.contains("E+") && fits(&ROUNDED) {
            return Err(format!(
                "`{text}` is a number that a spreadsheet has rounded. Give all its digits, in a column of text."
            ));
        }
        Ok(())
    }
}

fn starts_with_piece(text: &str, piece: &str) -> bool {
    text.strip_prefix(piece).is_some_and(|after| after.is_empty() || after.starts_with(SEPARATOR))
}
