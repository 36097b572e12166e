//! DataCite's REST API.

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
    results(&DataCite.json("/dois", &parameters).await?.unwrap_or_default())
}

pub(crate) fn results(found: &Value) -> Result<Page<Entry>> {
    Ok(Page {
        total: DataCite.total(found["meta"]["total"].as_u64())?,
        entries: list(&found["data"]).iter().map(describe).collect::<Result<_>>()?,
    })
}

pub(crate) async fn entry(doi: &str) -> Result<Option<Entry>> {
    DataCite.json(&format!("/dois/{}", segment(doi)), &[]).await?.map(|found| describe(&found["data"])).transpose()
}

fn describe(record: &Value) -> Result<Entry> {
    let work = &record["attributes"];
    let mut metadata = Metadata::default();
    let doi = work["doi"].as_str().ok_or_else(|| DataCite.failed("a record has no DOI"))?;
    let year = work["publicationYear"].to_string();
    let issued = list(&work["dates"])
        .iter()
        .find(|date| date["dateType"] == "Issued")
        .map_or(year.trim_matches('"'), |date| text(&date["date"]));
    let single = [
        ("dc.identifier.doi", doi),
        ("dc.type", formats::genres::in_forms(text(&work["types"]["resourceTypeGeneral"]))),
        ("dc.date.issued", &formats::dates::from_parts(issued.split(['-', 'T', '/']))),
        ("dc.publisher", work["publisher"].as_str().unwrap_or(text(&work["publisher"]["name"]))),
        ("dc.language.iso", text(&work["language"])),
    ];
    for (field, value) in single {
        metadata.push_tidied(field, value);
    }
    for title in list(&work["titles"]) {
        let field = if metadata.first("dc.title").is_none() { "dc.title" } else { "dc.title.alternative" };
        metadata.push_tidied(field, &plain(text(&title["title"])));
    }
    for description in list(&work["descriptions"]) {
        let field =
            if description["descriptionType"] == "Abstract" { "dc.description.abstract" } else { "dc.description" };
        metadata.push_tidied(field, &plain(text(&description["description"])));
    }
    for creator in list(&work["creators"]) {
        metadata.push_tidied("dc.contributor.author", text(&creator["name"]));
    }
    for subject in list(&work["subjects"]) {
        metadata.push_tidied("dc.subject", text(&subject["subject"]));
    }
    Ok(Entry { source: DataCite, id: doi.into(), metadata })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::tests::assert_metadata;

    #[test]
    fn a_record_becomes_metadata() {
        let record = json!({"attributes": {
            "doi": "10.5555/b",
            "types": {"resourceTypeGeneral": "Dataset"},
            "publicationYear": 2023,
            "dates": [{"dateType": "Created", "date": "2020"}, {"dateType": "Issued", "date": "2023-06-01"}],
            "publisher": {"name": "An Archive"},
            "titles": [{"title": "Owl counts"}, {"title": "Eulen"}],
            "descriptions": [{"descriptionType": "Abstract", "description": "Counts."}, {"description": "By ear."}],
            "creators": [{"name": "Author, A."}],
        }});
        assert_metadata(
            &describe(&record).unwrap(),
            &[
                ("dc.identifier.doi", "10.5555/b"),
                ("dc.type", "Dataset"),
                ("dc.date.issued", "2023-06-01"),
                ("dc.publisher", "An Archive"),
                ("dc.title", "Owl counts"),
                ("dc.title.alternative", "Eulen"),
                ("dc.description.abstract", "Counts."),
                ("dc.description", "By ear."),
                ("dc.contributor.author", "Author, A."),
            ],
        );
    }

    #[test]
    fn without_a_date_of_issue_the_year_is_taken() {
        for year in [json!(2023), json!("2023")] {
            let entry = describe(&json!({"attributes": {"doi": "10.5555/b", "publicationYear": year}})).unwrap();
            assert_eq!(entry.metadata.first("dc.date.issued"), Some("2023"));
        }
    }
}
