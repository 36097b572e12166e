//! Reads the files that reference managers write, and holds what all outside records share.

use model::{Error, Metadata, Result, fields};

use crate::{bibtex, encoding::decode, ris, text::joined};

/// A larger file is not read as a reference.
pub const MAX_BYTES: usize = 512 << 10;

/// The one reference in a BibTeX or RIS file, or `None` for a file of another kind.
pub fn read(file_name: &str, bytes: &[u8]) -> Result<Option<Metadata>> {
    let extension = file_name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default();
    let text = || decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let mut records = match extension.as_str() {
        "bib" | "bibtex" => bibtex::records(&text())
            .map_err(|cause| Error::unprocessable(format!("{file_name} cannot be read: {cause}")))?,
        "ris" => ris::records(&text()),
        // Some managers export both as .txt.
        "txt" | "" => match records_of_either_format(&text()) {
            Some(records) => records,
            None => return Ok(None),
        },
        _ => return Ok(None),
    };
    if records.len() != 1 {
        let count = records.len();
        return Err(Error::unprocessable(format!(
            "{file_name} has {count} references, and a draft is made from exactly one"
        )));
    }
    Ok(records.pop())
}

/// `None` for a text that is neither RIS nor BibTeX, which is an ordinary file.
fn records_of_either_format(text: &str) -> Option<Vec<Metadata>> {
    // BibTeX starts with an entry or a comment, and RIS with `TY` or a line on its provider.
    if !text.trim_start().starts_with(['@', '%', 'T', 'P']) {
        return None;
    }
    let mut records = ris::records(text);
    if records.is_empty() {
        records = bibtex::records(text).ok()?;
    }
    if records.is_empty() { None } else { Some(records) }
}

/// "Family, Given", or whichever there is.
pub fn person(family: &str, given: &str) -> String {
    joined(&[family.trim(), given.trim()], ", ")
}

/// Adds the first and the last page of a range such as `10--20`.
pub fn push_pages(metadata: &mut Metadata, range: &str) {
    let pages = range.split(['-', '–', '—']).filter(|page| !page.trim().is_empty());
    for (field, page) in [fields::START_PAGE, fields::END_PAGE].into_iter().zip(pages) {
        metadata.push_tidied(field, page);
    }
}

#[cfg(test)]
mod tests;
