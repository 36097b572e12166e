use model::{Action, Metadata, fields::*, metadata::Value};
use proptest::prelude::*;

use super::{
    DUBLIN_CORE,
    contents::Line,
    metadata::{read, schema_of, write},
};
use crate::testing::{HOSTILE, metadata, seeded};

fn read_entries(entries: &str) -> anyhow::Result<Metadata> {
    let mut metadata = Metadata::default();
    read(&format!("<dublin_core>\n{entries}</dublin_core>"), "dc", &mut metadata)?;
    Ok(metadata)
}

#[test]
fn deep_nesting_is_refused_before_it_can_overflow_the_stack() {
    let text = format!("<dublin_core>{}", "<a>".repeat(100_000));
    let refusal = super::metadata::read(&text, "dc", &mut model::Metadata::default()).unwrap_err();
    assert!(refusal.to_string().contains("nested"));
}

#[test]
fn a_line_has_a_path_and_options() {
    let line =
        Line::parse("sub\\a.pdf\t Bundle: TEXT\t\tprimary:TRUE\tpermissions:-w \"A: B\"\tdescription:x").unwrap();
    let expected = Line {
        path: "sub/a.pdf".into(),
        bundle: "TEXT".into(),
        metadata: metadata(&[(TITLE, "a.pdf"), (DESCRIPTION, "x")]),
        is_primary: true,
        permissions: vec![(Action::Write, "A: B".into())],
    };
    assert_eq!(line, expected);
}

#[test]
fn a_file_without_a_bundle_goes_by_its_name() {
    assert_eq!(Line::parse("a.pdf").unwrap().bundle, "ORIGINAL");
    assert_eq!(Line::parse("license.txt").unwrap().bundle, "LICENSE");
}

#[test]
fn an_option_that_is_not_understood_is_refused() {
    let cases = [
        ("a\tembargo:2030", "there is no option `embargo`"),
        ("a\tpermissions:-x 'G'", "must be like"),
        ("a\tpermissions:-r ''", "must be like"),
        ("a\tpermissions:-é", "must be like"),
        ("a\tprimary:yes", "true or false"),
        ("-r -s 0 -f a", "cannot be registered in place"),
    ];
    for (line, cause) in cases {
        assert!(Line::parse(line).unwrap_err().to_string().contains(cause), "{line}");
    }
}

#[test]
fn bare_signs_and_cdata_are_text() {
    for text in ["R&D < 3 &amp; more", "<![CDATA[R&D < 3 & more]]>"] {
        let entry = format!(r#"<dcvalue element="title" qualifier="NONE" language="">{text}</dcvalue>"#);
        assert_eq!(read_entries(&entry).unwrap(), metadata(&[(TITLE, "R&D < 3 & more")]));
    }
}

#[test]
fn an_entry_that_is_not_well_made_is_refused_with_its_line() {
    for entry in
        ["<dcvalue>A</dcvalue>", r#"<dcvalue element="title"><i>A</i></dcvalue>"#, r#"<value element="title"/>"#]
    {
        assert!(read_entries(entry).unwrap_err().to_string().starts_with("line 2: "), "{entry}");
    }
}

#[test]
fn dublin_core_is_always_written_and_comes_last() {
    let names: Vec<_> = write(&metadata(&[(VOLUME, "3")])).unwrap().into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["metadata_oaire.xml", DUBLIN_CORE]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn written_metadata_is_read_back(
        values in prop::collection::vec(
            (prop::sample::select(vec![TITLE, AUTHOR, VOLUME]), HOSTILE, prop::option::of("[a-c<&\"]{1,4}")),
            0..5,
        ),
    ) {
        let mut item = Metadata::default();
        for (field, text, authority) in values {
            let confidence = if authority.is_some() { 600 } else { -1 };
            item.push_value(field, Value { value: format!("a{text}a"), language: Some("en".into()), authority, confidence });
        }
        let mut read_back = Metadata::default();
        for (name, text) in write(&item).unwrap() {
            read(&text, &schema_of(&name).unwrap(), &mut read_back).unwrap();
        }
        prop_assert_eq!(read_back, item);
    }

    #[test]
    fn a_written_line_is_read_back(group in "[a-c:'\" ]{1,6}", description in HOSTILE, is_primary: bool) {
        let line = |description: &str| Line {
            path: "a b.pdf".into(),
            bundle: "ORIGINAL".into(),
            metadata: metadata(&[(TITLE, "a b.pdf"), (DESCRIPTION, &format!("a{description}a"))]),
            is_primary,
            permissions: vec![(Action::Read, group.clone())],
        };
        let read_back = Line::parse(&line(&description).to_string()).unwrap();
        prop_assert_eq!(read_back, line(&description.replace(char::is_control, " ")));
    }
}
