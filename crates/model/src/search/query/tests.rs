use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn parsed(query: &str) -> Node {
    // Carrel knows no small words of Latin.
    parsed_in("la", query)
}

fn parsed_in(languages: &str, query: &str) -> Node {
    parse(query, &|name| ["title", "dc.title", "year"].contains(&name), &languages.parse().unwrap())
}

fn word(text: &str) -> Node {
    Node::anywhere(text, Match::Words)
}

fn in_field(field: &str, text: &str) -> Node {
    Node::Text(Text { field: Some(field.into()), text: text.into(), how: Match::Words })
}

fn not(node: Node) -> Node {
    Node::Not(Box::new(node))
}

fn depth(node: &Node) -> usize {
    match node {
        Node::Text(_) | Node::Range { .. } => 1,
        Node::Not(inner) => 1 + depth(inner),
        Node::All(parts) | Node::Any(parts) => 1 + parts.iter().map(depth).max().unwrap_or(0),
    }
}

#[test]
fn not_binds_before_and_which_binds_before_or() {
    let expected = Node::Any(vec![word("a"), Node::All(vec![not(word("b")), word("c")])]);
    for query in ["a OR NOT b AND c", "a || -b && c", "a OR (!b +c)"] {
        assert_eq!(parsed(query), expected, "{query}");
    }
}

#[test]
fn operators_are_whole_words_in_capitals() {
    assert_eq!(parsed("a or ORCID"), Node::All(vec![word("a"), word("or"), word("ORCID")]));
    assert_eq!(parsed("well-known"), word("well-known"));
}

#[test]
fn a_field_applies_to_all_of_its_group() {
    let either = Node::Any(vec![in_field("title", "a"), in_field("title", "b c")]);
    assert_eq!(parsed(r#"title:(a OR "b c") d"#), Node::All(vec![either, word("d")]));
}

#[test]
fn a_colon_in_prose_names_no_field() {
    assert_eq!(parsed("title: life"), Node::All(vec![word("title:"), word("life")]));
    assert_eq!(parsed("other:life"), word("other:life"));
    assert_eq!(parsed("dc.title: life"), in_field("dc.title", "life"));
}

#[test]
fn a_star_makes_a_prefix_only_outside_quotes() {
    assert_eq!(parsed("bee*"), Node::anywhere("bee", Match::Prefix));
    assert_eq!(parsed(r#""bee*""#), word("bee"));
    assert_eq!(parsed("*"), Node::All(Vec::new()));
}

#[test]
fn a_tilde_makes_a_word_fuzzy_and_a_phrase_loose() {
    for (query, edits) in [("bee~", 2), ("bee~1", 1), ("bee~9", 2), ("bee~0.8", 1)] {
        assert_eq!(parsed(query), Node::anywhere("bee", Match::Fuzzy { edits, similar: Vec::new() }));
    }
    assert_eq!(parsed(r#""a b"~3"#), Node::anywhere("a b", Match::Near(3)));
    assert_eq!(parsed(r#""a b"~99999999999999999999"#), Node::anywhere("a b", Match::Near(MAX_DISTANCE)));
    for text in ["10~20", "a~b", "~5"] {
        assert_eq!(parsed(text), word(text));
    }
}

#[test]
fn small_words_are_left_out_beside_others() {
    let kept = |query| parsed_in("en, es", query).texts().iter().map(|text| &*text.text).collect::<Vec<_>>().join(" ");
    let cases = [
        ("The history of la abeja", "history abeja"),
        ("A HISTORY OF BEES", "HISTORY BEES"),
        ("A study of vitamin A", "study vitamin A"),
        ("A study of IT", "study IT"),
        ("bees OR the", "bees"),
        ("title:(the bees)", "bees"),
        ("the (bees", "(bees"),
        ("to be or not to be", "to be or not to be"),
        (r#"+the "of" title:on bees"#, "the of on bees"),
        ("the -bees", "the bees"),
        ("the year:2020", "the 2020"),
    ];
    for (query, expected) in cases {
        assert_eq!(kept(query), expected, "{query}");
    }
}

#[test]
fn a_backslash_makes_the_next_character_plain() {
    assert_eq!(parsed(r"a\ b\(c"), word("a b(c"));
    assert_eq!(parsed(r#""a \" b""#), word("a \" b"));
    assert_eq!(parsed(r"a\"), word("a"));
}

#[test]
fn a_range_has_open_and_excluded_ends() {
    let range = Range { from: Some("1990".into()), to: None, includes_from: false, includes_to: true };
    assert_eq!(parsed(r#"year:{"1990" TO *]"#), Node::Range { field: "year".into(), range });
    assert_eq!(Range::parse("[1990 2000]"), None);
}

#[test]
fn broken_syntax_is_plain_words() {
    assert_eq!(parsed("(a OR b"), Node::All(vec![word("(a"), word("b")]));
    assert_eq!(parsed(r#"a "b"#), Node::All(vec![word("a"), word("\"b")]));
    assert_eq!(parsed(""), Node::All(Vec::new()));
}

#[test]
fn nesting_past_the_limit_is_plain_words() {
    let nested = |levels| format!("{}a{}", "(".repeat(levels), ")".repeat(levels));
    assert_eq!(parsed(&nested(MAX_DEPTH - 1)), word("a"));
    for levels in [MAX_DEPTH, 100_000] {
        assert_eq!(parsed(&nested(levels)), Node::All(vec![word(&nested(levels))]));
    }
}

#[test]
fn words_past_the_limit_are_left_out() {
    assert_eq!(parsed(&"a ".repeat(5 * MAX_WORDS)), Node::All(vec![word("a"); MAX_WORDS]));
}

fn trees() -> impl Strategy<Value = Node> {
    let leaves = prop_oneof![
        "[a-zé]{1,3}( [a-z]{1,3})?".prop_map(|text| word(&text)),
        "[a-z]{1,3}".prop_map(|text| in_field("title", &text)),
    ];
    leaves.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            inner.clone().prop_map(not),
            prop::collection::vec(inner.clone(), 2..4).prop_map(Node::All),
            prop::collection::vec(inner, 2..4).prop_map(Node::Any),
        ]
    })
}

fn written(node: &Node) -> String {
    let group =
        |parts: &[Node], operator| format!("({})", parts.iter().map(written).collect::<Vec<_>>().join(operator));
    match node {
        Node::Text(Text { field: Some(field), text, .. }) => format!("{field}:{text}"),
        Node::Text(Text { text, .. }) => format!("\"{text}\""),
        Node::Not(inner) => format!("NOT {}", written(inner)),
        Node::All(parts) => group(parts, " AND "),
        Node::Any(parts) => group(parts, " OR "),
        Node::Range { .. } => panic!("no range is generated"),
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_written_tree_parses_to_itself(tree in trees()) {
        prop_assert_eq!(parsed(&written(&tree)), tree);
    }

    #[test]
    fn any_text_gives_a_tree_within_the_limits(query in r#"(OR |AND |NOT |title:| TO |[-+!()\[\]{}"\\* aé]|\PC){0,60}"#) {
        // Each level of brackets can add an `Any` and an `All`.
        prop_assert!(depth(&parsed(&query)) <= 2 * MAX_DEPTH + 1);
    }
}
