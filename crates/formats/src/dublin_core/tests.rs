use model::{Metadata, fields::*, metadata::Value};
use proptest::prelude::*;
use roxmltree::Document;

use super::{ELEMENTS, File, Format, Item, REFINED, Site, file_links};
use crate::{
    testing::{HOSTILE, metadata, seeded, texts},
    xml::{Xml, all, standalone},
};

fn written(format: Format, metadata: &Metadata, files: &[File]) -> String {
    let site = Site {
        name: "Site".into(),
        handle_url: "https://example.org/handle/".into(),
        files_url: "https://example.org/files".into(),
    };
    let mut xml = Xml::document();
    Item { handle: "1/2", datestamp: "2020-01-01T00:00:00Z", metadata, files }.write(&mut xml, format, &site);
    xml.into_text()
}

fn harvested(format: Format, metadata: &Metadata) -> Metadata {
    super::metadata(format, Document::parse(&written(format, metadata, &[])).unwrap().root_element())
}

#[test]
fn simple_dublin_core_loses_qualifiers_but_finds_the_date_of_issue() {
    let item = metadata(&[(AUTHOR, "Lee"), (ACCESSIONED, "2021-01-01T00:00:00Z"), (ISSUED, "2020"), (VOLUME, "3")]);
    let expected = metadata(&[(CREATOR, "Lee"), (DATE, "2021-01-01T00:00:00Z"), (DATE, "2020"), (ISSUED, "2020")]);
    assert_eq!(harvested(Format::Simple, &item), expected);
}

#[test]
fn every_refined_field_comes_back_from_qualified_dublin_core() {
    let item = metadata(&REFINED);
    assert_eq!(harvested(Format::Qualified, &item), item);
}

#[test]
fn no_format_has_provenance() {
    for format in Format::ALL {
        assert!(!written(format, &metadata(&[(PROVENANCE, "secret")]), &[]).contains("secret"), "{format}");
    }
}

#[test]
fn only_a_valid_language_becomes_an_xml_language() {
    let mut item = Metadata::default();
    for language in ["en_US", "*"] {
        item.push_value(TITLE, Value { language: Some(language.into()), ..Value::new("A") });
    }
    let xml = written(Format::Simple, &item, &[]);
    assert!(xml.contains(r#"<dc:title xml:lang="en-US">A</dc:title><dc:title>A</dc:title>"#), "{xml}");
}

#[test]
fn a_harvest_drops_what_only_the_source_can_use() {
    let mut item = metadata(&[(ENTITY_TYPE, "Publication"), ("relation.isAuthorOfPublication", "a uuid")]);
    item.push_value(AUTHOR, Value { authority: Some("virtual::1".into()), confidence: 600, ..Value::new("Lee") });
    assert_eq!(harvested(Format::Dim, &item), metadata(&[(AUTHOR, "Lee")]));
}

#[test]
fn text_is_escaped_and_control_characters_become_spaces() {
    let mut xml = Xml::default();
    xml.leaf("a", &[("b", "\"\n")], "<&>'\r\u{1}\u{ffff}");
    assert_eq!(xml.into_text(), r#"<a b="&quot;&#10;">&lt;&amp;&gt;&apos;&#13;  </a>"#);
}

#[test]
fn a_resource_map_gives_the_files_of_the_original_bundle() {
    let file = File { uuid: "f", name: Some("a&b.pdf"), mimetype: Some("application/pdf"), size: 3 };
    let map = written(Format::Ore, &Metadata::default(), &[file]);
    let links = |map: &str| serde_json::json!(file_links(Document::parse(map).unwrap().root_element()));
    let expected = serde_json::json!([
        {"url": "https://example.org/files/f/content", "name": "a&b.pdf", "mimetype": "application/pdf", "size": 3},
    ]);
    assert_eq!(links(&map), expected);
    assert_eq!(links(&map.replace("a&amp;b.pdf", " "))[0]["name"], "content");
    assert_eq!(links(&map.replace("ORIGINAL", "THUMBNAIL")), serde_json::json!([]));
}

#[test]
fn an_element_that_is_cut_out_keeps_its_namespaces() {
    let text = format!(r#"<a xmlns="urn:a" xmlns:dc="{ELEMENTS}"><b xmlns="urn:b"><dc:title>A</dc:title></b></a>"#);
    let document = Document::parse(&text).unwrap();
    let cut = standalone(all(document.root_element(), "b")[0], &text);
    let read = super::metadata(Format::Simple, Document::parse(&cut).unwrap().root_element());
    assert_eq!(texts(&read, TITLE), ["A"]);
}

#[test]
fn an_element_is_well_formed_alone_however_its_attributes_are_written() {
    for attributes in [r#"c=">" xmlns:b="e""#, "xmlns:b = 'e'", r#"c=" xmlns:b='e'""#] {
        let text = format!(r#"<a xmlns:b="urn:b"><b:entry {attributes}>x="y"</b:entry></a>"#);
        let document = Document::parse(&text).unwrap();
        let cut = standalone(all(document.root_element(), "entry")[0], &text);
        assert!(Document::parse(&cut).is_ok(), "{cut}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_value_comes_back_whole_from_dim(text in HOSTILE, authority in HOSTILE, confidence in -1..600) {
        let value = Value { value: format!("a{text}a"), language: Some("en_US".into()), authority: Some(authority), confidence };
        let mut item = Metadata::default();
        item.push_value(AUTHOR, value);
        prop_assert_eq!(harvested(Format::Dim, &item), item);
    }

    #[test]
    fn every_format_is_well_formed_for_any_text(text in any::<Vec<char>>()) {
        let item = metadata(&[(TITLE, &String::from_iter(text))]);
        for format in Format::ALL {
            prop_assert_eq!(Document::parse(&written(format, &item, &[])).err(), None);
        }
    }
}
