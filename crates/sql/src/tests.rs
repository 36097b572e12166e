//! Tests of the macros, of rendering and of reading rows, as a caller uses them.

use std::cell::Cell;

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use crate::*;

/// Makes a property test try the same cases at each run.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..Config::default() }
}

fn text(sql: &Sql) -> String {
    sql.render(Dialect::Sqlite).unwrap().text
}

fn parameters(sql: &Sql) -> Vec<Value> {
    sql.render(Dialect::Sqlite).unwrap().parameters.iter().map(|value| Value::clone(value)).collect()
}

fn table(name: Literal, definition: Sql) -> Sql {
    Sql::recursive_table(name, literal!("id"), definition)
}

#[test]
fn takes_captured_named_and_positional_arguments() {
    let captured = String::from("a");
    let query = sql!("{} {named} {captured} {}", 1_i64, None::<i64>, named = captured == "a");
    assert_eq!(text(&query), "?1 ?2 ?3 ?4");
    assert_eq!(parameters(&query), [Value::Integer(1), Value::Integer(1), Value::Text(captured), Value::Null]);
}

#[test]
fn a_name_used_twice_is_evaluated_and_bound_once() {
    let calls = Cell::new(0_i64);
    assert_eq!(text(&sql!("{n} {n}", n = calls.replace(calls.get() + 1))), "?1 ?1");
    assert_eq!(calls.get(), 1);
}

#[test]
fn values_are_shared_by_identity_and_not_by_equality() {
    let shared = Sql::value(7_i64);
    assert_eq!(text(&sql!("{shared} {} {}", 7_i64, shared.clone())), "?1 ?2 ?1");
}

#[test]
fn writes_numbers_and_constants_inline() {
    let query = sql!("1 -{} {} {}", Sql::number(-5), Sql::constant("it's"), Sql::number_array([10, -2, 0]));
    assert_eq!(text(&query), "1 -(-5) 'it''s' '{10,-2,0}'");
}

#[test]
fn joins_and_appends() {
    let mut query = Sql::join(Vec::<Sql>::new(), literal!(", "));
    query.push(sql!(""));
    query.push(literal!(""));
    assert!(query.is_empty());
    query.push(sql!("\n  SELECT "));
    query.push(Sql::join(["a", "b"], literal!(", ")));
    assert_eq!(text(&query), "SELECT ?1, ?2");
}

#[test]
fn a_table_is_defined_once_with_the_tables_that_it_uses() {
    let inner = table(literal!("a"), sql!("SELECT {}", 1_i64));
    let outer = table(literal!("b"), sql!("SELECT id FROM {inner}"));
    assert_eq!(
        text(&sql!("SELECT {} FROM {outer}, {}", 2_i64, outer.clone())),
        "WITH RECURSIVE b (id) AS (SELECT id FROM a), a (id) AS (SELECT ?2) SELECT ?1 FROM b, b"
    );
}

#[test]
fn a_table_joins_the_statements_own_with() {
    let a = table(literal!("a"), sql!("SELECT 1"));
    let merged = "WITH RECURSIVE a (id) AS (SELECT 1), own AS (SELECT 2) SELECT * FROM a";
    assert_eq!(text(&sql!("WITH own AS (SELECT 2) SELECT * FROM {a}")), merged);
    assert_eq!(text(&sql!("\nWITH RECURSIVE own AS (SELECT 2) SELECT * FROM {a}")), merged);
}

#[test]
fn one_name_cannot_have_two_definitions() {
    let of_person = |id: i64| table(literal!("a"), sql!("SELECT {id}"));
    assert_eq!(text(&sql!("{} {}", of_person(1), of_person(1))), "WITH RECURSIVE a (id) AS (SELECT ?1) a a");
    let error = sql!("{} {}", of_person(1), of_person(2)).render(Dialect::Sqlite).unwrap_err();
    assert_eq!(error.to_string(), "the table `a` has two different definitions in one statement");
}

