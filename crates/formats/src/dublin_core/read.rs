//! Reads the metadata of a harvested record.

use model::{Metadata, fields, metadata::Value, virtual_metadata};
use roxmltree::Node;

use super::{ELEMENTS, Format, TERMS, field_of};
use crate::{dates, xml::content};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The metadata in the elements below `within`, which are in this format.
pub fn metadata(format: Format, within: Node) -> Metadata {
    let mut metadata = Metadata::default();
    for node in within.descendants().filter(is_leaf) {
        let found = if format == Format::Dim { dim_value(node) } else { dublin_core_value(node) };
        if let Some((field, value)) = found
            && !value.value.is_empty()
        {
            metadata.push_value(&field, value);
        }
    }
    metadata.retain(|field| !is_internal(field));
    if metadata.first(fields::ISSUED).is_none()
        && let Some(issued) = likely_date_of_issue(&metadata)
    {
        metadata.push_value(fields::ISSUED, issued);
    }
    metadata
}

fn is_leaf(node: &Node) -> bool {
    node.is_element() && !node.children().any(|child| child.is_element())
}

/// Such a field tells of the source's own workings and items.
fn is_internal(field: &str) -> bool {
    field == fields::PROVENANCE || field.starts_with("relation.") || field.starts_with("dspace.")
}

/// Simple Dublin Core does not tell dates apart. A repository's own ones have a time of day.
fn likely_date_of_issue(metadata: &Metadata) -> Option<Value> {
    let mut dates = metadata.values(fields::DATE).iter();
    dates.find(|date| !date.value.contains('T') && dates::read(&date.value).is_some()).cloned()
}

fn value(node: Node, language: Option<&str>) -> Value {
    Value { language: language.filter(|tag| !tag.is_empty()).map(Into::into), ..Value::new(content(node).trim()) }
}

fn dublin_core_value(node: Node) -> Option<(String, Value)> {
    let name = node.tag_name();
    if !matches!(name.namespace(), Some(ELEMENTS | TERMS)) {
        return None;
    }
    Some((field_of(name.name()), value(node, node.attribute((XML_NAMESPACE, "lang")))))
}

fn dim_value(node: Node) -> Option<(String, Value)> {
    let mut field = format!("{}.{}", node.attribute("mdschema")?, node.attribute("element")?);
    if let Some(qualifier) = node.attribute("qualifier").filter(|qualifier| !qualifier.is_empty()) {
        field.extend([".", qualifier]);
    }
    let plain = value(node, node.attribute("lang"));
    let confidence = node.attribute("confidence").and_then(|text| text.parse().ok()).unwrap_or(plain.confidence);
    let whole = Value { authority: node.attribute("authority").map(Into::into), confidence, ..plain.clone() };
    // The relationship that gave a virtual value exists only at the source.
    Some((field, if virtual_metadata::is_marked(&whole) { plain } else { whole }))
}
