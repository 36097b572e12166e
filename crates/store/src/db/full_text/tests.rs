use sql::{Dialect, Value};

use super::*;

/// The text for PostgreSQL, with each parameter shown in its place.
fn shown(sql: Sql) -> String {
    let statement = sql.render(Dialect::Postgresql).unwrap();
    let mut text = statement.text;
    for (index, parameter) in statement.parameters.iter().enumerate().rev() {
        let parameter = match &**parameter {
            Value::Text(text) => text.clone(),
            Value::Integer(number) => number.to_string(),
            other => panic!("{other:?} is bound"),
        };
        text = text.replace(&format!("?{}", index + 1), &format!("<{parameter}>"));
    }
    text
}

fn condition(expression: &str) -> String {
    shown(Words::OfFiles.matching_in_postgresql(expression))
}

#[test]
fn operators_and_brackets_keep_their_places() {
    assert_eq!(
        condition(r#"("owl" AND ("bat" OR "bats"*))"#),
        "((file_words.words @@ CAST(<'owl'> AS tsquery) AND (file_words.words @@ CAST(<'bat'> AS tsquery) \
         OR file_words.words @@ CAST(<'bats':*> AS tsquery))))"
    );
}

#[test]
fn a_phrase_needs_its_words_in_order() {
    assert_eq!(
        condition(r#""barn owl""#),
        "((file_words.words @@ CAST(<'barn' & 'owl'> AS tsquery) \
         AND strpos(' ' || file_words.stems, < barn owl >) > 0))"
    );
}

#[test]
fn the_last_word_of_a_prefix_may_go_on() {
    assert_eq!(
        shown(Words::OfIndexEntries.matching_in_postgresql(r#""barn ö"*"#)),
        "((listing_text.words @@ CAST(<'barn' & 'ö':*> AS tsquery) AND strpos(' ' || listing_text.high \
         || listing_text.medium || listing_text.low || listing_text.fields, < barn ö>) > 0))"
    );
}

#[test]
fn an_empty_phrase_matches_nothing() {
    assert_eq!(condition(r#"""*"#), "(FALSE)");
}

#[test]
fn an_operator_in_quotes_is_a_word() {
    assert_eq!(condition(r#""OR""#), "(file_words.words @@ CAST(<'OR'> AS tsquery))");
}

#[test]
fn near_words_may_be_in_any_order() {
    assert_eq!(
        condition(r#"NEAR("barn" "owl", 3)"#),
        "((file_words.words @@ CAST(<'barn' & 'owl'> AS tsquery) AND are_near(file_words.stems, <barn owl>, <3>)))"
    );
}

#[test]
fn each_of_several_phrases_counts_by_its_rarity() {
    let score = |expression| shown(Words::OfFiles.rank_in_postgresql(expression));
    assert_eq!(score(r#""bat"* OR NEAR("barn" "owl", 3)"#).matches("rarity(").count(), 3);
    assert!(score(r#""owl""#).contains("bm25_of(1 * occurrences(file_words.stems, < owl >)"));
    assert!(!score(r#""owl""#).contains("rarity("));
}
