//! Writes items as a sheet.

use std::collections::{BTreeMap, BTreeSet};

use csv::{QuoteStyle, WriterBuilder};
use model::{
    Result,
    metadata::{ACCESSIONED, PROVENANCE},
    records::{End, Record},
};
use uuid::Uuid;

use super::{Column, RELATION, SEPARATOR, cells};

/// The repository writes these itself.
const LEFT_OUT: [&str; 4] = [ACCESSIONED, PROVENANCE, "dc.date.available", "dc.date.updated"];

/// A sheet's columns. It must see every item before the first line is written.
#[derive(Default)]
pub struct Layout {
    has_all_fields: bool,
    columns: BTreeSet<Column>,
    labels: BTreeSet<String>,
}

fn shown_ends(record: &Record) -> impl Iterator<Item = &End> {
    record.item.iter().flat_map(|item| &item.relationships).filter(|end| end.is_shown)
}

/// Every cell is quoted, so that no choice of delimiter makes a formula of a part of one.
fn line(cells: impl Iterator<Item = String>) -> Result<Vec<u8>> {
    let mut writer = WriterBuilder::new().quote_style(QuoteStyle::Always).from_writer(Vec::new());
    writer.write_record(cells.map(|text| cells::guarded(&text)))?;
    Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}

impl Layout {
    pub fn new(has_all_fields: bool) -> Self {
        Self { has_all_fields, ..Self::default() }
    }

    pub fn see(&mut self, record: &Record) {
        let is_wanted =
            |field: &&str| (self.has_all_fields || !LEFT_OUT.contains(field)) && !field.starts_with(RELATION);
        for field in record.metadata.fields().filter(is_wanted).collect::<Vec<_>>() {
            self.columns.extend(
                record.metadata.values(field).iter().map(|value| Column::new(field, value.language.as_deref())),
            );
        }
        self.labels.extend(shown_ends(record).map(|end| end.label.clone()));
    }

    pub fn header(&self) -> Result<Vec<u8>> {
        let relations = self.labels.iter().map(|label| format!("{RELATION}{label}"));
        line(
            ["id".into(), "collection".into()]
                .into_iter()
                .chain(self.columns.iter().map(Column::to_string))
                .chain(relations),
        )
    }

    pub fn row(&self, record: &Record, handles: &BTreeMap<Uuid, String>) -> Result<Vec<u8>> {
        let name = |id: &Uuid| handles.get(id).cloned().unwrap_or_else(|| id.to_string());
        let collections = record.parent.iter().chain(&record.also_in).map(name).collect::<Vec<_>>().join(SEPARATOR);
        let related = |label: &String| {
            shown_ends(record)
                .filter(|end| end.label == *label)
                .map(|end| end.other.to_string())
                .collect::<Vec<_>>()
                .join(SEPARATOR)
        };
        let fields = self.columns.iter().map(|column| column.text_in(&record.metadata));
        line([record.id.to_string(), collections].into_iter().chain(fields).chain(self.labels.iter().map(related)))
    }
}
