//! A description in the terms of schema.org, as JSON-LD.

use serde_json::{Value, json};

use crate::{
    json::pruned,
    text,
    work::{File, Person, Work},
};

const BRIEF_AUTHORS: usize = 30;
const BRIEF_KEYWORDS: usize = 20;
const BRIEF_FILES: usize = 10;

#[derive(Clone, Copy)]
enum Length {
    Whole,
    /// Only as much as a page can carry.
    Brief,
}

impl Length {
    fn limit(self, when_brief: usize) -> usize {
        match self {
            Self::Whole => usize::MAX,
            Self::Brief => when_brief,
        }
    }

    fn cut(self, text: &str, bytes_when_brief: usize) -> String {
        text::cut(text, self.limit(bytes_when_brief))
    }
}

/// The description with nothing cut short.
pub fn whole(site_name: &str, work: &Work, files: &[File]) -> Value {
    description(site_name, work, files, Length::Whole)
}

/// A brief description for a `<script>` element. With no `<`, nothing in it can end that element.
pub fn for_page(site_name: &str, work: &Work, files: &[File]) -> String {
    description(site_name, work, files, Length::Brief).to_string().replace('<', r"\u003c")
}

fn description(site_name: &str, work: &Work, files: &[File], length: Length) -> Value {
    let mut description = json!({
        "@context": "https://schema.org",
        "@type": work.genre.schema,
        "@id": work.identifier,
        "url": work.url,
        "name": length.cut(&work.title, 1000),
        "description": length.cut(&work.summary, 1500),
    });
    if !work.is_creative() {
        return pruned(description);
    }
    let doi_url = length.cut(&work.doi_url(), 300);
    if doi_url != work.identifier {
        description["sameAs"] = json!(doi_url);
    }
    let authors = work.authors.iter().take(length.limit(BRIEF_AUTHORS));
    description["author"] = authors.map(|author| person(author, length)).collect();
    description["datePublished"] = json!(work.date);
    description["inLanguage"] = json!(work.language);
    let keywords = work.keywords().take(length.limit(BRIEF_KEYWORDS));
    description["keywords"] = keywords.map(|word| length.cut(word, 100)).collect();
    description["publisher"] = named("Organization", &work.publisher, length);
    description["provider"] = named("Organization", site_name, length);
    description["isPartOf"] = named("CreativeWork", &work.container, length);
    description["license"] = json!(length.cut(&work.licence, 500));
    if !files.is_empty() {
        description["isAccessibleForFree"] = json!(files.iter().any(|file| file.is_open));
    }
    let (files_key, file_type) = match work.genre.schema {
        "Dataset" => ("distribution", "DataDownload"),
        _ => ("encoding", "MediaObject"),
    };
    let open_files = files.iter().filter(|file| file.is_open).take(length.limit(BRIEF_FILES));
    description[files_key] = open_files.map(|file| download(file, file_type)).collect();
    pruned(description)
}

fn person(person: &Person, length: Length) -> Value {
    pruned(json!({"@type": "Person", "@id": person.orcid, "name": length.cut(&person.name, 120)}))
}

fn named(kind: &str, name: &str, length: Length) -> Value {
    if name.is_empty() {
        return Value::Null;
    }
    json!({"@type": kind, "name": length.cut(name, 200)})
}

fn download(file: &File, kind: &str) -> Value {
    json!({
        "@type": kind,
        "name": file.name,
        "contentUrl": file.url,
        "encodingFormat": file.media_type,
        "contentSize": format!("{} B", file.size),
    })
}
