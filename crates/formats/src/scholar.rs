//! The `citation_` tags that Google Scholar and reference managers read.

use crate::{
    text,
    work::{File, Work},
};

const AUTHORS: usize = 100;
const KEYWORDS: usize = 20;

/// The formats that DSpace's UI takes for a work's text, where it has several files.
const TEXT_FORMATS: [&str; 6] = [
    "application/pdf",
    "application/postscript",
    "application/msword",
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "application/rtf",
    "application/epub+zip",
];

/// The open file that is the work's text, as DSpace's UI picks it: the primary one, the only one, or the first document.
pub fn full_text<'a>(files: &'a [File<'a>], primary: Option<&'a File<'a>>) -> Option<&'a File<'a>> {
    let only = files.first().filter(|_| files.len() == 1);
    let documents = files.iter().filter(|file| TEXT_FORMATS.contains(&file.media_type));
    primary.into_iter().chain(only).chain(documents).find(|file| file.is_open)
}

/// The name and the content of each `<meta>` tag for a work's page. `text` is what [`full_text`] has picked.
pub fn tags(work: &Work, text: Option<&File>) -> Vec<(&'static str, String)> {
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
        ("citation_pdf_url", text.map_or("", |file| file.url)),
    ]);
    let limit = |name| if name == "citation_author" { 120 } else { 1000 };
    tags.into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| (name, text::cut(value, limit(name))))
        .collect()
}
