//! The `citation_` tags that Google Scholar and reference managers read.

use crate::{
    text,
    work::{File, Work},
};

const AUTHORS: usize = 100;
const KEYWORDS: usize = 20;

/// The name and the content of each `<meta>` tag for a work's page.
pub fn tags(work: &Work, files: &[File]) -> Vec<(&'static str, String)> {
    if !work.is_creative() {
        return Vec::new();
    }
    let (container, publisher) = match work.genre.ris {
        "JOUR" => ("citation_journal_title", "citation_publisher"),
        "CPAPER" => ("citation_conference_title", "citation_publisher"),
        "CHAP" => ("citation_inbook_title", "citation_publisher"),
        "THES" => ("citation_series_title", "citation_dissertation_institution"),
        "RPRT" => ("citation_series_title", "citation_technical_report_institution"),
        _ => ("citation_series_title", "citation_publisher"),
    };
    // Scholar takes a whole date or a year.
    let date = if work.date.len() == 10 { work.date.replace('-', "/") } else { work.year().into() };
    let keywords = work.keywords().take(KEYWORDS).collect::<Vec<_>>().join("; ");
    let pdf = files.iter().find(|file| file.is_open && file.media_type == "application/pdf");
    let mut tags = vec![("citation_title", work.title.as_str())];
    tags.extend(work.authors.iter().take(AUTHORS).map(|author| ("citation_author", author.name.as_str())));
    tags.extend([
        ("citation_publication_date", date.as_str()),
        (container, &work.container),
        ("citation_volume", &work.volume),
        ("citation_issue", &work.issue),
        ("citation_firstpage", &work.first_page),
        ("citation_lastpage", &work.last_page),
        (publisher, &work.publisher),
        ("citation_isbn", &work.isbn),
        ("citation_issn", &work.issn),
        ("citation_doi", &work.doi),
        ("citation_language", work.language.as_deref().unwrap_or_default()),
        ("citation_keywords", &keywords),
        ("citation_abstract_html_url", &work.url),
        ("citation_pdf_url", pdf.map_or("", |pdf| pdf.url)),
    ]);
    let limit = |name| if name == "citation_author" { 120 } else { 1000 };
    tags.into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| (name, text::cut(value, limit(name))))
        .collect()
}
