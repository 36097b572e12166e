//! Reads the metadata and the files out of a record's XML.

use formats::dublin_core::{self, AGGREGATES, ELEMENTS, Format, TERMS};
use model::{
    Metadata,
    metadata::{PROVENANCE, Value},
    search::terms,
    virtual_metadata,
};
use roxmltree::Node;
use serde::{Deserialize, Serialize};
use sources::markup::{all, content};

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const ISSUED: &str = "dc.date.issued";

#[derive(Clone, Serialize, Deserialize)]
pub struct FileLink {
    pub url: String,
    pub name: String,
    pub mimetype: Option<String>,
    pub size: Option<u64>,
}

pub fn metadata(format: Format, within: Node) -> Metadata {
    let mut metadata = Metadata::default();
    for node in
        within.descendants().filter(|node| node.is_element() && !node.children().any(|child| child.is_element()))
    {
        let found = if format == Format::Dim { dim(node) } else { dublin_core(node) };
        if let Some((field, value)) = found.filter(|(_, value)| !value.value.is_empty()) {
            metadata.push_value(&field, value);
        }
    }
    // These tell of the source's own workings and items.
    metadata.retain(|field| field != PROVENANCE && !field.starts_with("relation.") && !field.starts_with("dspace."));
    // Simple Dublin Core does not tell dates apart. A repository's own ones have a time of day.
    let is_day = |date: &&Value| !date.value.contains('T') && !terms::date(&date.value).is_empty();
    if let (None, Some(issued)) = (metadata.first(ISSUED), metadata.values("dc.date").iter().find(is_day).cloned()) {
        metadata.push_value(ISSUED, issued);
    }
    metadata
}

fn value(node: Node, language: Option<&str>) -> Value {
    Value { language: language.filter(|tag| !tag.is_empty()).map(Into::into), ..Value::new(content(node).trim()) }
}

fn dublin_core(node: Node) -> Option<(String, Value)> {
    let name = node.tag_name();
    matches!(name.namespace(), Some(ELEMENTS | TERMS))
        .then(|| (dublin_core::field_of(name.name()), value(node, node.attribute((XML, "lang")))))
}

fn dim(node: Node) -> Option<(String, Value)> {
    let mut field = format!("{}.{}", node.attribute("mdschema")?, node.attribute("element")?);
    if let Some(qualifier) = node.attribute("qualifier").filter(|qualifier| !qualifier.is_empty()) {
        field.extend([".", qualifier]);
    }
    let plain = value(node, node.attribute("lang"));
    let confidence = node.attribute("confidence").and_then(|text| text.parse().ok()).unwrap_or(plain.confidence);
    let whole = Value { authority: node.attribute("authority").map(Into::into), confidence, ..plain.clone() };
    Some((field, if virtual_metadata::is_marked(&whole) { plain } else { whole }))
}

/// The files of the ORIGINAL bundle, and those whose bundle the map does not tell.
pub fn file_links(entry: Node) -> Vec<FileLink> {
    let described = all(entry, "triples/Description");
    let is_elsewhere = |url: &str| {
        let about = described
            .iter()
            .filter(|one| one.attributes().any(|known| known.name() == "about" && known.value() == url));
        let is_file = |one: &&Node| {
            all(**one, "type").iter().flat_map(Node::attributes).any(|kind| kind.value().ends_with("DSpaceBitstream"))
        };
        about
            .filter(is_file)
            .flat_map(|one| all(*one, "description"))
            .any(|bundle| content(bundle).trim() != "ORIGINAL")
    };
    let link = |node: Node| {
        let url =
            node.attribute("href").filter(|url| node.attribute("rel") == Some(AGGREGATES) && !is_elsewhere(url))?;
        let name = node.attribute("title").filter(|title| !title.trim().is_empty()).unwrap_or(api::last_segment(url));
        let size = node.attribute("length").and_then(|length| length.trim().parse().ok());
        Some(FileLink { url: url.into(), name: name.into(), mimetype: node.attribute("type").map(Into::into), size })
    };
    all(entry, "link").into_iter().filter_map(link).collect()
}

/// An element's text, with the namespaces that it had from the elements around it.
pub fn standalone(node: Node, document: &str) -> String {
    let text = &document[node.range()];
    let (name, rest) = text.split_at(text.find(|c: char| c.is_whitespace() || c == '>' || c == '/').unwrap_or(0));
    let tag = rest.split('>').next().unwrap_or_default();
    let declaration = |namespace: &roxmltree::Namespace| {
        let key = namespace.name().map_or("xmlns=".into(), |prefix| format!("xmlns:{prefix}="));
        let uri = namespace.uri().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        (!tag.contains(&key)).then(|| format!(" {key}\"{uri}\""))
    };
    format!("{name}{}{rest}", node.namespaces().filter_map(declaration).collect::<String>())
}
