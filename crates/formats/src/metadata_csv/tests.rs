use std::collections::BTreeMap;

use model::{
    Kind, Metadata,
    fields::{ISSUED, PROVENANCE, SUBJECT, TITLE},
    metadata::Value,
    records::Record,
};
use proptest::prelude::*;

use super::*;
use crate::testing::{HOSTILE, metadata, seeded, texts};

fn rows(bytes: &[u8], encoding: Option<&str>) -> Result<Vec<Numbered>> {
    let csv_file = CsvFile::open(|| Ok(Box::new(bytes)), encoding)?;
    Ok(csv_file.edits()?.collect())
}

fn edits(text: &str) -> Vec<Edit> {
    rows(text.as_bytes(), None).unwrap().into_iter().map(|(_, edit)| edit.unwrap()).collect()
}

/// Applies every row to the one item, and returns the changes.
fn import(bytes: &[u8], item: &mut Metadata) -> Result<Vec<String>> {
    let mut changes = Vec::new();
    for (_, edit) in rows(bytes, None)? {
        for (column, text) in edit?.cells {
            changes.extend(column.apply(text.as_deref(), item)?);
        }
    }
    Ok(changes)
}

fn export(item: &Metadata) -> Vec<u8> {
    let mut record = Record::new(derived_id("item"), Kind::Item);
    record.parent = Some(derived_id("collection"));
    record.metadata = item.clone();
    let mut layout = Layout::new(false);
    layout.see(&record);
    [layout.header().unwrap(), layout.row(&record, &BTreeMap::new()).unwrap()].concat()
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, cause: &str) {
    let message = import(file.as_ref(), &mut metadata(&[(TITLE, "A")])).unwrap_err().into_cause().unwrap();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn delimiters_line_endings_and_encodings_make_no_difference() {
    let plain = "id,collection,dc.title\n+,1/2,\"Les abeilles d'été\nà Genève\"\n";
    let expected = edits(plain);
    for delimiter in [",", ";", "\t"] {
        for ending in ["\n", "\r\n", "\r"] {
            let text = plain.replace(',', delimiter).replace('\n', ending);
            let marked = format!("\u{feff}{text}");
            let files = [
                marked.as_bytes().to_vec(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            ];
            for bytes in files {
                let read: Vec<_> = rows(&bytes, None).unwrap().into_iter().map(|(_, edit)| edit.unwrap()).collect();
                assert_eq!(read, expected, "{bytes:?}");
            }
        }
    }
}

#[test]
fn an_encoding_that_is_in_doubt_must_be_named() {
    let (bytes, ..) = encoding_rs::WINDOWS_1251.encode("id,dc.title\n1/2,Пчёлы и осы в средней полосе\n");
    assert_refused(&bytes, "give --encoding");
    let (_, edit) = rows(&bytes, Some("windows-1251")).unwrap().remove(0);
    assert_eq!(edit.unwrap().cells[0].1.as_deref(), Some("Пчёлы и осы в средней полосе"));
}

#[test]
fn rows_are_numbered_as_a_spreadsheet_shows_them() {
    let read = rows(b"My export\nid,dc.title\n1/2,\"A\nB\"\n\n,\n1/3,C", None).unwrap();
    assert_eq!(read.iter().map(|(number, _)| *number).collect::<Vec<_>>(), [3, 6]);
}

#[test]
fn a_file_that_cannot_be_understood_is_refused() {
    assert_refused("PK\x03\x04", "Save it as CSV");
    assert_refused("title,author\n", "has no header");
    assert_refused("id,title\n", "row 1, column B: `title` is none of");
    assert_refused("id,dc.title[en],DC.Title[EN]\n", "heads an earlier column too");
}

#[test]
fn a_row_that_cannot_be_understood_is_refused() {
    assert_refused("id,dc.title\n1/2,\"A\n1/3,B\n", "a quote is never closed");
    assert_refused("id,dc.title\n1/2,A,B\n", "column C: `B` has no heading");
    assert_refused("id,dc.title\n1/2\n", "the row ends before this column");
    assert_refused("id,dc.title\n42,A\n", "must be + for a new item");
    assert_refused("id,dc.title\n+,A\n", "needs a collection");
    assert_refused("id,dc.title\n1/2,A\n1/2,B\n", "an earlier row is for the same item");
    assert_refused("id,action\n1/2,burn\n", "withdraw, reinstate or expunge");
}

#[test]
fn what_a_spreadsheet_has_spoilt_is_refused() {
    for date in ["31/12/2020", "44196", "Dec-20"] {
        assert_refused(format!("id,{ISSUED}\n1/2,{date}\n"), "a date as a spreadsheet rewrites it");
    }
    assert_refused("id,dc.identifier.isbn\n1/2,9.78E+12\n", "a spreadsheet has rounded");
}

#[test]
fn a_cell_changes_only_its_own_language() {
    let mut item = metadata(&[(SUBJECT, "old"), (SUBJECT, "a||b")]);
    item.values_mut(SUBJECT).insert(1, Value { language: Some("de".into()), ..Value::new("alt") });
    let changes = import(b"id,dc.subject\n1/2,a||b|| new::key::600||V::virtual::7::600\n", &mut item).unwrap();
    assert_eq!(changes, [r#"dc.subject - "old""#, r#"dc.subject + "new::key::600""#]);
    assert_eq!(texts(&item, SUBJECT), ["a||b", "alt", "new"]);
    assert_eq!(item.values(SUBJECT)[2].authority.as_deref(), Some("key"));
}

#[test]
fn languages_that_differ_in_case_share_a_column() {
    assert_eq!(Column::new(TITLE, Some("ZH-hant-tw")).to_string(), "dc.title[zh-Hant-TW]");
}

#[test]
fn an_export_leaves_out_provenance() {
    let file = export(&metadata(&[(TITLE, "A"), (PROVENANCE, "secret")]));
    assert!(file.starts_with(b"\"id\",\"collection\",\"dc.title\"\n"));
}

#[test]
fn equal_new_rows_are_different_items_with_the_same_ids_each_time() {
    let first = edits("id,collection,dc.title,dc.type\n+,1/2,A,B\n+,1/2,A,B\n");
    let reordered = edits("dc.type;id;dc.title;collection\nB ;+;A;1/2\n");
    assert_ne!(first[0].item, first[1].item);
    assert_eq!(first[0].item, reordered[0].item);
}

#[test]
fn a_relationship_to_a_later_row_comes_after_all_rows() {
    let read = edits("id,collection,rowName,relation.knows\n+,1/2,a,rowName:b\n+,1/2,b,\n");
    assert_eq!(read.len(), 3);
    assert_eq!(read[2].item, read[0].item);
    assert_eq!(read[2].links.as_ref().unwrap().by_label, [("knows".to_owned(), vec![read[1].item.clone()])]);
    assert_refused("id,relation.knows\n1/2,rowName:c\n", "is no row of this file");
    assert_refused("id,rowName,relation.knows\n1/2,c,rowName:c\n1/3,c,\n", "fits several rows");
}

fn subjects(texts: &[String]) -> Metadata {
    metadata(&texts.iter().map(|text| (SUBJECT, text.as_str())).collect::<Vec<_>>())
}

#[test]
fn a_value_may_look_like_a_mark_of_the_end() {
    let original = subjects(&["a\u{1}end".to_owned()]);
    let mut item = Metadata::default();
    import(&export(&original), &mut item).unwrap();
    assert_eq!(item, original);
}

#[test]
fn a_value_may_look_like_a_header_with_another_delimiter() {
    for value in ["a\tid\t", "a;id;"] {
        let original = subjects(&[value.to_owned()]);
        let mut item = original.clone();
        import(&export(&original), &mut item).unwrap();
        assert_eq!(item, original);
    }
}

#[test]
fn no_row_ends_a_file_in_silence() {
    for row in ["\u{1}end", "\0end"] {
        let file = format!("id,collection,dc.title\n{row}\n+,1/2,A title that comes after it\n");
        assert!(import(file.as_bytes(), &mut Metadata::default()).is_err(), "{row:?}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn importing_an_export_changes_nothing(texts in prop::collection::vec(HOSTILE, 1..4)) {
        let original = subjects(&texts);
        let mut item = original.clone();
        prop_assert_eq!(import(&export(&original), &mut item).unwrap(), [""; 0]);
        prop_assert_eq!(item, original);
    }

    /// The format has no escape for `||` and `::`, and trims new values, so these texts have none of that.
    #[test]
    fn an_export_gives_another_item_the_same_values(
        texts in prop::collection::vec("[a'\"=+@-][a-cé図 \t\n\"',;=]{0,8}[a'\"]", 1..4),
    ) {
        let mut item = Metadata::default();
        import(&export(&subjects(&texts)), &mut item).unwrap();
        prop_assert_eq!(item, subjects(&texts));
    }

    #[test]
    fn no_exported_cell_is_a_formula(text in "'{0,2}[ \t]{0,2}[=+@＝-][a-c,;\"]{0,4}") {
        let file = export(&metadata(&[(TITLE, &text)]));
        let row = csv::Reader::from_reader(&file[..]).into_records().next().unwrap().unwrap();
        prop_assert_eq!(&row[2], format!("'{text}"));
    }

    #[test]
    fn any_bytes_are_read_or_refused_with_a_cause(
        rest in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(b"\",\n\r+|:".to_vec())], 0..40),
    ) {
        let file = [b"id,collection,dc.title,relation.a\n+,1/2,", &rest[..]].concat();
        if let Err(error) = import(&file, &mut Metadata::default()) {
            prop_assert!(error.into_cause().is_ok());
        }
    }
}
