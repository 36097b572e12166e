//! DataCite's REST API.

use formats::citation;
use model::{
    Metadata, Result,
    paging::{Page, PageRequest},
};
use serde_json::Value;

use crate::{
    Entry,
    Source::DataCite,
    fetch::{list, segment, text},
    markup::plain,
};

pub(crate) async fn search(query: &str, page: &PageRequest) -> Result<Page<Entry>> {
    // These have a meaning in DataCite's queries, and a pasted title would be refused for them.
    let words = query.replace(|c| "+-=&|><!(){}[]^\"~*?:\\/".contains(c), " ");
    let parameters = [
        ("query", words.as_str()),
        ("page[number]", &(page.number + 1).to_string()),
        ("page[size]", &page.size.to_string()),
        ("sort", "relevance"),
    ];
    let found = DataCite.json("/dois", &parameters).await?.unwrap_or_default();
    Ok(Page {
        total: DataCite.total(found["meta"]["total"].as_u64())?,
        entries: list(&found["data"]).iter().map(describe).collect::<Result<_>>()?,
    })
}

pub(crate) async fn entry(doi: &str) -> Result<Option<Entry>> {
    DataCite.json(&format!("/dois/{}", segment(doi)), &[]).await?.map(|found| describe(&found["data"])).transpose()
}

fn describe(record: &Value) -> Result<Entry> {
    let (work, mut metadata) = (&record["attributes"], Metadata::default());
    let doi = work["doi"].as_str().ok_or_else(|| DataCite.failed("a record has no DOI"))?;
    let year = work["publicationYear"].to_string();
    let issued = list(&work["dates"])
        .iter()
        .find(|date| date["dateType"] == "Issued")
        .map_or(year.trim_matches('"'), |date| text(&date["date"]));
    let single = [
        ("dc.identifier.doi", doi),
        ("dc.type", citation::work_type(text(&work["types"]["resourceTypeGeneral"]))),
        ("dc.date.issued", &citation::date(issued.split(['-', 'T', '/']))),
        ("dc.publisher", work["publisher"].as_str().unwrap_or(text(&work["publisher"]["name"]))),
        ("dc.language.iso", text(&work["language"])),
    ];
    single.into_iter().for_each(|(field, value)| metadata.push_tidied(field, value));
    for title in list(&work["titles"]) {
        let field = if metadata.first("dc.title").is_none() { "dc.title" } else { "dc.title.alternative" };
        metadata.push_tidied(field, &plain(text(&title["title"])));
    }
    for description in list(&work["descriptions"]) {
        let field =
            if description["descriptionType"] == "Abstract" { "dc.description.abstract" } else { "dc.description" };
        metadata.push_tidied(field, &plain(text(&description["description"])));
    }
    list(&work["creators"])
        .iter()
        .for_each(|creator| metadata.push_tidied("dc.contributor.author", text(&creator["name"])));
    list(&work["subjects"]).iter().for_each(|subject| metadata.push_tidied("dc.subject", text(&subject["subject"])));
    Ok(Entry { source: DataCite, id: doi.into(), metadata })
}
