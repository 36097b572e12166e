//! The XML formats of OAI-PMH records, and how Dublin Core's elements match metadata fields.

mod ore;
mod read;
mod write;

use model::fields;

pub use self::{
    ore::{FileLink, file_links},
    read::metadata,
    write::{File, Item, Site},
};

/// The namespace of OAI-PMH's own elements.
pub const OAI: &str = "http://www.openarchives.org/OAI/2.0/";
const ELEMENTS: &str = "http://purl.org/dc/elements/1.1/";
const TERMS: &str = "http://purl.org/dc/terms/";

model::named_enum! {
    /// A metadata format, named by its usual prefix.
    Format {
        /// The fifteen elements of simple Dublin Core.
        Simple = "oai_dc",
        /// Dublin Core with its refined terms, such as `abstract`.
        Qualified = "qdc",
        /// DSpace's own format, which has every field as it is stored.
        Dim = "dim",
        /// A map of an item's files.
        Ore = "ore",
    }
}

impl Format {
    /// Every format, in the order in which they are listed.
    pub const ALL: [Self; 4] = [Self::Simple, Self::Qualified, Self::Dim, Self::Ore];

    /// The format that has this id in a collection's harvester settings.
    pub fn harvested(id: &str) -> Option<Self> {
        match id {
            "dc" => Some(Self::Simple),
            "qdc" => Some(Self::Qualified),
            "dim" => Some(Self::Dim),
            _ => None,
        }
    }

    /// The namespace that a provider announces for it.
    pub const fn namespace(self) -> &'static str {
        match self {
            Self::Simple => "http://www.openarchives.org/OAI/2.0/oai_dc/",
            Self::Qualified => TERMS,
            Self::Dim => "http://www.dspace.org/xmlns/dspace/dim",
            Self::Ore => "http://www.w3.org/2005/Atom",
        }
    }

    /// The address of its schema.
    pub fn schema(self) -> &'static str {
        match self {
            Self::Simple => "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
            Self::Qualified => "http://dublincore.org/schemas/xmls/qdc/2006/01/06/dcterms.xsd",
            Self::Dim => "http://www.dspace.org/schema/dim.xsd",
            Self::Ore => "http://tweety.lanl.gov/public/schemas/2008-06/atom-tron.sch",
        }
    }
}

/// The elements of simple Dublin Core, in the order in which records have them.
const SIMPLE: [&str; 15] = [
    "title",
    "creator",
    "contributor",
    "subject",
    "description",
    "date",
    "type",
    "identifier",
    "language",
    "relation",
    "rights",
    "format",
    "coverage",
    "publisher",
    "source",
];

/// The fields that qualified Dublin Core has a term for.
const REFINED: [(&str, &str); 23] = [
    ("dc.title.alternative", "alternative"),
    (fields::ABSTRACT, "abstract"),
    ("dc.description.tableofcontents", "tableOfContents"),
    (fields::ACCESSIONED, "dateAccepted"),
    (fields::AVAILABLE, "available"),
    ("dc.date.copyright", "dateCopyrighted"),
    (fields::CREATED, "created"),
    (fields::ISSUED, "issued"),
    ("dc.date.submitted", "dateSubmitted"),
    ("dc.identifier.citation", "bibliographicCitation"),
    ("dc.format.extent", "extent"),
    ("dc.format.medium", "medium"),
    ("dc.coverage.spatial", "spatial"),
    ("dc.coverage.temporal", "temporal"),
    ("dc.relation.isformatof", "isFormatOf"),
    (fields::PART_OF, "isPartOf"),
    ("dc.relation.haspart", "hasPart"),
    ("dc.relation.isversionof", "isVersionOf"),
    ("dc.relation.hasversion", "hasVersion"),
    ("dc.relation.isreferencedby", "isReferencedBy"),
    ("dc.relation.requires", "requires"),
    ("dc.relation.replaces", "replaces"),
    ("dc.relation.isreplacedby", "isReplacedBy"),
];

/// The simple element that stands for a field, if any does.
fn element_of(field: &str) -> Option<&str> {
    match field {
        fields::AUTHOR => Some("creator"),
        fields::PROVENANCE => None,
        _ => field.strip_prefix("dc.")?.split('.').next().filter(|element| SIMPLE.contains(element)),
    }
}

fn term_of(field: &str) -> Option<&'static str> {
    REFINED.iter().find(|(known, _)| *known == field).map(|(_, term)| *term)
}

/// The field for an element of either namespace.
fn field_of(name: &str) -> String {
    match REFINED.iter().find(|(_, term)| *term == name) {
        Some((field, _)) => (*field).into(),
        None if SIMPLE.contains(&name) => format!("dc.{name}"),
        None => format!("dcterms.{name}"),
    }
}

#[cfg(test)]
mod tests;
