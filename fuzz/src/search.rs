//! Queries, and the words, terms and highlights that are taken from metadata.

use std::sync::LazyLock;

use model::{
    Metadata,
    config::{
        ConfigFile,
        search::{Fields, Search},
    },
    fields,
    search::{document::Document, highlight::highlights, query, terms, words::words},
    text,
};

use crate::survives;

static SETTINGS: LazyLock<Search> = LazyLock::new(|| Search::parse(Search::DEFAULT).unwrap());

pub fn feed(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let query = query::parse(&text, &|name| name.contains('.'));
    query.free_texts(&mut Vec::new());
    survives((query::Range::parse(&text), Document::of_file(&text), text::sort_key(&text)));

    // Words go into full-text queries unescaped.
    for stem in words(&text).map(|word| word.stem()) {
        assert!(!stem.is_empty() && !stem.contains(['"', '\'', ' ', '\\', '*', '\0']));
    }

    let mut metadata = Metadata::default();
    for field in [fields::TITLE, fields::AUTHOR, fields::ISSUED] {
        metadata.push(field, &*text);
    }
    survives(terms::of(&SETTINGS, &metadata));

    // A highlight is HTML, whose only tags are its own.
    for marked in highlights(&query, &metadata, &Fields(vec![fields::TITLE.into()])).values().flatten() {
        assert!(!marked.replace("<em>", "").replace("</em>", "").contains(['<', '>']));
    }

    let date = terms::date(&text);
    assert!([0, 4, 7, 10].contains(&date.len()));
    assert_eq!(terms::date(&date), date);
}
