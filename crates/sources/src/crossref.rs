//! Crossref's REST API.

use formats::citation;
use model::{
    Metadata, Result,
    paging::{Page, PageRequest},
};
use serde_json::Value;

use crate::{
    Entry,
    Source::Crossref,
    fetch::{list, segment, text},
    markup::plain,
};

/// A whole record has its references too, which can be most of it.
const WANTED: &str =
    "DOI,type,title,subtitle,author,editor,issued,abstract,publisher,container-title,volume,issue,page,ISSN,ISBN";

pub(crate) async fn search(query: &str, page: &PageRequest) -> Result<Page<Entry>> {
    let parameters = [
        ("query", query),
        ("offset", &page.offset().to_string()),
        ("rows", &page.size.to_string()),
        ("select", WANTED),
    ];
    results(&Crossref.json("/works", &parameters).await?.unwrap_or_default())
}

pub(crate) fn results(reply: &Value) -> Result<Page<Entry>> {
    let found = &reply["message"];
    Ok(Page {
        total: Crossref.total(found["total-results"].as_u64())?,
        entries: list(&found["items"]).iter().map(describe).collect::<Result<_>>()?,
    })
}

pub(crate) async fn entry(doi: &str) -> Result<Option<Entry>> {
    Crossref.json(&format!("/works/{}", segment(doi)), &[]).await?.map(|found| describe(&found["message"])).transpose()
}

fn describe(work: &Value) -> Result<Entry> {
    let doi = work["DOI"].as_str().ok_or_else(|| Crossref.failed("a record has no DOI"))?;
    let mut metadata = Metadata::default();
    let issued = list(&work["issued"]["date-parts"][0]).iter().map(Value::to_string).collect::<Vec<_>>();
    let single = [
        ("dc.identifier.doi", doi),
        ("dc.type", formats::genres::in_forms(text(&work["type"]))),
        ("dc.title", &plain(text(&work["title"][0]))),
        ("dc.title.alternative", &plain(text(&work["subtitle"][0]))),
        ("dc.date.issued", &formats::dates::from_parts(issued.iter().map(String::as_str))),
        ("dc.description.abstract", &plain(text(&work["abstract"]))),
        ("dc.publisher", text(&work["publisher"])),
        ("dc.relation.ispartof", &plain(text(&work["container-title"][0]))),
        ("oaire.citation.volume", text(&work["volume"])),
        ("oaire.citation.issue", text(&work["issue"])),
    ];
    for (field, value) in single {
        metadata.push_tidied(field, value);
    }
    citation::push_pages(&mut metadata, text(&work["page"]));
    for (field, key) in [("dc.contributor.author", "author"), ("dc.contributor.editor", "editor")] {
        for named in list(&work[key]) {
            let family = named["family"].as_str().unwrap_or(text(&named["name"]));
            metadata.push_tidied(field, &citation::person(family, text(&named["given"])));
        }
    }
    for (field, key) in [("dc.identifier.issn", "ISSN"), ("dc.identifier.isbn", "ISBN")] {
        for number in list(&work[key]) {
            metadata.push_tidied(field, text(number));
        }
    }
    Ok(Entry { source: Crossref, id: doi.into(), metadata })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::tests::assert_metadata;

    #[test]
    fn a_work_becomes_metadata() {
        let work = json!({
            "DOI": "10.5555/a",
            "type": "journal-article",
            "title": ["<i>Strix</i> at night"],
            "issued": {"date-parts": [[2024, 3]]},
            "page": "7-19",
            "author": [{"family": "Author", "given": "A."}, {"name": "The Owl Group"}],
            "ISSN": ["0000-0000"],
        });
        assert_metadata(
            &describe(&work).unwrap(),
            &[
                ("dc.identifier.doi", "10.5555/a"),
                ("dc.type", "Article"),
                ("dc.title", "Strix at night"),
                ("dc.date.issued", "2024-03"),
                ("oaire.citation.startPage", "7"),
                ("oaire.citation.endPage", "19"),
                ("dc.contributor.author", "Author, A."),
                ("dc.contributor.author", "The Owl Group"),
                ("dc.identifier.issn", "0000-0000"),
            ],
        );
    }

    #[test]
    fn a_work_without_a_doi_is_a_failure_of_the_source() {
        assert!(matches!(describe(&json!({"title": ["Owls"]})), Err(model::Error::Unavailable(_))));
    }
}
