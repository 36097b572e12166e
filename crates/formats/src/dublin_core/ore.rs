//! OAI-ORE resource maps in Atom, which tell a harvester where an item's files are.

use model::fields;
use roxmltree::Node;
use serde::{Deserialize, Serialize};

use super::{File, Item, Site};
use crate::{
    text::last_segment,
    xml::{Xml, all, content},
};

const AGGREGATES: &str = "http://www.openarchives.org/ore/terms/aggregates";
const AGGREGATION: &str = "http://www.openarchives.org/ore/terms/Aggregation";
const DESCRIBES: &str = "http://www.openarchives.org/ore/terms/describes";
const ORE_TERMS: &str = "http://www.openarchives.org/ore/terms/";
const ORE_ATOM: &str = "http://www.openarchives.org/ore/atom/";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const DSPACE: &str = "http://www.dspace.org/objectModel/";
const ORIGINAL: &str = "ORIGINAL";

/// A file that a resource map names.
#[derive(Clone, Serialize, Deserialize)]
pub struct FileLink {
    /// Where it is downloaded.
    pub url: String,
    /// Its title in the map, or else the end of its URL.
    pub name: String,
    /// Its media type, as the map claims.
    pub mimetype: Option<String>,
    /// Its size in bytes, as the map claims.
    pub size: Option<u64>,
}

/// Writes what is within `atom:entry`.
pub(super) fn write(xml: &mut Xml, item: &Item, site: &Site) {
    let page = format!("{}{}", site.handle_url, item.handle);
    let map = format!("{page}/ore.xml");
    let atom = format!("{map}#atom");
    xml.text("atom:id", &map);
    xml.leaf("atom:link", &[("rel", "alternate"), ("href", &page)], "");
    xml.leaf("atom:link", &[("rel", DESCRIBES), ("href", &map)], "");
    xml.leaf("atom:link", &[("rel", "self"), ("type", "application/atom+xml"), ("href", &atom)], "");
    xml.text("atom:published", item.metadata.first(fields::ACCESSIONED).unwrap_or(item.datestamp));
    xml.text("atom:updated", item.datestamp);
    xml.within("atom:source", &[], |xml| xml.text("atom:generator", &site.name));
    xml.text("atom:title", item.metadata.first(fields::TITLE).unwrap_or_default());
    for author in item.metadata.values(fields::AUTHOR) {
        xml.within("atom:author", &[], |xml| xml.text("atom:name", &author.value));
    }
    xml.leaf("atom:category", &[("scheme", ORE_TERMS), ("term", AGGREGATION)], "");
    xml.leaf("atom:category", &[("scheme", DSPACE), ("term", "DSpaceItem")], "");
    for file in item.files {
        let attributes = [
            ("rel", AGGREGATES),
            ("href", &url_of(file, site)),
            ("title", file.name.unwrap_or(file.uuid)),
            ("type", file.mimetype.unwrap_or("application/octet-stream")),
            ("length", &file.size.to_string()),
        ];
        xml.leaf("atom:link", &attributes, "");
    }
    xml.within("oreatom:triples", &[("xmlns:oreatom", ORE_ATOM), ("xmlns:rdf", RDF)], |xml| {
        for file in item.files {
            xml.within("rdf:Description", &[("rdf:about", &url_of(file, site))], |xml| {
                xml.leaf("rdf:type", &[("rdf:resource", &format!("{DSPACE}DSpaceBitstream"))], "");
                xml.text("dcterms:description", ORIGINAL);
            });
        }
    });
}

fn url_of(file: &File, site: &Site) -> String {
    format!("{}/{}/content", site.files_url, file.uuid)
}

/// The files of an entry's ORIGINAL bundle, and those whose bundle the map does not tell.
pub fn file_links(entry: Node) -> Vec<FileLink> {
    let descriptions = all(entry, "triples/Description");
    let mut links = Vec::new();
    for link in all(entry, "link") {
        let Some(url) = link.attribute("href") else { continue };
        if link.attribute("rel") != Some(AGGREGATES) {
            continue;
        }
        if descriptions.iter().any(|description| puts_in_another_bundle(*description, url)) {
            continue;
        }
        let title = link.attribute("title").filter(|title| !title.trim().is_empty());
        links.push(FileLink {
            url: url.into(),
            name: title.unwrap_or(last_segment(url)).into(),
            mimetype: link.attribute("type").map(Into::into),
            size: link.attribute("length").and_then(|length| length.trim().parse().ok()),
        });
    }
    links
}

/// DSpace gives the name of a file's bundle as the file's description.
fn puts_in_another_bundle(description: Node, url: &str) -> bool {
    if !description.attributes().any(|attribute| attribute.name() == "about" && attribute.value() == url) {
        return false;
    }
    let types = all(description, "type");
    let is_file = types.iter().flat_map(Node::attributes).any(|kind| kind.value().ends_with("DSpaceBitstream"));
    is_file && all(description, "description").into_iter().any(|bundle| content(bundle).trim() != ORIGINAL)
}
