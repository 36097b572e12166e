//! dublin_core.xml and metadata_SCHEMA.xml.

use std::{collections::BTreeMap, fmt::Write};

use anyhow::{Result, bail, ensure};
use model::{
    Metadata,
    metadata::{NO_CONFIDENCE, Value},
};

use super::DUBLIN_CORE;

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
    let escape = |(place, c): (usize, char)| {
        let rest = &text[place + c.len_utf8()..];
        let after_name = || rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '#');
        match c {
            '&' if rest.starts_with(';') || !after_name().starts_with(';') => "&amp;",
            '<' if !rest.starts_with(|c: char| c.is_alphabetic() || "/?!_".contains(c)) => "&lt;",
            _ => &text[place..place + c.len_utf8()],
        }
    };
    text.char_indices().map(escape).collect()
}

pub fn read(text: &str, schema: &str, metadata: &mut Metadata) -> Result<()> {
    let text = if text.contains("<![CDATA[") { text.into() } else { with_bare_signs_escaped(text) };
    let document = roxmltree::Document::parse(text.trim_start())?;
    let root = document.root_element();
    ensure!(root.has_tag_name("dublin_core"), "its root must be <dublin_core>");
    let schema = root.attribute("schema").map(str::trim).filter(|schema| !schema.is_empty()).unwrap_or(schema);
    for node in root.children().filter(roxmltree::Node::is_element) {
        let attribute = |name| node.attribute(name).map(str::trim).filter(|text| !text.is_empty());
        let (true, Some(element)) =
            (node.has_tag_name("dcvalue") && !node.children().any(|child| child.is_element()), attribute("element"))
        else {
            bail!(
                "line {}: each entry must be a <dcvalue> with an element, and text alone",
                document.text_pos_at(node.range().start).row
            );
        };
        let qualifier = attribute("qualifier").filter(|qualifier| !qualifier.eq_ignore_ascii_case("none"));
        let text: String = node.children().filter(roxmltree::Node::is_text).filter_map(|child| child.text()).collect();
        let value = Value {
            value: text.trim().into(),
            language: attribute("language").map(str::to_owned),
            authority: attribute("authority").map(str::to_owned),
            confidence: attribute("confidence").and_then(|number| number.parse().ok()).unwrap_or(NO_CONFIDENCE),
        };
        if !value.value.is_empty() {
            metadata.push_value(&[schema, element].into_iter().chain(qualifier).collect::<Vec<_>>().join("."), value);
        }
    }
    Ok(())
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
    let mut schemas = BTreeMap::from([("dc", String::new())]);
    for field in metadata.fields() {
        let mut parts = field.split('.');
        let (schema, element, qualifier) =
            (parts.next().unwrap_or_default(), parts.next(), parts.next().or(Some("none")));
        for Value { value, language, authority, confidence } in metadata.values(field) {
            let confidence = authority.as_ref().map(|_| confidence.to_string());
            let attributes = [
                ("element", element),
                ("qualifier", qualifier),
                ("language", language.as_deref()),
                ("authority", authority.as_deref()),
                ("confidence", confidence.as_deref()),
            ];
            let attributes: String = attributes
                .iter()
                .filter_map(|(name, text)| Some(format!(" {name}=\"{}\"", escaped((*text)?))))
                .collect();
            writeln!(schemas.entry(schema).or_default(), "  <dcvalue{attributes}>{}</dcvalue>", escaped(value))?;
        }
    }
    let file = |(schema, values): (&str, String)| {
        let name = if schema == "dc" { DUBLIN_CORE.into() } else { format!("metadata_{schema}.xml") };
        (
            name,
            format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<dublin_core schema=\"{}\">\n{values}</dublin_core>\n",
                escaped(schema)
            ),
        )
    };
    let mut files: Vec<_> = schemas.into_iter().map(file).collect();
    files.sort_by_key(|(name, _)| name == DUBLIN_CORE);
    Ok(files)
}
