//! A description in the terms of schema.org.

use serde_json::{Value, json};

use super::{
    pruned,
    work::{Person, Work},
};
use crate::{
    item::{AUTHORS, KEYWORDS, files::File},
    site::Site,
    text,
};

/// `is_brief` keeps it to what a page can carry.
fn description(site: &Site, work: &Work, files: &[File], is_brief: bool) -> Value {
    let most = |number: usize| if is_brief { number } else { usize::MAX };
    let cut = |text: &str, bytes| text::cut(text, most(bytes));
    let named = |kind: &str, name: &str| (!name.is_empty()).then(|| json!({"@type": kind, "name": cut(name, 200)}));
    let person =
        |person: &Person| pruned(json!({"@type": "Person", "@id": person.orcid, "name": cut(&person.name, 120)}));
    let (files_key, file_type) =
        if work.genre.schema == "Dataset" { ("distribution", "DataDownload") } else { ("encoding", "MediaObject") };
    let file = |file: &File| json!({"@type": file_type, "name": file.name, "contentUrl": file.url, "encodingFormat": file.media_type, "contentSize": format!("{} B", file.size)});
    let mut description = json!({
        "@context": "https://schema.org",
        "@type": work.genre.schema,
        "@id": work.identifier,
        "url": work.url,
        "name": cut(&work.title, 1000),
        "description": cut(&work.summary, 1500),
    });
    let of_work = json!({
        "sameAs": Some(cut(&work.doi_url(), 300)).filter(|url| *url != work.identifier),
        "author": work.authors.iter().take(most(AUTHORS)).map(person).collect::<Vec<_>>(),
        "datePublished": work.date,
        "inLanguage": work.language,
        "keywords": work.keywords().take(most(KEYWORDS)).map(|word| cut(word, 100)).collect::<Vec<_>>(),
        "publisher": named("Organization", &work.publisher),
        "provider": named("Organization", &site.name),
        "isPartOf": named("CreativeWork", &work.container),
        "license": cut(&work.licence, 500),
        "isAccessibleForFree": (!files.is_empty()).then(|| files.iter().any(|file| file.is_open)),
        files_key: files.iter().filter(|file| file.is_open).take(most(10)).map(file).collect::<Vec<_>>(),
    });
    if let (Some(members), Value::Object(more)) = (description.as_object_mut(), of_work)
        && work.is_creative()
    {
        members.extend(more);
    }
    pruned(description)
}

pub fn whole(site: &Site, work: &Work, files: &[File]) -> Value {
    description(site, work, files, false)
}

/// With no `<`, nothing in it can end the element that holds it.
pub fn for_page(site: &Site, work: &Work, files: &[File]) -> String {
    description(site, work, files, true).to_string().replace('<', r"\u003c")
}
