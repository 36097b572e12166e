//! BibTeX and RIS files in any encoding, and the names, dates and DOIs that citations take from metadata.

use formats::{
    bibtex, citation, csl, ris, schema_org,
    work::{Identifiers, Work},
};
use model::{Metadata, fields};

use crate::unless_refused;

pub fn feed(input: &[u8]) {
    for file_name in ["a.bib", "a.ris", "a.txt"] {
        if let Some(Some(metadata)) = unless_refused(citation::read(file_name, input)) {
            cite(&metadata);
        }
    }

    let text = String::from_utf8_lossy(input);
    let named = [fields::TITLE, fields::AUTHOR, fields::ISSUED, fields::DOI, fields::ABSTRACT, fields::START_PAGE];
    let mut metadata = Metadata::default();
    for (field, value) in named.iter().cycle().zip(text.split('\0')) {
        metadata.push(field, value);
    }
    cite(&metadata);
}

/// Whatever an item holds, its citation is one reference, and its description cannot end a script element.
fn cite(metadata: &Metadata) {
    let url = String::from("https://example.org/a");
    let identifiers = Identifiers { uuid: "a".into(), url: url.clone(), permanent_url: url, own_doi: None };
    let work = Work::of(metadata, identifiers);
    citation_styles::references(csl::list(&work)[0].take()).unwrap();
    assert!(!schema_org::for_page("Site", &work, &[]).contains('<'));
    citation::read("a.bib", bibtex::entry(&work).as_bytes()).unwrap();
    citation::read("a.ris", ris::record(&work).as_bytes()).unwrap();
}
