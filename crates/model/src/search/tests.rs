use std::collections::BTreeMap;

use proptest::prelude::*;

use super::{
    document::{Document, FileWords, tag, title_token},
    highlight::Highlighter,
    query::{self, Match},
    similar, spellings,
    tally::{Counter, pack},
    words::words,
};
use crate::{
    config::{
        ConfigFile,
        search::{Fields, Search},
    },
    fields::{SUBJECT, TITLE},
    language::Languages,
    testing::{metadata, seeded},
};

const SEARCH: &str = r#"
    text = { high = ["dc.title"], medium = [], highlighted = [] }
    filters = []
    sorts = []
    browses = []
    configurations = [{ names = ["default"], covers = "archive", sorts = [] }]
"#;

fn folded(text: &str) -> Vec<String> {
    words(text).map(|word| word.folded).collect()
}

fn english() -> Languages {
    "en".parse().unwrap()
}

fn marked(query: &str, title: &str) -> Option<String> {
    let languages = english();
    let query = query::parse(query, &|name| name.contains('.'), &languages);
    let fields = Fields(vec![TITLE.into()]);
    Highlighter::new(&query, &languages).in_metadata(&metadata(&[(TITLE, title)]), &fields).remove(TITLE)?.pop()
}

fn passages(query: &str, text: &str) -> Vec<String> {
    let languages = english();
    Highlighter::new(&query::parse(query, &|name| name.contains('.'), &languages), &languages).in_file(text)
}

#[test]
fn words_have_no_case_accents_or_punctuation() {
    assert_eq!(folded("L'Été, Straße—CO₂ e\u{301}a"), ["l", "ete", "strasse", "co2", "ea"]);
    assert_eq!(folded("Miller’s <i>caf&eacute;</i> R&D"), ["miller", "cafe", "r", "d"]);
}

#[test]
fn each_character_is_a_word_in_a_script_without_spaces() {
    assert_eq!(folded("abc図書館def"), ["abc", "図", "書", "館", "def"]);
}

#[test]
fn only_words_of_english_letters_are_stemmed() {
    let stems: Vec<_> = words("Libraries running 1990s").map(|word| word.stem()).collect();
    assert_eq!(stems, ["librari", "run", "1990s"]);
}

#[test]
fn a_document_ranks_its_fields_and_parts_its_values() {
    let search = Search::parse(SEARCH).unwrap();
    let languages = english();
    let mut document = Document::new(&search.text, &languages);
    document.add(TITLE, "Bees");
    document.add(SUBJECT, "wax");
    let [high, medium, low, forms, by_field] = document.columns();
    assert_eq!([high, medium, low], [&format!("bee _ {} ", title_token(" BEES")), "", "wax _ "]);
    assert_eq!(forms, format!("{}bees bees", tag(TITLE)));
    assert_eq!(by_field, format!("{}bee _ {}wax _ ", tag(TITLE), tag(SUBJECT)));
}

#[test]
fn a_file_has_its_stems_in_order_and_each_other_form_once() {
    let FileWords { stems, forms } = FileWords::of("E-mail bees, bees, canciones", &"es".parse().unwrap());
    assert_eq!(stems, "e mail bee bee cancion ");
    assert_eq!(forms, "bees · canciones · email");
}

#[test]
fn a_query_has_the_tokens_of_entries_that_are_yet_to_be_rewritten() {
    for (text, old_token) in [("مكتبة", "مكتبة"), ("שלום", "שלום"), ("도서", "\u{1103}\u{1169}\u{1109}\u{1165}")]
    {
        let found = spellings::of(text, &Match::Words, &english());
        assert!(found.iter().any(|spelling| spelling.tokens == [old_token]), "{text}");
    }
    assert_eq!(spellings::of("Étés", &Match::Words, &english()).len(), 1);
}

#[test]
fn a_slip_is_one_edit() {
    for slip in ["darwn", "darwinn", "darvin", "dawrin"] {
        assert_eq!(similar::distance(slip, "darwin", 2), Some(1));
    }
    assert_eq!(similar::distance("dorwn", "darwin", 1), None);
    for slip in ["arwin", "adrwin", "tarwin", "xdarwin"] {
        assert!(similar::with_other_starts(slip).contains(&"darwin".into()), "{slip}");
    }
}

