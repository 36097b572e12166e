//! ORCID's public API, version 3.0.

use formats::citation;
use model::{
    Metadata, Result,
    metadata::TITLE,
    paging::{Page, PageRequest},
};
use serde_json::Value;

use crate::{
    Entry,
    Source::Orcid,
    fetch::{list, text},
};

pub(crate) async fn search(query: &str, page: &PageRequest) -> Result<Page<Entry>> {
    // The query is Solr's, and ORCID answers its mistakes with 500, so only words are sent.
    let words = query.replace(|c: char| !c.is_alphanumeric() && c != '\'', " ").to_lowercase();
    select(&words.split_whitespace().collect::<Vec<_>>().join(" AND "), page).await
}

pub(crate) async fn entry(id: &str) -> Result<Option<Entry>> {
    Ok(select(&format!("orcid:{id}"), &PageRequest::first(1)).await?.entries.pop())
}

async fn select(query: &str, page: &PageRequest) -> Result<Page<Entry>> {
    let parameters = [("q", query), ("start", &page.offset().to_string()), ("rows", &page.size.to_string())];
    results(&Orcid.json("/v3.0/expanded-search/", &parameters).await?.unwrap_or_default())
}

pub(crate) fn results(found: &Value) -> Result<Page<Entry>> {
    Ok(Page {
        total: Orcid.total(found["num-found"].as_u64())?,
        entries: list(&found["expanded-result"]).iter().map(describe).collect(),
    })
}

fn describe(person: &Value) -> Entry {
    let [id, family, given] = ["orcid-id", "family-names", "given-names"].map(|key| text(&person[key]));
    let mut metadata = Metadata::default();
    let single = [
        (TITLE, citation::person(family, given)),
        ("person.familyName", family.into()),
        ("person.givenName", given.into()),
        ("person.identifier.orcid", id.into()),
        ("dc.identifier.uri", format!("https://orcid.org/{id}")),
    ];
    for (field, value) in &single {
        metadata.push_tidied(field, value);
    }
    for name in list(&person["institution-name"]) {
        metadata.push_tidied("person.affiliation.name", text(name));
    }
    Entry { source: Orcid, id: id.into(), metadata }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::tests::assert_metadata;

    #[test]
    fn a_person_with_one_name_has_it_as_the_title() {
        let person = json!({
            "orcid-id": "0000-0000-0000-000X",
            "given-names": "Author",
            "family-names": null,
            "institution-name": ["A University"],
        });
        assert_metadata(
            &describe(&person),
            &[
                ("dc.title", "Author"),
                ("person.givenName", "Author"),
                ("person.identifier.orcid", "0000-0000-0000-000X"),
                ("dc.identifier.uri", "https://orcid.org/0000-0000-0000-000X"),
                ("person.affiliation.name", "A University"),
            ],
        );
    }
}
