//! Writes items as CSV.

use std::collections::{BTreeMap, BTreeSet};

use csv::{QuoteStyle, WriterBuilder};
use model::{
    Result,
    fields::{ACCESSIONED, AVAILABLE, PROVENANCE},
    records::{End, Record},
};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Column, RELATION, SEPARATOR, cells};

/// The repository writes these itself.
const LEFT_OUT: [&str; 4] = [ACCESSIONED, PROVENANCE, AVAILABLE, "dc.date.updated"];

/// The columns of an export. It must see every item before the first line is written.
#[derive(Default, Serialize, Deserialize)]
pub struct Layout {
    has_all_fields: bool,
    columns: BTreeSet<Column>,
    labels: BTreeSet<String>,
}

fn shown_ends(record: &Record) -> impl Iterator<Item = &End> {
    record.item.iter().flat_map(|item| &item.relationships).filter(|end| end.is_shown)
}

/// Every cell is quoted, so that no choice of delimiter makes a formula of a part of one.
fn line(texts: &[String]) -> Result<Vec<u8>> {
    let mut writer = WriterBuilder::new().quote_style(QuoteStyle::Always).from_writer(Vec::new());
    writer.write_record(texts.iter().map(|text| cells::guarded(text)))?;
    Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}

impl Layout {
    /// With `has_all_fields`, it also takes the fields that the repository writes itself.
    pub fn new(has_all_fields: bool) -> Self {
        Self { has_all_fields, ..Self::default() }
    }

    /// Adds the columns that this item needs.
    pub fn see(&mut self, record: &Record) {
        for field in record.metadata.fields() {
            if field.starts_with(RELATION) || (!self.has_all_fields && LEFT_OUT.contains(&field)) {
                continue;
            }
            for value in record.metadata.values(field) {
                self.columns.insert(Column::new(field, value.language.as_deref()));
            }
        }
        self.labels.extend(shown_ends(record).map(|end| end.label.clone()));
    }

    /// How many columns the items need.
    pub fn width(&self) -> usize {
        self.columns.len() + self.labels.len()
    }

    /// The first line of the file.
    pub fn header(&self) -> Result<Vec<u8>> {
        let mut headings = vec!["id".to_owned(), "collection".to_owned()];
        headings.extend(self.columns.iter().map(Column::to_string));
        headings.extend(self.labels.iter().map(|label| format!("{RELATION}{label}")));
        line(&headings)
    }

    /// The line for an item. `handles` has those of its collections.
    pub fn row(&self, record: &Record, handles: &BTreeMap<Uuid, String>) -> Result<Vec<u8>> {
        let name = |id: &Uuid| handles.get(id).cloned().unwrap_or_else(|| id.to_string());
        let collections: Vec<_> = record.parent.iter().chain(&record.also_in).map(name).collect();
        let mut cells = vec![record.id.to_string(), collections.join(SEPARATOR)];
        cells.extend(self.columns.iter().map(|column| column.text_in(&record.metadata)));
        for label in &self.labels {
            let ends = shown_ends(record).filter(|end| end.label == *label);
            let related: Vec<_> = ends.map(|end| end.other.to_string()).collect();
            cells.push(related.join(SEPARATOR));
        }
        line(&cells)
    }
}
