use proptest::{
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};
use serde_json::json;

use super::*;

/// Each style's reference, with stars around italics.
fn written(work: Value) -> Vec<String> {
    let piece = |piece: Piece| if piece.is_italic { format!("*{}*", piece.text) } else { piece.text };
    references(work).unwrap().into_iter().map(|one| one.pieces.into_iter().map(piece).collect()).collect()
}

#[test]
fn an_article_is_cited_in_each_style() {
    let article = json!({
        "id": "1",
        "type": "article-journal",
        "title": "Bees and wasps",
        "author": [{"family": "Müller", "given": "Ada"}, {"literal": "World Bee Council"}],
        "issued": {"date-parts": [[2020, 3, 4]]},
        "container-title": "Insects",
        "volume": "3",
        "issue": "2",
        "page": "10-20",
        "DOI": "10.5072/bees",
    });
    let expected = [
        "Müller, A., & World Bee Council. (2020). Bees and wasps. *Insects*, *3*(2), 10–20. https://doi.org/10.5072/bees",
        "Müller, Ada, and World Bee Council. 2020. “Bees and Wasps.” *Insects* 3 (2): 10–20. https://doi.org/10.5072/bees.",
        "Müller, Ada, and World Bee Council. “Bees and Wasps.” *Insects*, vol. 3, no. 2, Mar. 2020, pp. 10–20, \
         https://doi.org/10.5072/bees.",
    ];
    assert_eq!(written(article), expected);
}

#[test]
fn of_thousands_of_authors_apa_names_the_last() {
    let authors: Vec<_> = (1..=3000).map(|number| json!({"family": format!("N{number}"), "given": "A"})).collect();
    let apa = written(json!({"id": "1", "type": "book", "title": "T", "author": authors})).remove(0);
    assert!(apa.contains("N19, A., … N3000, A. (n.d.)"), "{apa}");
}

/// Full of what Hayagriva gives a meaning: numbers, ranges, quotes, markup, and letters whose case changes their length.
const AWKWARD: &str =
    r#"([0-9]{1,3}|99999999999|[-–,& .:?'"“{}$<>/\\]|<i>|</i>|<span class="nocase">|[aAxé図ßǆİŉ]|the |\u{301}){0,6}"#;
const TEXT_FIELDS: [&str; 10] =
    ["title", "container-title", "volume", "issue", "page", "publisher", "DOI", "URL", "genre", "language"];

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// A panic in the library would take the item's page with it.
    #[test]
    fn no_text_in_any_field_stops_a_reference(
        kind in select(["article-journal", "chapter", "thesis", "book", "report", "dataset", "speech"].as_slice()),
        texts in prop::collection::vec(AWKWARD, TEXT_FIELDS.len()),
        names in prop::collection::vec(AWKWARD, 4),
    ) {
        let people = json!([{"family": names[0], "given": names[1], "suffix": names[2]}, {"literal": names[3]}]);
        let mut work = json!({"id": "1", "type": kind, "author": people, "editor": people});
        for (field, text) in TEXT_FIELDS.iter().zip(texts) {
            work[field] = json!(text);
        }
        prop_assert_eq!(written(work).len(), 3);
    }
}