#[test]
fn variants_and_near_words_are_marked() {
    assert_eq!(marked("email", "An e-mail").unwrap(), "An <em>e-mail</em>");
    assert_eq!(marked("covid", "COVID19").unwrap(), "<em>COVID</em>19");
    assert_eq!(marked("Mueller's", "Müller").unwrap(), "<em>Müller</em>");
    assert_eq!(marked(r#""bee red"~2"#, "red wild bee").unwrap(), "<em>red</em> wild <em>bee</em>");
}

#[test]
fn a_file_shows_its_first_passages_with_a_match() {
    let filler = "Nothing is here. ".repeat(400);
    let text = format!("{filler}A <happy>\nbee. {filler}Happiness. {filler}Happy again.");
    let found = passages("happy", &text);
    assert_eq!(found.len(), 2);
    assert!(found[0].contains("A &lt;<em>happy</em>&gt; bee.") && found[0].len() < 500, "{found:?}");
    assert!(found[1].contains("<em>Happiness</em>"));
    assert!(passages("dc.title:happy -bee", &text).is_empty());
}

#[test]
fn stems_phrases_and_prefixes_are_marked() {
    assert_eq!(marked("bee", "Bees & <wasps>").unwrap(), "<em>Bees</em> &amp; &lt;wasps&gt;");
    assert_eq!(marked(r#""red bee""#, "bee red bee").unwrap(), "bee <em>red bee</em>");
    assert_eq!(marked("hon*", "phone honey").unwrap(), "phone <em>honey</em>");
}

#[test]
fn words_that_are_negated_or_for_another_field_are_not_marked() {
    assert_eq!(marked("-bee", "bee"), None);
    assert_eq!(marked("dc.subject:bee", "bee"), None);
}

#[test]
fn a_long_value_is_cut_around_its_first_match() {
    let html = marked("bee", &format!("{}bee{}", "a ".repeat(500), " z".repeat(500))).unwrap();
    assert!(html.starts_with("a a a a a a a a <em>bee</em> z"), "{html}");
    assert!(html.len() < 420, "{html}");
}

#[test]
fn the_highest_place_and_id_survive_packing() {
    let id = (1 << 30) - 1;
    let mut counter = Counter::of([63].into_iter());
    counter.add(pack(63, id).collect::<String>().as_bytes());
    assert_eq!(counter.finish().at(63), [(id as u32, 1)]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn words_come_in_order_and_are_safe_in_a_full_text_query(text in r"(\PC|[ '⑴½ŉ\u{301}]){0,40}") {
        let mut done = 0;
        for word in words(&text) {
            prop_assert!(word.span.start >= done && text.get(word.span.clone()).is_some());
            prop_assert!(!word.stem().is_empty());
            prop_assert!(word.stem().chars().all(|c| !c.is_ascii() || c.is_ascii_alphanumeric()));
            done = word.span.end;
        }
    }

    #[test]
    fn no_spelling_can_break_a_full_text_query(text in r"(\PC|[ '⑴½ŉä1A-]|&#34;|<i>){0,20}") {
        for spelling in spellings::of(&text, &Match::Prefix, &"ar, de, tr, el, fr, hi".parse().unwrap()) {
            for token in spelling.tokens {
                prop_assert!(!token.is_empty() && token.chars().all(|c| !c.is_ascii() || c.is_ascii_alphanumeric()));
            }
        }
    }

    #[test]
    fn marking_adds_nothing_but_marks(text in "[abé図<>&\" ]{0,40}") {
        let text = format!("{text} a");
        let html = marked(r#"+a OR b* OR "a b" OR 図"#, &text).unwrap();
        let unmarked = html.replace("<em>", "").replace("</em>", "");
        prop_assert!(!unmarked.contains(['<', '>', '"']));
        let plain = unmarked.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&");
        prop_assert_eq!(plain, text);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..seeded() })]

    /// The lengths fall on both sides of the point at which the counter changes from a list to a table.
    #[test]
    fn counting_packed_terms_equals_plain_counting(
        batches in prop::collection::vec(prop::collection::vec(prop_oneof![0..50_u32, 0..300_000_u32], 0..3000), 1..5),
    ) {
        let place_of = |id: u32| [0, 7, 59][id as usize % 3];
        let mut counter = Counter::of([0, 59].into_iter());
        let mut expected = BTreeMap::new();
        for ids in batches {
            let packed: String = ids.iter().flat_map(|id| pack(place_of(*id), (*id).into())).collect();
            counter.add(packed.as_bytes());
            for id in ids {
                *expected.entry(id).or_insert(0) += 1;
            }
        }
        let tally = counter.finish();
        for place in [0, 59] {
            let counts: Vec<(u32, u32)> = expected.clone().into_iter().filter(|(id, _)| place_of(*id) == place).collect();
            prop_assert_eq!(tally.at(place), counts);
        }
        prop_assert!(tally.at(7).is_empty());
    }
}

#[test]
fn a_passage_is_found_under_each_spelling_of_its_word() {
    let pairs = [("mueller", "Müller"), ("email", "e\u{2010}mail"), ("cafe", "caf&eacute;"), ("co2", "CO<sub>2")];
    for (query, written) in pairs {
        let found = passages(query, &format!("Ask ﷺ about {written} today"));
        assert!(found.iter().any(|passage| passage.contains("about <em>")), "{query}");
    }
}
