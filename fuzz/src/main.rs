//! Feeds the parsers that Carrel has of its own. The first byte of an input chooses one. `scripts/fuzz` runs it.

#![no_main]
#![allow(clippy::unwrap_used, reason = "a panic is how a fault is reported to the fuzzer")]

use formats::{
    citation,
    metadata_csv::{CsvFile, Layout},
    saf::{contents, metadata},
};
use model::{
    Kind, Metadata, fields, metadata_patch,
    patch::Operation,
    records::{Record, derived_id},
    search::{query, words::words},
    transfer,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, bytes)) = input.split_first() else { return };
    let text = String::from_utf8_lossy(bytes);
    match choice {
        b'q' => search(&text),
        b'p' => patch(bytes),
        b'r' => range(&text),
        b'b' => may_refuse(citation::read("a.bib", bytes)),
        b'i' => may_refuse(citation::read("a.ris", bytes)),
        b'c' => may_refuse(changes(bytes, &mut Metadata::default())),
        b'v' => round_trip(&text),
        b'l' => may_refuse(contents::Line::parse(&text).map(|line| line.to_string())),
        b'x' => archive_metadata(&text),
        _ => {}
    }
});

/// Most inputs are refused, which is no fault. Only a panic or a hang is one.
fn may_refuse<T, E>(_outcome: Result<T, E>) {}

fn search(text: &str) {
    query::parse(text, &|name| name.contains('.')).free_texts(&mut Vec::new());
    query::Range::parse(text);
    // Words go into full-text queries unescaped.
    assert!(
        words(text).all(|word| !word.stem().contains(['"', '\'', ' ', '\\', '*', '\0']) && !word.stem().is_empty())
    );
}

fn patch(bytes: &[u8]) {
    let Ok(operations) = Operation::parse_list(bytes) else { return };
    let mut metadata = Metadata::default();
    metadata.push(fields::TITLE, "A");
    metadata.push(fields::TITLE, "B");
    for operation in operations {
        assert!(metadata_patch::named_fields(&operation).all(|field| !field.contains('/')));
        may_refuse(metadata_patch::apply(&mut metadata, &operation));
    }
}

fn range(text: &str) {
    for size in [0, 1, 1000, u64::MAX] {
        if let Ok(Some(range)) = transfer::requested_range(text, size) {
            assert!(range.start < range.end && range.end <= size);
        }
    }
    assert!(transfer::content_disposition(text, true).bytes().all(|byte| (b' '..=b'~').contains(&byte)));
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

/// What was read is written as well-formed XML.
fn archive_metadata(text: &str) {
    let mut read = Metadata::default();
    if metadata::read(text, "dc", &mut read).is_ok() {
        for (name, text) in metadata::write(&read).unwrap() {
            assert!(metadata::schema_of(&name).is_some());
            roxmltree::Document::parse(&text).unwrap();
        }
    }
}
