use std::collections::BTreeMap;

use proptest::prelude::*;
use serde_json::json;

use super::{
    document::{Document, tag},
    highlight::highlights,
    query,
    tally::{Counter, pack},
    terms,
    words::words,
};
use crate::{
    config::{
        ConfigFile,
        search::{Fields, Search},
    },
    fields::{ISSUED, SUBJECT, TITLE},
    testing::{metadata, seeded},
};

const SEARCH: &str = r#"
    text = { high = ["dc.title"], medium = [], highlighted = [] }
    filters = [
        { name = "year", fields = ["dc.date.*"], type = "date" },
        { name = "topic", fields = ["dc.subject"], type = "hierarchical" },
    ]
    sorts = []
    browses = []
    configurations = [{ names = ["default"], covers = "archive", sorts = [] }]
"#;

fn folded(text: &str) -> Vec<String> {
    words(text).map(|word| word.folded).collect()
}

fn marked(query: &str, title: &str) -> Option<String> {
    let query = query::parse(query, &|name| name.contains('.'));
    let mut found = highlights(&query, &metadata(&[(TITLE, title)]), &Fields(vec![TITLE.into()]));
    found.remove(TITLE)?.pop()
}

#[test]
fn words_have_no_case_accents_or_punctuation() {
    assert_eq!(folded("L'Été, Straße—CO₂ e\u{301}a"), ["l", "ete", "strasse", "co2", "ea"]);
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
    let mut document = Document::default();
    document.add(&search.text, TITLE, "Bees");
    document.add(&search.text, SUBJECT, "wax");
    let [high, medium, low, forms, by_field] = document.columns();
    assert_eq!([high, medium, low], ["bee _ ", "", "wax _ "]);
    assert_eq!(forms, format!("{}bees bees", tag(TITLE)));
    assert_eq!(by_field, format!("{}bee _ {}wax _ ", tag(TITLE), tag(SUBJECT)));
}

#[test]
fn dates_give_years_and_days_and_trees_give_their_branches() {
    let item = metadata(&[(ISSUED, "2020-3-4T10:00"), (ISSUED, "unknown"), (SUBJECT, "Art::Film")]);
    let expected = json!([
        ["topic", "art", "Art", ""],
        ["topic", "art::film", "Art::Film", ""],
        ["year", "2020", "2020", ""],
        ["year/day", "2020-03-04", "2020-03-04", ""],
    ]);
    assert_eq!(json!(terms::of(&Search::parse(SEARCH).unwrap(), &item)), expected);
}

#[test]
fn a_date_has_as_many_parts_as_are_valid() {
    for (text, date) in
        [("987", "0987"), ("2020/Sept/7", "2020-09-07"), ("2020-13-01", "2020"), ("2020-1-32", "2020-01"), ("0", "")]
    {
        assert_eq!(terms::date(text), date);
    }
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
    fn marking_adds_nothing_but_marks(text in "[abé図<>&\" ]{0,40}") {
        let text = format!("{text} a");
        let html = marked(r#"a OR b* OR "a b" OR 図"#, &text).unwrap();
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
