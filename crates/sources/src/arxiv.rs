//! arXiv's query API, which answers in Atom.

use model::{
    Error, Metadata, Result,
    paging::{Page, PageRequest},
};
use roxmltree::Node;

use crate::{
    Entry,
    Source::Arxiv,
    markup::{self, all, first},
};

pub(crate) async fn search(query: &str, page: &PageRequest) -> Result<Page<Entry>> {
    let words: Vec<_> = query
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(|word| format!("all:{word}"))
        .collect();
    feed(&[
        ("search_query", &words.join(" AND ")),
        ("start", &page.offset().to_string()),
        ("max_results", &page.size.to_string()),
    ])
    .await
}

pub(crate) async fn entry(id: &str) -> Result<Option<Entry>> {
    Ok(feed(&[("id_list", id)]).await?.entries.pop())
}

async fn feed(parameters: &[(&str, &str)]) -> Result<Page<Entry>> {
    let xml = Arxiv.get("/api/query", parameters, "application/atom+xml").await?.unwrap_or_default();
    results(&xml)
}

pub(crate) fn results(xml: &str) -> Result<Page<Entry>> {
    let document = markup::parse(Arxiv, xml)?;
    let entries = all(document.root_element(), "entry");
    // An error comes as a feed with one entry.
    if let Some(error) = entries.iter().find(|entry| first(**entry, "id").contains("/api/errors")) {
        return Err(Error::bad_request(format!(
            "The source arxiv did not accept the query: {}",
            first(*error, "summary")
        )));
    }
    let total = Arxiv.total(first(document.root_element(), "totalResults").trim().parse().ok())?;
    Ok(Page { total, entries: entries.into_iter().filter_map(describe).collect() })
}

fn describe(entry: Node) -> Option<Entry> {
    let url = first(entry, "id");
    let mut metadata = Metadata::default();
    let id = url.split_once("/abs/")?.1.trim();
    let single = [
        ("dc.identifier.other", format!("arXiv:{id}")),
        ("dc.type", "Preprint".into()),
        ("dc.title", first(entry, "title")),
        ("dc.date.issued", formats::dates::from_parts(first(entry, "published").split(['-', 'T']))),
        ("dc.description.abstract", first(entry, "summary")),
        ("dc.identifier.doi", first(entry, "doi")),
        ("dc.identifier.citation", first(entry, "journal_ref")),
    ];
    for (field, value) in &single {
        metadata.push_tidied(field, value);
    }
    // arXiv does not say which part of a name is the family's.
    all(entry, "author")
        .into_iter()
        .for_each(|author| metadata.push_tidied("dc.contributor.author", &first(author, "name")));
    for term in all(entry, "category").iter().filter_map(|category| category.attribute("term")) {
        metadata.push_tidied("dc.subject", term);
    }
    Some(Entry { source: Arxiv, id: id.into(), metadata })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::assert_metadata;

    #[test]
    fn an_atom_entry_becomes_a_preprint() {
        let xml = r#"<entry xmlns="http://www.w3.org/2005/Atom">
            <id>http://arxiv.org/abs/2401.00001v2</id>
            <title>Owls
                at night</title>
            <published>2024-01-05T10:00:00Z</published>
            <author><name>A. Author</name></author>
            <category term="q-bio.PE"/>
        </entry>"#;
        let entry = describe(markup::document(xml).unwrap().root_element()).unwrap();
        assert_eq!(entry.id, "2401.00001v2");
        assert_metadata(
            &entry,
            &[
                ("dc.identifier.other", "arXiv:2401.00001v2"),
                ("dc.type", "Preprint"),
                ("dc.title", "Owls at night"),
                ("dc.date.issued", "2024-01-05"),
                ("dc.contributor.author", "A. Author"),
                ("dc.subject", "q-bio.PE"),
            ],
        );
    }
}
