//! The XML formats of OAI-PMH records, and how Dublin Core's elements match metadata fields.

pub const OAI: &str = "http://www.openarchives.org/OAI/2.0/";
pub const ELEMENTS: &str = "http://purl.org/dc/elements/1.1/";
pub const TERMS: &str = "http://purl.org/dc/terms/";
pub const AGGREGATES: &str = "http://www.openarchives.org/ore/terms/aggregates";

model::named_enum! {
    /// Named by its usual prefix.
    Format { Simple = "oai_dc", Qualified = "qdc", Dim = "dim", Ore = "ore" }
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Simple, Self::Qualified, Self::Dim, Self::Ore];

    /// By its id in a collection's harvester settings.
    pub fn harvested(id: &str) -> Option<Self> {
        [("dc", Self::Simple), ("qdc", Self::Qualified), ("dim", Self::Dim)]
            .into_iter()
            .find_map(|(known, format)| (known == id).then_some(format))
    }

    pub const fn namespace(self) -> &'static str {
        match self {
            Self::Simple => "http://www.openarchives.org/OAI/2.0/oai_dc/",
            Self::Qualified => TERMS,
            Self::Dim => "http://www.dspace.org/xmlns/dspace/dim",
            Self::Ore => "http://www.w3.org/2005/Atom",
        }
    }

    pub fn schema(self) -> &'static str {
        match self {
            Self::Simple => "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
            Self::Qualified => "http://dublincore.org/schemas/xmls/qdc/2006/01/06/dcterms.xsd",
            Self::Dim => "http://www.dspace.org/schema/dim.xsd",
            Self::Ore => "http://tweety.lanl.gov/public/schemas/2008-06/atom-tron.sch",
        }
    }
}

/// In the order in which records have them.
pub const SIMPLE: [&str; 15] = [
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
    ("dc.description.abstract", "abstract"),
    ("dc.description.tableofcontents", "tableOfContents"),
    ("dc.date.accessioned", "dateAccepted"),
    ("dc.date.available", "available"),
    ("dc.date.copyright", "dateCopyrighted"),
    ("dc.date.created", "created"),
    ("dc.date.issued", "issued"),
    ("dc.date.submitted", "dateSubmitted"),
    ("dc.identifier.citation", "bibliographicCitation"),
    ("dc.format.extent", "extent"),
    ("dc.format.medium", "medium"),
    ("dc.coverage.spatial", "spatial"),
    ("dc.coverage.temporal", "temporal"),
    ("dc.relation.isformatof", "isFormatOf"),
    ("dc.relation.ispartof", "isPartOf"),
    ("dc.relation.haspart", "hasPart"),
    ("dc.relation.isversionof", "isVersionOf"),
    ("dc.relation.hasversion", "hasVersion"),
    ("dc.relation.isreferencedby", "isReferencedBy"),
    ("dc.relation.requires", "requires"),
    ("dc.relation.replaces", "replaces"),
    ("dc.relation.isreplacedby", "isReplacedBy"),
];

/// The simple element that stands for a field, if any does.
pub fn element_of(field: &str) -> Option<&str> {
    match field {
        "dc.contributor.author" => Some("creator"),
        model::metadata::PROVENANCE => None,
        _ => field.strip_prefix("dc.")?.split('.').next().filter(|element| SIMPLE.contains(element)),
    }
}

pub fn term_of(field: &str) -> Option<&'static str> {
    REFINED.iter().find(|(known, _)| *known == field).map(|(_, term)| *term)
}

/// The field for an element of either namespace.
pub fn field_of(name: &str) -> String {
    match REFINED.iter().find(|(_, term)| *term == name) {
        Some((field, _)) => (*field).into(),
        None if SIMPLE.contains(&name) => format!("dc.{name}"),
        None => format!("dcterms.{name}"),
    }
}
