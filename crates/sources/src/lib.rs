//! Clients of the outside services that records can be imported from.

mod arxiv;
mod crossref;
mod datacite;
mod fetch;
pub mod markup;
mod orcid;
mod pubmed;

use futures::future::LocalBoxFuture;
use model::{
    Error, Metadata, Result,
    metadata::TITLE,
    named_enum,
    paging::{Page, PageRequest},
};
use platform::variables;

/// The most entries to ask a source for at once. ORCID is reported to fail on larger pages.
pub const MAX_PAGE_SIZE: u64 = 100;
/// None of the services pages reliably past its first 10,000 results.
const MAX_RESULTS: u64 = 9_999;

named_enum! {
    /// An outside service that records can be imported from.
    Source {
        /// The register of researchers.
        Orcid = "orcid",
        /// The DOI agency for articles and books.
        Crossref = "crossref",
        /// The DOI agency for research data and other works.
        DataCite = "datacite",
        /// The server of preprints.
        Arxiv = "arxiv",
        /// The index of biomedical literature.
        PubMed = "pubmed",
    }
}

/// A record that a source has: a work, or a person.
pub struct Entry {
    /// The service that it came from.
    pub source: Source,
    /// Its identifier there, such as a DOI.
    pub id: String,
    /// What the source says of it, in DSpace's fields. They need not all be in the site's registry.
    pub metadata: Metadata,
}

impl Entry {
    /// What to call it in a list: its title, or else its identifier.
    pub fn display(&self) -> &str {
        self.metadata.first(TITLE).unwrap_or(&self.id)
    }
}

impl Source {
    /// The sources that the variable `external_sources` lists, in its order.
    pub fn enabled() -> Result<Vec<Self>> {
        let known = |name: String| {
            Self::from_name(&name)
                .ok_or_else(|| Error::misconfigured(format!("`external_sources` has the unknown {name}")))
        };
        variables::list("external_sources")?.into_iter().map(known).collect()
    }

    /// The enabled source with this name. Any other name is 404.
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

    /// Searches the source. If the query is one of the source's identifiers, only that record is found.
    pub fn search<'a>(self, query: &'a str, page: &'a PageRequest) -> LocalBoxFuture<'a, Result<Page<Entry>>> {
        Box::pin(async move {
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
        })
    }

    /// Fetches one record by its identifier or its URL. An unknown or malformed one is 404.
    pub fn entry(self, id: &str) -> LocalBoxFuture<'_, Result<Entry>> {
        Box::pin(async move {
            let missing = || Error::NotFound(format!("{self} has no entry {id}"));
            let id = &*self.identifier(id).ok_or_else(missing)?;
            let found = match self {
                Self::Orcid => orcid::entry(id).await,
                Self::Crossref => crossref::entry(id).await,
                Self::DataCite => datacite::entry(id).await,
                Self::Arxiv => arxiv::entry(id).await,
                Self::PubMed => pubmed::entry(id).await,
            };
            found?.ok_or_else(missing)
        })
    }

    /// The records in a reply that lists some. It makes no request, so the fuzzer can call it.
    pub fn records_in(self, reply: &str) -> Result<Vec<Entry>> {
        let json = || serde_json::from_str(reply).map_err(|cause| self.failed(cause));
        Ok(match self {
            Self::Orcid => orcid::results(&json()?)?.entries,
            Self::Crossref => crossref::results(&json()?)?.entries,
            Self::DataCite => datacite::results(&json()?)?.entries,
            Self::Arxiv => arxiv::results(reply)?.entries,
            Self::PubMed => pubmed::results(reply)?,
        })
    }

    /// The source's identifier in a text, which may be its URL.
    fn identifier(self, text: &str) -> Option<String> {
        let pattern = match self {
            Self::Crossref | Self::DataCite => return formats::identifiers::doi(text),
            Self::Orcid => r"^(?:https?://orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])$",
            Self::Arxiv => {
                r"^(?i:arxiv:|https?://arxiv\.org/abs/)?((?:\d{4}\.\d{4,5}|[a-z-]+(?:\.[A-Z]{2})?/\d{7})(?:v\d+)?)$"
            }
            Self::PubMed => r"^(?i:pmid: ?)?(\d{1,9})$",
        };
        // The patterns are constants, and a test shows that each compiles.
        Some(regex_lite::Regex::new(pattern).ok()?.captures(text.trim())?.get(1)?.as_str().into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Asserts that the entry has exactly these values. Those of one field must be in order.
    pub(crate) fn assert_metadata(entry: &Entry, expected: &[(&str, &str)]) {
        let mut found = Vec::new();
        for field in entry.metadata.fields() {
            found.extend(entry.metadata.values(field).iter().map(|value| (field, value.value.as_str())));
        }
        let mut expected = expected.to_vec();
        expected.sort_by_key(|(field, _)| *field);
        found.sort_by_key(|(field, _)| *field);
        assert_eq!(found, expected);
    }

    #[test]
    fn an_identifier_is_told_from_a_query() {
        let cases = [
            (Source::Crossref, "https://doi.org/10.5555/a", Some("10.5555/a")),
            (Source::DataCite, "10 ways", None),
            (Source::Orcid, "https://orcid.org/0000-0000-0000-000X", Some("0000-0000-0000-000X")),
            (Source::Arxiv, " arXiv:2401.00001v2 ", Some("2401.00001v2")),
            (Source::Arxiv, "math.GT/0309001", Some("math.GT/0309001")),
            (Source::PubMed, "PMID: 42", Some("42")),
            (Source::PubMed, "42 owls", None),
        ];
        for (source, text, expected) in cases {
            assert_eq!(source.identifier(text).as_deref(), expected, "{text}");
        }
    }
}
