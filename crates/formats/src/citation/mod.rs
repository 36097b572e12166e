//! Reads the files that reference managers write, and holds what all outside records share.

mod bibtex;
mod ris;

use crate::encoding::decode;
pub use model::dates::date;
use model::{Error, Metadata, Result};

/// A larger file is not read as a reference.
pub const MAX_BYTES: usize = 512 << 10;

/// The one reference in a BibTeX or RIS file, or `None` for a file of another kind.
pub fn read(file_name: &str, bytes: &[u8]) -> Result<Option<Metadata>> {
    let extension = file_name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default();
    if !matches!(extension.as_str(), "bib" | "bibtex" | "ris" | "txt" | "") {
        return Ok(None);
    }
    let text = decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let records = match extension.as_str() {
        "bib" | "bibtex" => bibtex::records(&text),
        "ris" => Ok(ris::records(&text)),
        // Some managers export both as .txt.
        _ => {
            match Some(ris::records(&text)).filter(|found| !found.is_empty()).or_else(|| bibtex::records(&text).ok()) {
                Some(found) if !found.is_empty() && text.trim_start().starts_with(['@', '%', 'T', 'P']) => Ok(found),
                _ => return Ok(None),
            }
        }
    };
    match records.map_err(|cause| Error::unprocessable(format!("{file_name} cannot be read: {cause}")))? {
        mut records if records.len() == 1 => Ok(records.pop()),
        records => Err(Error::unprocessable(format!(
            "{file_name} has {} references, and a draft is made from exactly one",
            records.len()
        ))),
    }
}

/// The entry of the default list of types for what BibTeX, RIS, Crossref or DataCite call a work.
pub fn work_type(name: &str) -> &'static str {
    match name.to_lowercase().replace('-', "").as_str() {
        "article" | "jour" | "ejour" | "mgzn" | "journalarticle" | "inproceedings" | "conference" | "conf"
        | "cpaper" | "proceedingsarticle" | "conferencepaper" => "Article",
        "book" | "ebook" | "edbook" | "monograph" | "editedbook" | "proceedings" => "Book",
        "inbook" | "incollection" | "chap" | "echap" | "bookchapter" | "booksection" => "Book chapter",
        "thesis" | "phdthesis" | "mastersthesis" | "thes" | "dissertation" => "Thesis",
        "techreport" | "report" | "rprt" => "Technical Report",
        "dataset" | "data" => "Dataset",
        "software" | "comp" => "Software",
        "preprint" | "postedcontent" | "unpublished" | "unpb" => "Preprint",
        "image" | "figure" => "Image",
        "audiovisual" | "video" => "Video",
        _ => "Other",
    }
}

/// "Family, Given", or whichever there is.
pub fn person(family: &str, given: &str) -> String {
    [family.trim(), given.trim()].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

pub fn push_pages(metadata: &mut Metadata, range: &str) {
    let pages = range.split(['-', '–', '—']).filter(|page| !page.trim().is_empty());
    ["oaire.citation.startPage", "oaire.citation.endPage"]
        .into_iter()
        .zip(pages)
        .for_each(|(field, page)| metadata.push_tidied(field, page));
}

/// The DOI in a text that may be its URL, or nothing.
pub fn bare_doi(text: &str) -> &str {
    let text = text.trim();
    let starts = ["10.", "doi:", "http://doi.org/", "https://doi.org/", "http://dx.doi.org/", "https://dx.doi.org/"];
    let doi = text
        .find("10.")
        .filter(|_| starts.iter().any(|start| text.to_lowercase().starts_with(start)))
        .map(|start| &text[start..]);
    doi.filter(|doi| doi.contains('/') && !doi.contains(char::is_whitespace)).unwrap_or_default()
}
