//! What the replies of OAI-PMH hold. Each function takes the element that is named for the verb.

use formats::dublin_core::{self, FileLink, Format};
use model::Metadata;
use roxmltree::Node;
use sources::markup::{all, first};

pub struct Identity {
    pub name: String,
    /// The time by the source's clock.
    pub now: String,
    pub knows_seconds: bool,
}

pub struct Record {
    pub identifier: String,
    pub datestamp: String,
    /// `None` if it is deleted.
    pub metadata: Option<Metadata>,
}

#[derive(Default)]
pub struct Page {
    pub records: Vec<Record>,
    pub token: Option<String>,
}

fn trimmed(node: Node, path: &str) -> String {
    first(node, path).trim().to_owned()
}

pub fn identity(answer: Node) -> Identity {
    Identity {
        name: trimmed(answer, "repositoryName"),
        now: trimmed(answer.document().root_element(), "responseDate"),
        knows_seconds: trimmed(answer, "granularity").contains('T'),
    }
}

/// The source's own prefix for the format, if it has that format.
pub fn prefix_of(format: Format, answer: Node) -> Option<String> {
    let offered = all(answer, "metadataFormat");
    let having = |path, wanted| offered.iter().find(|one| trimmed(**one, path) == wanted);
    let found = having("metadataNamespace", format.namespace()).or(having("metadataPrefix", format.as_str()));
    found.map(|one| trimmed(*one, "metadataPrefix"))
}

pub fn page(format: Format, answer: Node) -> Page {
    let token = trimmed(answer, "resumptionToken");
    Page {
        records: all(answer, "record").into_iter().map(|node| record(format, node)).collect(),
        token: (!token.is_empty()).then_some(token),
    }
}

fn record(format: Format, node: Node) -> Record {
    let is_deleted = all(node, "header").iter().any(|header| header.attribute("status") == Some("deleted"));
    let read = || all(node, "metadata").first().map(|found| dublin_core::metadata(format, *found)).unwrap_or_default();
    Record {
        identifier: trimmed(node, "header/identifier"),
        datestamp: trimmed(node, "header/datestamp"),
        metadata: (!is_deleted).then(read),
    }
}

/// A record's resource map as a document of its own, and the files that it names. `reply` is the whole text.
pub fn resource_map(answer: Node, reply: &str) -> Option<(String, Vec<FileLink>)> {
    let entry = *all(answer, "record/metadata/entry").first()?;
    Some((formats::xml::standalone(entry, reply), dublin_core::file_links(entry)))
}
