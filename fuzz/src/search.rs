//! Queries, and the words, keys, dates, names and highlights that are taken from metadata.

use std::sync::LazyLock;

use formats::{dates, genres, identifiers, names};
use model::{
    Metadata,
    config::{
        ConfigFile,
        search::{Fields, Search},
    },
    fields,
    language::Languages,
    search::{
        document::{Document, FileWords},
        highlight::Highlighter,
        query::{self, Match},
        spellings,
    },
};

use crate::survives;

static SETTINGS: LazyLock<Search> = LazyLock::new(|| Search::parse(Search::DEFAULT).unwrap());

thread_local! {
    static LANGUAGES: Languages = "hu, tr, ar, el, fr, en".parse().unwrap();
}

pub fn feed(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    LANGUAGES.with(|languages| as_words(&text, languages));
    survives((identifiers::any(&text), identifiers::handle(&text), names::read(&text), genres::named(&text)));

    let date = dates::iso(&text);
    assert!([0, 4, 7, 10].contains(&date.len()));
    assert_eq!(dates::iso(&date), date);
    survives((dates::is_impossible(&text), dates::sort_key(&text)));
}

fn as_words(text: &str, languages: &Languages) {
    let query = query::parse(text, &|name| name.contains('.'), languages);
    survives((query::Range::parse(text), FileWords::of(text, languages), languages.alphabet().key(text)));
    Document::new(&SETTINGS.text, languages).add(fields::TITLE, text);

    // Tokens go into full-text queries unescaped.
    for token in spellings::of(text, &Match::Prefix, languages).iter().flat_map(|spelling| &spelling.tokens) {
        assert!(!token.is_empty() && !token.contains(['"', '\'', ' ', '\\', '*', '\0']));
    }

    // A highlight is HTML, whose only tags are its own.
    let mut metadata = Metadata::default();
    metadata.push(fields::TITLE, text);
    let highlighter = Highlighter::new(&query, languages);
    let in_title = highlighter.in_metadata(&metadata, &Fields(vec![fields::TITLE.into()]));
    for marked in in_title.into_values().flatten().chain(highlighter.in_file(text)) {
        assert!(!marked.replace("<em>", "").replace("</em>", "").contains(['<', '>']));
    }
}
