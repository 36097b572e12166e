//! The attributes of a DOI in DataCite's REST API.

use model::{Metadata, fields, search::terms};
use serde_json::{Value, json};

/// DataCite's code for a required value that is not available.
const UNAVAILABLE: &str = "(:unav)";

/// What DataCite requires beside an item's metadata.
pub struct Facts<'a> {
    /// The page that the DOI leads to.
    pub url: &'a str,
    /// Stands for the publisher of a work that names none.
    pub site_name: &'a str,
    /// Gives the year of a work that has no date.
    pub last_modified: &'a str,
}

/// The description of an item that is sent with its DOI.
pub fn attributes(metadata: &Metadata, facts: &Facts) -> Value {
    let mut dates = texts(metadata, &[fields::ISSUED, fields::ACCESSIONED]);
    dates.push(facts.last_modified);
    let abstracts: Vec<_> = texts(metadata, &[fields::ABSTRACT])
        .into_iter()
        .map(|text| json!({"description": text, "descriptionType": "Abstract"}))
        .collect();
    let kind = metadata.first(fields::TYPE);
    json!({
        "url": facts.url,
        "creators": required("name", &texts(metadata, &[fields::AUTHOR, fields::CREATOR])),
        "titles": required("title", &texts(metadata, &[fields::TITLE])),
        "publisher": metadata.first(fields::PUBLISHER).unwrap_or(facts.site_name),
        "publicationYear": dates.into_iter().find_map(year),
        "types": {"resourceTypeGeneral": general_type(kind.unwrap_or_default()), "resourceType": kind},
        "subjects": objects("subject", &texts(metadata, &[fields::SUBJECT])),
        "descriptions": abstracts,
    })
}

fn texts<'a>(metadata: &'a Metadata, fields: &[&str]) -> Vec<&'a str> {
    fields.iter().flat_map(|field| metadata.values(field)).map(|value| value.value.as_str()).collect()
}

/// A list with an object for each text, which has it under `key`.
fn objects(key: &str, texts: &[&str]) -> Value {
    texts.iter().map(|text| json!({key: text})).collect()
}

fn required(key: &str, texts: &[&str]) -> Value {
    if texts.is_empty() { objects(key, &[UNAVAILABLE]) } else { objects(key, texts) }
}

fn year(date: &str) -> Option<u16> {
    terms::date(date).get(..4)?.parse().ok()
}

/// DataCite's type for an entry of the default list of types.
fn general_type(kind: &str) -> &'static str {
    match kind {
        "Article" => "JournalArticle",
        "Book" => "Book",
        "Book chapter" => "BookChapter",
        "Thesis" => "Dissertation",
        "Preprint" => "Preprint",
        "Technical Report" => "Report",
        "Working Paper" | "Presentation" => "Text",
        "Dataset" => "Dataset",
        "Software" => "Software",
        "Image" | "Image, 3-D" | "Map" => "Image",
        "Video" | "Animation" => "Audiovisual",
        recording if recording.starts_with("Recording") => "Sound",
        _ => "Other",
    }
}
