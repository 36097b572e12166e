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

#[test]
fn no_text_in_any_field_stops_a_reference() {
    let texts = [
        "",
        " ",
        "-",
        "'",
        "\"é",
        "10-é",
        "x–",
        "99999999999999999999",
        "1-99999999999",
        "0-0",
        "<i>ß",
        "$a{",
        "ǆ.",
        "図",
    ];
    let fields =
        ["title", "container-title", "volume", "issue", "page", "publisher", "DOI", "URL", "genre", "language"];
    for kind in ["article-journal", "chapter", "thesis"] {
        for text in texts {
            let mut work =
                json!({"id": "1", "type": kind, "author": [{"family": text, "given": text}, {"literal": text}]});
            for field in fields {
                work[field] = json!(text);
            }
            assert_eq!(written(work).len(), 3);
        }
    }
}
