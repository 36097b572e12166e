use model::{fields::*, text::one_line};
use proptest::prelude::*;

use super::*;
use crate::testing::{HOSTILE, article, metadata, seeded, texts, work};

fn reference(file_name: &str, text: &str) -> Metadata {
    read(file_name, text.as_bytes()).unwrap().unwrap()
}

fn refusal(file_name: &str, text: &str) -> String {
    read(file_name, text.as_bytes()).unwrap_err().into_cause().unwrap()
}

#[test]
fn an_article_comes_back_from_either_format() {
    let work = work(&article());
    for name in ["a.bib", "a.txt"] {
        assert_eq!(reference(name, &bibtex::entry(&work)), article());
    }
    for name in ["a.RIS", "a.txt"] {
        assert_eq!(reference(name, &ris::record(&work)), article());
    }
}

#[test]
fn a_thesis_has_a_school_and_a_body_stays_one_author() {
    let thesis = metadata(&[(TYPE, "Thesis"), (TITLE, "50%"), (AUTHOR, "Bees and Wasps"), (PUBLISHER, "Hive")]);
    let expected = r"@phdthesis{beesandwasps-5f2a,
  author = {{Bees and Wasps}},
  title = {{50\%}},
  school = {Hive},
  type = {Thesis},
  url = {https://example.org/handle/1/2},
}
";
    assert_eq!(bibtex::entry(&work(&thesis)), expected);
    assert_eq!(reference("a.bib", expected), thesis);
}

#[test]
fn bibtex_abbreviations_accents_and_styles_become_plain_text() {
    let text = r#"@string{j = "Insects"}
        @article{k, title = {On \emph{Apis}}, author = {Ada M{\"u}ller and others}, journal = j, year = 2020, month = mar}"#;
    let expected =
        [(TYPE, "Article"), (TITLE, "On Apis"), (AUTHOR, "Müller, Ada"), (PART_OF, "Insects"), (ISSUED, "2020-03")];
    assert_eq!(reference("a.bib", text), metadata(&expected));
}

#[test]
fn bibtex_that_refers_to_itself_ends() {
    let text = "@string{a = a} @book{k, title = a, crossref = {k}}";
    assert_eq!(texts(&reference("a.bib", text), TITLE), ["a"]);
}

#[test]
fn bibtex_that_would_grow_or_nest_without_end_is_refused() {
    let doubling: String = (0..40).map(|step| format!("@string{{s{} = s{step} # s{step}}}\n", step + 1)).collect();
    assert!(refusal("a.bib", &doubling).contains("too long"));
    let nested = format!("@book{{k, title = {}a{}}}", "{".repeat(60), "}".repeat(60));
    assert!(refusal("a.bib", &nested).contains("nested"));
}

#[test]
fn a_line_of_ris_without_a_tag_goes_on_with_the_value_before() {
    let read = reference("a.ris", "TY  - BOOK\rTI  - Bees\rand wasps\rKW  - one\rtwo\rSN  - 978-0-00-000000-2\rER  -");
    assert_eq!(texts(&read, TITLE), ["Bees and wasps"]);
    assert_eq!(texts(&read, SUBJECT), ["one", "two"]);
    assert_eq!(texts(&read, ISBN), ["978-0-00-000000-2"]);
}

#[test]
fn a_file_must_have_exactly_one_reference() {
    assert!(refusal("a.ris", "").contains("has 0 references"));
    assert!(refusal("a.txt", "@book{a, title = {A}} @book{b, title = {B}}").contains("has 2 references"));
}

#[test]
fn other_files_are_no_references() {
    assert_eq!(read("a.pdf", b"TY  - BOOK").unwrap(), None);
    assert_eq!(read("a.txt", b"To me@example.org").unwrap(), None);
}

#[test]
fn a_reference_is_read_in_the_encoding_that_it_was_saved_in() {
    let text = "TY  - BOOK\nTI  - Les abeilles d'été à Genève\n";
    let utf_16: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [&utf_16[..], &encoding_rs::WINDOWS_1252.encode(text).0] {
        assert_eq!(read("a.ris", bytes).unwrap(), Some(reference("a.ris", text)));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_title_comes_back_from_ris(title in HOSTILE) {
        let title = format!("a{title}");
        let written = ris::record(&work(&metadata(&[(TITLE, &title)])));
        prop_assert_eq!(reference("a.ris", &written).first(TITLE).map(str::to_owned), Some(one_line(&title)));
    }

    #[test]
    fn any_title_comes_back_from_bibtex(title in HOSTILE) {
        // TeX reads hyphens in a row as a dash.
        prop_assume!(!title.contains("--"));
        let title = format!("a{title}");
        let written = bibtex::entry(&work(&metadata(&[(TITLE, &title)])));
        prop_assert_eq!(reference("a.bib", &written).first(TITLE).map(str::to_owned), Some(one_line(&title)));
    }

    #[test]
    fn any_bibtex_is_read_or_refused_with_a_cause(value in HOSTILE) {
        let text = format!("@book{{k, author = {{{value}}}, title = {value}}}");
        match read("a.bib", text.as_bytes()) {
            Ok(found) => prop_assert!(found.is_some()),
            Err(error) => prop_assert!(error.into_cause().unwrap().starts_with("a.bib ")),
        }
    }
}
