//! Clients of the outside services that records can be imported from.

mod arxiv;
mod crossref;
mod datacite;
mod fetch;
pub mod markup;
mod orcid;
mod pubmed;

use model::{
    Error, Metadata, Result,
    metadata::TITLE,
    named_enum,
    paging::{Page, PageRequest},
};
use platform::variables;

/// ORCID is reported to fail on larger pages.
pub const MAX_PAGE_SIZE: u64 = 100;
/// None of the services pages reliably past its first 10,000 results.
const MAX_RESULTS: u64 = 9_999;

named_enum! {
    Source { Orcid = "orcid", Crossref = "crossref", DataCite = "datacite", Arxiv = "arxiv", PubMed = "pubmed" }
}

pub struct Entry {
    pub source: Source,
    pub id: String,
    pub metadata: Metadata,
}

impl Entry {
    pub fn display(&self) -> &str {
        self.metadata.first(TITLE).unwrap_or(&self.id)
    }
}

impl Source {
    pub fn enabled() -> Result<Vec<Self>> {
        let known = |name: String| {
            Self::from_name(&name)
                .ok_or_else(|| Error::misconfigured(format!("`external_sources` has the unknown {name}")))
        };
        variables::list("external_sources")?.into_iter().map(known).collect()
    }

    pub fn named(name: &str) -> Result<Self> {
        Self::enabled()?
            .into_iter()
            .find(|source| source.as_str() == name)
            .ok_or_else(|| Error::not_found("external source", name))
    }

    /// The entity types that its records suit. `none` is that of plain items.
    pub fn entity_types(self) -> &'static [&'static str] {
        if self == Self::Orcid { &["Person"] } else { &["Publication", "none"] }
    }

    /// An identifier as the query finds just its record.
    pub async fn search(self, query: &str, page: &PageRequest) -> Result<Page<Entry>> {
        if page.offset() + page.size > MAX_RESULTS {
            return Err(Error::bad_request(format!(
                "Only the first {MAX_RESULTS} results of a source can be read. Narrow the query."
            )));
        }
        if self.identifier(query).is_some() {
            return match self.entry(query).await {
                Err(Error::NotFound(_)) => Ok(Page::default()),
                found => Ok(page.cut(vec![found?])),
            };
        }
        match self {
            Self::Orcid => orcid::search(query, page).await,
            Self::Crossref => crossref::search(query, page).await,
            Self::DataCite => datacite::search(query, page).await,
            Self::Arxiv => arxiv::search(query, page).await,
            Self::PubMed => pubmed::search(query, page).await,
        }
    }

    pub async fn entry(self, id: &str) -> Result<Entry> {
        let missing = || Error::NotFound(format!("{self} has no entry {id}"));
        let id = self.identifier(id).ok_or_else(missing)?;
        let found = match self {
            Self::Orcid => orcid::entry(id).await,
            Self::Crossref => crossref::entry(id).await,
            Self::DataCite => datacite::entry(id).await,
            Self::Arxiv => arxiv::entry(id).await,
            Self::PubMed => pubmed::entry(id).await,
        };
        found?.ok_or_else(missing)
    }

    /// The source's identifier in a text, which may be its URL.
    fn identifier(self, text: &str) -> Option<&str> {
        let pattern = match self {
            Self::Crossref | Self::DataCite => {
                return Some(formats::citation::bare_doi(text)).filter(|doi| !doi.is_empty());
            }
            Self::Orcid => r"^(?:https?://orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])$",
            Self::Arxiv => {
                r"^(?i:arxiv:|https?://arxiv\.org/abs/)?((?:\d{4}\.\d{4,5}|[a-z-]+(?:\.[A-Z]{2})?/\d{7})(?:v\d+)?)$"
            }
            Self::PubMed => r"^(?i:pmid: ?)?(\d{1,9})$",
        };
        Some(regex_lite::Regex::new(pattern).ok()?.captures(text.trim())?.get(1)?.as_str())
    }
}
