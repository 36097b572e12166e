//! PubMed, through NCBI's E-utilities: one request for the ids, and one for their records.

use formats::citation;
use model::{
    Error, Metadata, Result,
    paging::{Page, PageRequest},
};
use roxmltree::Node;

use crate::{
    Entry,
    Source::PubMed,
    markup::{self, all, content, first},
};

async fn call(utility: &str, parameters: &[(&str, &str)]) -> Result<String> {
    let parameters = [&[("db", "pubmed"), ("retmode", "xml"), ("tool", "carrel")], parameters].concat();
    Ok(PubMed.get(&format!("/entrez/eutils/{utility}.fcgi"), &parameters, "application/xml").await?.unwrap_or_default())
}

pub(crate) async fn search(query: &str, page: &PageRequest) -> Result<Page<Entry>> {
    let parameters = [
        ("term", query),
        ("retstart", &page.offset().to_string()),
        ("retmax", &page.size.to_string()),
        ("sort", "relevance"),
    ];
    let xml = call("esearch", &parameters).await?;
    let document = markup::parse(PubMed, &xml)?;
    if let Some(error) = all(document.root_element(), "ERROR").pop() {
        return Err(PubMed.failed(content(error)));
    }
    let total = PubMed.total(first(document.root_element(), "Count").parse().ok())?;
    let ids: Vec<_> = all(document.root_element(), "IdList/Id").into_iter().map(content).collect();
    Ok(Page { total, entries: if ids.is_empty() { Vec::new() } else { records(&ids.join(",")).await? } })
}

pub(crate) async fn entry(id: &str) -> Result<Option<Entry>> {
    match records(id).await {
        // An id that was never given can be refused as malformed.
        Err(Error::BadRequest(_)) => Ok(None),
        found => Ok(found?.pop()),
    }
}

async fn records(ids: &str) -> Result<Vec<Entry>> {
    results(&call("efetch", &[("id", ids)]).await?)
}

pub(crate) fn results(xml: &str) -> Result<Vec<Entry>> {
    let document = markup::parse(PubMed, xml)?;
    if !document.root_element().has_tag_name("PubmedArticleSet") {
        return Err(PubMed.failed("it sent no records"));
    }
    Ok(document.root_element().children().filter_map(describe).collect())
}

fn describe(record: Node) -> Option<Entry> {
    // A part of a book has no `Article`, but the same elements one level up.
    let about = all(record, "MedlineCitation").pop().or(all(record, "BookDocument").pop())?;
    let (article, kind) = all(about, "Article").pop().map_or((about, "Book chapter"), |article| (article, "Article"));
    let id = first(about, "PMID");
    let mut metadata = Metadata::default();
    let issued = all(article, "Journal/JournalIssue/PubDate").pop().or(all(article, "Book/PubDate").pop());
    let issued = issued
        .map(|date| ["MedlineDate", "Year", "Month", "Day"].map(|part| first(date, part)).join(" "))
        .unwrap_or_default();
    let labelled =
        |part: Node| part.attribute("Label").map_or(content(part), |label| format!("{label}: {}", content(part)));
    let doi =
        all(record, "PubmedData/ArticleIdList/ArticleId").into_iter().find(|id| id.attribute("IdType") == Some("doi"));
    let single = [
        ("dc.identifier.other", format!("PMID:{id}")),
        ("dc.identifier.doi", doi.map(content).unwrap_or_default()),
        ("dc.type", kind.into()),
        ("dc.title", all(article, "ArticleTitle").pop().map_or(first(article, "Book/BookTitle"), content)),
        ("dc.date.issued", formats::dates::from_parts(issued.split([' ', '-']).filter(|part| !part.is_empty()))),
        (
            "dc.description.abstract",
            all(article, "Abstract/AbstractText").into_iter().map(labelled).collect::<Vec<_>>().join(" "),
        ),
        ("dc.relation.ispartof", first(article, "Journal/Title")),
        ("dc.identifier.issn", first(article, "Journal/ISSN")),
        ("oaire.citation.volume", first(article, "Journal/JournalIssue/Volume")),
        ("oaire.citation.issue", first(article, "Journal/JournalIssue/Issue")),
    ];
    for (field, value) in &single {
        metadata.push_tidied(field, value);
    }
    for author in all(article, "AuthorList/Author") {
        let family = first(author, "LastName") + &first(author, "CollectiveName");
        metadata.push_tidied("dc.contributor.author", &citation::person(&family, &first(author, "ForeName")));
    }
    for keyword in all(about, "KeywordList/Keyword") {
        metadata.push_tidied("dc.subject", &content(keyword));
    }
    Some(Entry { source: PubMed, id, metadata })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::assert_metadata;

    fn entry_of(xml: &str) -> Entry {
        describe(markup::document(xml).unwrap().root_element()).unwrap()
    }

    #[test]
    fn an_article_becomes_metadata() {
        let xml = r#"<PubmedArticle>
            <MedlineCitation><PMID>42</PMID><Article>
                <Journal><JournalIssue>
                    <PubDate><Year>2024</Year><Month>Mar</Month></PubDate>
                </JournalIssue></Journal>
                <ArticleTitle><i>Strix</i> at night</ArticleTitle>
                <Abstract><AbstractText Label="AIM">To count.</AbstractText><AbstractText>Many.</AbstractText></Abstract>
                <AuthorList><Author><LastName>Author</LastName><ForeName>A</ForeName></Author></AuthorList>
            </Article></MedlineCitation>
            <PubmedData><ArticleIdList><ArticleId IdType="doi">10.5555/c</ArticleId></ArticleIdList></PubmedData>
        </PubmedArticle>"#;
        assert_metadata(
            &entry_of(xml),
            &[
                ("dc.identifier.other", "PMID:42"),
                ("dc.identifier.doi", "10.5555/c"),
                ("dc.type", "Article"),
                ("dc.title", "Strix at night"),
                ("dc.date.issued", "2024-03"),
                ("dc.description.abstract", "AIM: To count. Many."),
                ("dc.contributor.author", "Author, A"),
            ],
        );
    }

    #[test]
    fn a_part_of_a_book_without_a_title_has_the_books() {
        let xml = "<PubmedBookArticle><BookDocument><PMID>43</PMID>
            <Book><BookTitle>Owls</BookTitle><PubDate><Year>2020</Year></PubDate></Book>
        </BookDocument></PubmedBookArticle>";
        assert_metadata(
            &entry_of(xml),
            &[
                ("dc.identifier.other", "PMID:43"),
                ("dc.type", "Book chapter"),
                ("dc.title", "Owls"),
                ("dc.date.issued", "2020"),
            ],
        );
    }
}
