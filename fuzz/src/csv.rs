//! Metadata as CSV: encodings, delimiters, headings, cells and references between rows.

use formats::metadata_csv::{CsvFile, Layout};
use model::{
    Kind, Metadata, fields,
    records::{Record, derived_id},
};

use crate::unless_refused;

pub fn feed(input: &[u8]) {
    unless_refused(changes(input, &mut Metadata::default()));
    round_trip(&String::from_utf8_lossy(input));
}

/// Each change that the file would make to the item.
fn changes(bytes: &[u8], item: &mut Metadata) -> model::Result<Vec<String>> {
    let csv_file = CsvFile::open(|| Ok(Box::new(bytes)), None)?;
    let mut found = Vec::new();
    for (_, edit) in csv_file.edits()? {
        for (column, text) in edit?.cells {
            found.extend(column.apply(text.as_deref(), item)?);
        }
    }
    Ok(found)
}

/// Whatever an item holds, its export changes nothing.
fn round_trip(text: &str) {
    let mut record = Record { parent: Some(derived_id("collection")), ..Record::new(derived_id("item"), Kind::Item) };
    for value in text.split('\0') {
        record.metadata.push(fields::SUBJECT, value);
    }
    let mut layout = Layout::new(true);
    layout.see(&record);
    let file = [layout.header(), layout.row(&record, &Default::default())].map(Result::unwrap).concat();
    assert_eq!(changes(&file, &mut record.metadata).unwrap(), [""; 0]);
}