#[test]
fn each_kind_of_list_has_its_function_in_postgresql() {
    let lists = [
        each_number([1, 2]),
        each_text(["a\""]),
        each_row(&[(1, "b")]).unwrap(),
        each_row_at(literal!("o.metadata"), "$.a"),
        each_key_in(literal!("o.metadata")),
    ];
    let query = Sql::join(lists, literal!(" "));
    assert_eq!(
        query.render(Dialect::Postgresql).unwrap().text,
        "each_of_numbers(?1) each_of_texts(?2) each_of_rows(?3) each_of_rows(o.metadata, ?4) each_of_keys(o.metadata)"
    );
    assert_eq!(parameters(&query), ["[1,2]", r#"["a\""]"#, r#"[[1,"b"]]"#, "$.a"].map(str::to_sql));
}

#[derive(Debug, PartialEq, FromRow)]
struct Named {
    id: i64,
    r#type: Option<String>,
}

#[derive(Debug, PartialEq, FromRow)]
struct Tagged {
    id: i64,
    #[row(json, rename = "labels")]
    tags: Option<Vec<i64>>,
}

fn one_row(cells: &[(&str, Value)]) -> Rows {
    let columns = cells.iter().map(|(name, _)| name.to_string()).collect();
    let row = cells.iter().map(|(_, value)| value.clone()).collect();
    Rows::new(columns, vec![row]).of_statement("SELECT …".into())
}

#[test]
fn two_structs_can_share_a_column() {
    let rows = one_row(&[("labels", Value::Null), ("type", "a".to_sql()), ("id", Value::Integer(1))]);
    assert_eq!(
        rows.into_structs::<(Named, Tagged)>().unwrap(),
        [(Named { id: 1, r#type: Some("a".into()) }, Tagged { id: 1, tags: None })]
    );
}

#[test]
fn an_error_names_the_column_and_the_statement_but_no_value() {
    let id = ("id", Value::Integer(1));
    let cases = [
        (vec![id.clone()], "there is no column `labels` among [id]"),
        (vec![id.clone(), id.clone()], "more than one column is named `id`"),
        (vec![("id", "secret".to_sql()), ("labels", Value::Null)], "the column `id` holds a text"),
        (vec![id, ("labels", r#"["secret"]"#.to_sql())], "the column `labels` is not the JSON of"),
    ];
    for (cells, problem) in cases {
        let message = one_row(&cells).into_structs::<Tagged>().unwrap_err().to_string();
        assert!(message.starts_with(problem) && message.ends_with("SELECT …"), "{message}");
        assert!(!message.contains("secret"), "{message}");
    }
}

#[test]
fn an_empty_result_is_checked_if_it_names_its_columns() {
    assert!(Rows::default().into_structs::<Named>().unwrap().is_empty());
    assert!(Rows::new(vec!["id".into()], Vec::new()).into_structs::<Named>().is_err());
}

#[test]
fn a_column_is_read_only_if_it_is_the_only_one() {
    assert_eq!(one_row(&[("count(*)", Value::Integer(3))]).into_column::<u64>().unwrap(), [3]);
    assert!(one_row(&[("a", Value::Integer(-1))]).into_column::<u64>().is_err());
    assert!(one_row(&[("a", Value::Null), ("b", Value::Null)]).into_column::<Value>().is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_text_does_not_depend_on_the_values(first in "[a'?;{}-]{0,3}", second in "[a'?;{}-]{0,3}", ids: Vec<i64>) {
        let query = sql!("{first} {second} {}", each_number(ids));
        prop_assert_eq!(text(&query), "?1 ?2 json_each(?3)");
    }

    #[test]
    fn each_placeholder_stands_for_its_own_value(uses in prop::collection::vec(0..15_usize, 0..40)) {
        let values: Vec<Sql> = (0..15_usize).map(Sql::value).collect();
        let query = Sql::join(uses.iter().map(|index| &values[*index]), literal!(" "));
        let statement = query.render(Dialect::Sqlite).unwrap();

        let mut bound = Vec::new();
        for token in tokenize(&statement.text).unwrap() {
            if let TokenKind::Parameter(number) = token.kind {
                bound.push(Value::clone(&statement.parameters[number - 1]));
            }
        }
        prop_assert_eq!(bound, uses.iter().map(usize::to_sql).collect::<Vec<_>>());
        prop_assert_eq!(statement.parameters.len(), std::collections::BTreeSet::from_iter(uses).len());
    }

    #[test]
    fn an_inline_number_reads_back(number: i64) {
        prop_assert_eq!(text(&Sql::number(number)).trim_matches(['(', ')']).parse::<i64>(), Ok(number));
    }

    #[test]
    fn the_order_of_columns_does_not_matter(
        cells in Just(vec![("id", 1_i64), ("labels", 2), ("size", 3), ("other", 4)]).prop_shuffle()
    ) {
        #[derive(Debug, PartialEq, FromRow)]
        struct Sized {
            size: i64,
            id: i64,
        }
        let cells: Vec<_> = cells.into_iter().map(|(name, number)| (name, number.to_sql())).collect();
        prop_assert_eq!(one_row(&cells).into_structs::<Sized>().unwrap(), [Sized { size: 3, id: 1 }]);
    }
}
