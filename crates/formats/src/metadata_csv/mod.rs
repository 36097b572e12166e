//! DSpace's CSV format for editing metadata in batches.

mod cells;
mod decoding;
mod references;
mod rows;
mod writing;

use std::{collections::HashMap, io::Read};

use encoding_rs::Encoding;
use model::{Error, Result, records::derived_id};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

pub use self::writing::Layout;
use self::{
    references::References,
    rows::{Heading, Row, Rows},
};
use crate::edits::{Edit, ItemAction};

const SEPARATOR: &str = "||";
const RELATION: &str = "relation.";

/// A column of metadata, headed like `dc.title[en]`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Column {
    /// The metadata field.
    pub field: String,
    /// The language of its values. With `None`, it has the values that have no language.
    pub language: Option<String>,
}

impl Column {
    /// Languages that differ in case alone share a column.
    fn new(field: &str, language: Option<&str>) -> Self {
        Self { field: field.into(), language: language.map(in_usual_case) }
    }
}

/// A language tag as it is usually written, such as `zh-Hant-TW`.
fn in_usual_case(tag: &str) -> String {
    let mut usual = String::new();
    for (place, part) in tag.trim().split_inclusive(['_', '-']).enumerate() {
        usual += &match part.trim_end_matches(['_', '-']).len() {
            2 if place > 0 => part.to_uppercase(),
            4 if place > 0 && part.is_ascii() => part[..1].to_uppercase() + &part[1..].to_lowercase(),
            _ => part.to_lowercase(),
        };
    }
    usual
}

impl std::fmt::Display for Column {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.language {
            Some(language) => write!(f, "{}[{language}]", self.field),
            None => f.write_str(&self.field),
        }
    }
}

/// A row's number, as a spreadsheet shows it, and its edit or why it has none.
pub type Numbered = (u64, Result<Edit>);

/// A CSV file to import. It is read again for each pass, so that its size costs no memory.
pub struct CsvFile<'a> {
    open: Box<dyn Fn() -> std::io::Result<Box<dyn Read + 'a>> + 'a>,
    encoding: &'static Encoding,
    delimiter: u8,
    references: References,
}

impl<'a> CsvFile<'a> {
    /// Finds the file's encoding, delimiter and header.
    /// `open` gives its bytes from the start at each call.
    /// `encoding` overrides the guess.
    pub fn open(open: impl Fn() -> std::io::Result<Box<dyn Read + 'a>> + 'a, encoding: Option<&str>) -> Result<Self> {
        let choice = decoding::choose(&open, encoding)?;
        let delimiter = rows::find_delimiter(|| Ok(decoding::decoded(open()?, choice.encoding)))?;
        let mut csv_file =
            Self { open: Box::new(open), encoding: choice.encoding, delimiter, references: References::default() };
        if let Some(rival) = choice.rival {
            decoding::require_one_reading(csv_file.rows()?, rival)?;
        }
        csv_file.references = References::gather(&csv_file)?;
        Ok(csv_file)
    }

    fn rows(&self) -> Result<Rows<'a>> {
        Rows::after_header(decoding::decoded((self.open)()?, self.encoding), self.delimiter)
    }

    fn rows_and_edits(&self) -> Result<impl Iterator<Item = (Row, Result<Edit>)> + use<'a>> {
        let mut seen = HashMap::new();
        Ok(self.rows()?.map(move |row| {
            let edit = edit_of(&row, &mut seen);
            (row, edit)
        }))
    }

    /// Each row's edit. Relationships come after them all, when the new items exist.
    pub fn edits(&self) -> Result<impl Iterator<Item = Numbered>> {
        let second_pass = if self.references.are_needed() { Some(self.rows_and_edits()?) } else { None };
        let links = second_pass.into_iter().flatten().filter_map(|(row, edit)| {
            // The first pass has reported the rows that are refused.
            let edit = edit.ok()?;
            let links = self.references.links(&row, &edit).transpose()?;
            Some((row.number, links))
        });
        Ok(self.rows_and_edits()?.map(|(row, edit)| (row.number, edit)).chain(links))
    }
}

/// `seen` counts the earlier rows by what they name.
fn edit_of(row: &Row, seen: &mut HashMap<u64, u32>) -> Result<Edit> {
    row.check()?;
    let refuse = |column: &str, cause: &str| Err(Error::unprocessable(format!("column {column}: {cause}")));
    let id = row.cell(&Heading::Id).unwrap_or_default().trim();
    let mut edit = Edit { is_new: id == "+", ..Edit::new(id.to_owned()) };
    if let Ok(uuid) = id.parse::<uuid::Uuid>() {
        edit.item = uuid.to_string();
    } else if !edit.is_new && !id.contains('/') {
        return refuse("id", &format!("`{id}` must be + for a new item, or an item's UUID or handle"));
    }
    edit.collections = row.cell(&Heading::Collection).map(|text| cells::names(text).map(str::to_owned).collect());
    if edit.collections.as_ref().map_or(edit.is_new, Vec::is_empty) {
        return refuse("collection", "an item needs a collection, by handle or UUID");
    }
    let action = row.cell(&Heading::Action).unwrap_or_default().trim().to_lowercase();
    edit.action = ItemAction::from_name(&action);
    if !action.is_empty() && (edit.action.is_none() || edit.is_new) {
        return refuse("action", "it may be withdraw, reinstate or expunge, and only for an item that exists");
    }
    for (column, text) in row.fields() {
        // An empty cell removes values, and a new item has none.
        if !edit.is_new || text.is_some_and(|text| !text.trim().is_empty()) {
            edit.cells.push((column.clone(), text.map(str::to_owned)));
        }
    }
    let identity = if edit.is_new { identity(&edit)? } else { edit.item.clone() };
    let count = seen.entry(xxh3_64(identity.as_bytes())).and_modify(|count| *count += 1).or_insert(1);
    if edit.is_new {
        edit.item = derived_id(format!("{count} {identity}")).to_string();
    } else if *count > 1 {
        return refuse("id", "an earlier row is for the same item");
    }
    Ok(edit)
}

/// What a new row says, however its file was saved.
fn identity(edit: &Edit) -> Result<String> {
    let plain = |text: &str| cells::names(text).collect::<Vec<_>>().join(SEPARATOR).replace('\r', "");
    let mut said: Vec<_> = edit
        .cells
        .iter()
        .map(|(column, text)| (column.to_string().to_lowercase(), text.as_deref().map(plain)))
        .collect();
    said.sort();
    Ok(serde_json::to_string(&(&edit.collections, said))?)
}

#[cfg(test)]
mod tests;
