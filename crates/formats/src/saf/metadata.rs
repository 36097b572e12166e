//! An item's metadata, in `dublin_core.xml` and a `metadata_SCHEMA.xml` for each other schema.

use std::{collections::BTreeMap, fmt::Write};

use anyhow::{Result, bail, ensure};
use model::{
    Metadata,
    metadata::{NO_CONFIDENCE, Value},
};
use quick_xml::events::Event;
use roxmltree::{Document, Node};

use super::DUBLIN_CORE;
use crate::xml::content;

/// The parser recurses once for each level.
const MAX_DEPTH: usize = 100;

/// The schema that a file's name stands for.
pub fn schema_of(file_name: &str) -> Option<String> {
    let name = file_name.to_lowercase();
    if name == DUBLIN_CORE {
        Some("dc".into())
    } else {
        name.strip_prefix("metadata_")?.strip_suffix(".xml").map(str::to_owned)
    }
}

/// dspyce writes values unescaped. An `&` or a `<` that can start no markup is plain text.
fn with_bare_signs_escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (place, c) in text.char_indices() {
        let rest = &text[place + c.len_utf8()..];
        match c {
            '&' if !starts_with_reference(rest) => escaped += "&amp;",
            '<' if !rest.starts_with(|c: char| c.is_alphabetic() || "/?!_".contains(c)) => escaped += "&lt;",
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Whether the text after an `&` goes on like `amp;` or `#38;`.
fn starts_with_reference(text: &str) -> bool {
    let after_name = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '#');
    after_name.len() < text.len() && after_name.starts_with(';')
}

/// Adds the values of one file to `metadata`. `schema` is that of the file's name, which its root may override.
pub fn read(text: &str, schema: &str, metadata: &mut Metadata) -> Result<()> {
    let text = if text.contains("<![CDATA[") { text.into() } else { with_bare_signs_escaped(text) };
    ensure!(!is_too_deep(&text), "its XML is nested more than {MAX_DEPTH} deep");
    let document = Document::parse(text.trim_start())?;
    let root = document.root_element();
    ensure!(root.has_tag_name("dublin_core"), "its root must be <dublin_core>");
    let schema = attribute(root, "schema").unwrap_or(schema);
    for node in root.children().filter(Node::is_element) {
        let Some(field) = field_of(node, schema) else {
            let line = document.text_pos_at(node.range().start).row;
            bail!("line {line}: each entry must be a <dcvalue> with an element, and text alone");
        };
        let value = Value {
            value: content(node).trim().into(),
            language: attribute(node, "language").map(str::to_owned),
            authority: attribute(node, "authority").map(str::to_owned),
            confidence: attribute(node, "confidence").and_then(|number| number.parse().ok()).unwrap_or(NO_CONFIDENCE),
        };
        if !value.value.is_empty() {
            metadata.push_value(&field, value);
        }
    }
    Ok(())
}

/// It stops at a mistake in the XML, which the parser then reports.
fn is_too_deep(text: &str) -> bool {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut depth = 0_usize;
    while depth <= MAX_DEPTH {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
    true
}

/// A blank attribute counts as missing.
fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim).filter(|text| !text.is_empty())
}

/// The field that an entry is for, or `None` if the entry is not well made.
fn field_of(node: Node, schema: &str) -> Option<String> {
    if !node.has_tag_name("dcvalue") || node.children().any(|child| child.is_element()) {
        return None;
    }
    let element = attribute(node, "element")?;
    match attribute(node, "qualifier") {
        Some(qualifier) if !qualifier.eq_ignore_ascii_case("none") => Some(format!("{schema}.{element}.{qualifier}")),
        _ => Some(format!("{schema}.{element}")),
    }
}

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\r' => format!("&#{};", u32::from(c)),
        '\t' | '\n' => c.into(),
        // XML cannot hold these.
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// Each file's name and text. dublin_core.xml is the last, so a folder that was cut short is no item.
pub fn write(metadata: &Metadata) -> Result<Vec<(String, String)>> {
    let mut entries_by_schema = BTreeMap::from([("dc", String::new())]);
    for field in metadata.fields() {
        let mut parts = field.split('.');
        let entries = entries_by_schema.entry(parts.next().unwrap_or_default()).or_default();
        let element = parts.next();
        let qualifier = parts.next().unwrap_or("none");
        for value in metadata.values(field) {
            write_entry(entries, element, qualifier, value)?;
        }
    }
    let mut files = Vec::new();
    for (schema, entries) in entries_by_schema {
        let name = if schema == "dc" { DUBLIN_CORE.into() } else { format!("metadata_{schema}.xml") };
        let schema = escaped(schema);
        let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        files.push((name, format!("{declaration}\n<dublin_core schema=\"{schema}\">\n{entries}</dublin_core>\n")));
    }
    files.sort_by_key(|(name, _)| name == DUBLIN_CORE);
    Ok(files)
}

fn write_entry(xml: &mut String, element: Option<&str>, qualifier: &str, value: &Value) -> std::fmt::Result {
    let confidence = value.authority.as_ref().map(|_| value.confidence.to_string());
    let attributes = [
        ("element", element),
        ("qualifier", Some(qualifier)),
        ("language", value.language.as_deref()),
        ("authority", value.authority.as_deref()),
        ("confidence", confidence.as_deref()),
    ];
    xml.push_str("  <dcvalue");
    for (name, text) in attributes {
        if let Some(text) = text {
            write!(xml, " {name}=\"{}\"", escaped(text))?;
        }
    }
    writeln!(xml, ">{}</dcvalue>", escaped(&value.value))
}
