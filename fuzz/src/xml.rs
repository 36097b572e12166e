//! The replies of OAI-PMH, arXiv and PubMed, and the files of the Simple Archive Format.

use formats::{
    dublin_core::Format,
    saf::{contents, metadata},
    xml::Xml,
};
use model::Metadata;
use roxmltree::Document;
use sources::{Source, markup};

use crate::{json, private::harvested, survives};

pub fn feed(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    harvest(&text);
    json::entries(Source::Arxiv, &text);
    json::entries(Source::PubMed, &text);
    archive_metadata(&text);
    survives(contents::Line::parse(&text).map(|line| line.to_string()));

    // Any text is written as well-formed XML.
    let mut xml = Xml::document();
    xml.leaf("a", &[("b", &text)], &text);
    Document::parse(&xml.into_text()).unwrap();
}

fn harvest(reply: &str) {
    let Ok(document) = markup::document(reply) else { return };
    for answer in document.root_element().children() {
        survives(harvested::identity(answer));
        for format in Format::ALL {
            survives((harvested::prefix_of(format, answer), harvested::page(format, answer)));
        }
        // The map is stored as a file, and so must be well-formed alone.
        if let Some((map, _)) = harvested::resource_map(answer, reply) {
            Document::parse(&map).unwrap();
        }
    }
}

/// What was read is written as well-formed XML.
fn archive_metadata(text: &str) {
    let mut read = Metadata::default();
    if metadata::read(text, "dc", &mut read).is_ok() {
        for (name, text) in metadata::write(&read).unwrap() {
            assert!(metadata::schema_of(&name).is_some());
            Document::parse(&text).unwrap();
        }
    }
}
