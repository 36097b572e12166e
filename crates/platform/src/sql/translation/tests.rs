use std::{fs, path::Path};

use proptest::{prelude::*, sample::select};

use super::*;
use crate::tests::seeded;

fn translated(text: &str) -> String {
    statement(text, &[]).unwrap().text
}

fn refusal(text: &str) -> String {
    statement(text, &[]).unwrap_err().0
}

#[test]
fn rewrites_sqlites_forms() {
    let cases = [
        ("SELECT a FROM t INDEXED BY i WHERE a LIKE 'it''s'", "SELECT a FROM t WHERE a ILIKE 'it''s'"),
        ("SELECT 1 FROM a CROSS JOIN b INDEXED BY i ON x = y", "SELECT 1 FROM a JOIN b ON x = y"),
        ("SELECT 1 FROM a CROSS JOIN b USING (id)", "SELECT 1 FROM a JOIN b USING (id)"),
        ("SELECT 1 FROM a CROSS JOIN b LEFT JOIN c ON x", "SELECT 1 FROM a CROSS JOIN b LEFT JOIN c ON x"),
        ("SELECT * FROM (SELECT 1) LIMIT 1", "SELECT * FROM (SELECT 1) unnamed LIMIT 1"),
        ("SELECT s.* FROM (SELECT 1) s", "SELECT s.* FROM (SELECT 1) s"),
        ("SELECT a IS DISTINCT FROM (SELECT 1)", "SELECT a IS DISTINCT FROM (SELECT 1)"),
        ("SELECT sum(a), lower(b)", "SELECT sum(a)::bigint , lower((b) COLLATE \"C\")"),
        ("SELECT json_array(a)", "SELECT json_build_array(a)::text"),
        ("SELECT json_group_array(a)", "SELECT coalesce(json_agg(a)::text, '[]')"),
        ("SELECT json_group_array(json_array(a))", "SELECT coalesce(json_agg(json_build_array(a))::text, '[]')"),
        ("SELECT CAST(a AS BLOB), CAST(b AS TEXT)", "SELECT convert_to(a, 'UTF8') , CAST (b AS TEXT)"),
        ("SELECT seq FROM sqlite_sequence", "SELECT seq FROM last_ids"),
        ("INSERT OR REPLACE INTO file_words (rowid) VALUES (1)", "INSERT INTO file_words (rowid) VALUES (1)"),
        ("WITH up (id) AS (SELECT 1) SELECT id AS end FROM up", "WITH up (id) AS (SELECT 1) SELECT id AS end FROM up"),
    ];
    for (sqlite, postgresql) in cases {
        assert_eq!(translated(sqlite), postgresql);
    }
}

#[test]
fn tells_a_unary_plus_by_what_comes_before_it() {
    assert_eq!(translated("SELECT a+b, a +b, (a) +b, 1+a"), "SELECT a + b , a + b , (a) + b , 1 + a");
    assert_eq!(translated("SELECT CASE WHEN a THEN 1 END +b"), "SELECT CASE WHEN a THEN 1 END + b");
    assert_eq!(translated("SELECT 1 WHERE + a = +b AND (+c OR +d)"), "SELECT 1 WHERE a = b AND (c OR d)");
}

#[test]
fn refuses_what_it_does_not_know() {
    let cases = [
        ("SELECT ifnull(a, 1)", "`ifnull` is not a known function"),
        ("SELECT value FROM json_each(a)", "`json_each` is not a known function"),
        ("SELECT 1 FROM a JOIN b ON iif(x, y, z)", "`iif` is not a known function"),
        ("SELECT min(a, b)", "`min` is not known with 2 arguments"),
        ("SELECT SUM(a)", "`SUM` is neither"),
        ("SELECT a GLOB 'b'", "`GLOB` is neither"),
        ("SELECT 1 FROM t WHERE t MATCH 'a'", "`MATCH` is neither"),
        ("INSERT OR IGNORE INTO t VALUES (1)", "`IGNORE` is neither"),
        ("INSERT OR REPLACE INTO facts VALUES (1)", "`REPLACE` is neither"),
        ("SELECT a FROM t ORDER BY a COLLATE NOCASE", "`COLLATE` is neither"),
        ("SELECT a like 'b'", "`like` is reserved"),
        ("SELECT user FROM t", "`user` is reserved"),
        ("SELECT a IS NOT b", "`IS` compares two values only in SQLite"),
        ("SELECT sum(a) OVER ()", "`sum` is not known with `FILTER` or `OVER`"),
        ("SELECT a == b", "`==` is not a known operator"),
        ("SELECT [a]", "`[` is not a known operator"),
        ("SELECT 1; SELECT 2", "`;` is not a known operator"),
        ("SELECT ?", "`?` is not a known operator"),
        ("SELECT ?1", "the parameter ?1 has no value"),
        ("SELECT ?0", "the parameter ?0 has no value"),
        ("SELECT (1", "a bracket is not closed"),
        ("SELECT 1)", "a bracket closes that was not opened"),
        ("SELECT 'a", "the quote that opens on line 1 is not closed"),
    ];
    for (text, reason) in cases {
        assert!(refusal(text).starts_with(reason), "{text}: {}", refusal(text));
    }
    assert!(refusal(&"(".repeat(2000)).starts_with("brackets are nested"));
}

#[test]
fn types_each_parameter_and_sends_it_once() {
    let given = [Value::Null, Value::Integer(7), Value::Text("a".into())].map(Rc::new);
    let translation = statement("SELECT ?3, ?1, ?2, ?3, '?2'", &given).unwrap();
    assert_eq!(translation.text, "SELECT $1::text , NULL , $2::bigint , $1::text , '?2'");
    assert_eq!(translation.parameters, [&*given[2], &*given[1]]);
}

#[test]
fn knows_which_statements_give_rows() {
    let gives_rows = |text| statement(text, &[]).unwrap().gives_rows;
    assert!(gives_rows("WITH a AS (SELECT 1) SELECT * FROM a"));
    assert!(gives_rows("DELETE FROM t RETURNING id"));
    assert!(!gives_rows("WITH a AS (SELECT 1) INSERT INTO t SELECT * FROM a"));
    assert!(!gives_rows("UPDATE t SET a = 'RETURNING'"));
    assert!(!gives_rows("COMMIT"));
}

#[test]
fn a_table_gets_postgresqls_types_and_a_trigger_for_its_ids() {
    let table = "CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, a TEXT DEFAULT ' TEXT');";
    assert_eq!(
        definition(table).unwrap(),
        [
            "CREATE TABLE t (id BIGINT PRIMARY KEY , a TEXT COLLATE \"C\" DEFAULT ' TEXT')",
            "CREATE TRIGGER gets_an_id BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION give_new_id()",
        ]
    );
}

#[test]
fn only_a_trigger_for_each_row_is_translated() {
    assert_eq!(
        definition("CREATE TRIGGER g AFTER DELETE ON t FOR EACH ROW BEGIN DELETE FROM u WHERE a = OLD.a; END;")
            .unwrap(),
        [
            "CREATE FUNCTION g() RETURNS trigger LANGUAGE plpgsql \
             AS $$ BEGIN DELETE FROM u WHERE a = OLD.a ;  RETURN coalesce(NEW, OLD); END $$",
            "CREATE TRIGGER g AFTER DELETE ON t FOR EACH ROW EXECUTE FUNCTION g()",
        ]
    );
    assert!(definition("CREATE TRIGGER g AFTER DELETE ON t BEGIN DELETE FROM u; END;").unwrap().is_empty());
    assert!(definition("CREATE TRIGGER g AFTER DELETE ON t FOR EACH ROW WHEN OLD.a BEGIN SELECT 1; END;").is_err());
}

#[test]
fn accepts_every_migration() {
    let mut statements = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../migrations")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() && path.extension().is_some_and(|extension| extension == "sql") {
            for text in ::sql::split_script(&fs::read_to_string(&path).unwrap()).unwrap() {
                if let Err(Refusal(reason)) = definition(text) {
                    panic!("{}: {reason}: {text}", path.display());
                }
                statements += 1;
            }
        }
    }
    assert!(statements > 100);
}

const SAMPLE: &str = "SELECT sum ( a + b ) , 'x' FROM ( SELECT * FROM t CROSS JOIN u ON + t.id = u.id ) WHERE c LIKE d";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn spaces_and_comments_mean_nothing(
        gaps in prop::collection::vec(select(&[" ", "\n\t", "/* texts */", " -- 'a (\n"][..]), 40)
    ) {
        let spaced: String = SAMPLE.split(' ').zip(gaps).flat_map(|(token, gap)| [token, gap]).collect();
        prop_assert_eq!(translated(&spaced), translated(SAMPLE));
    }

    #[test]
    fn a_quoted_text_is_left_alone(content in "(LIKE|sum|CROSS JOIN|--|\\?1|[+()' a]){0,8}") {
        let query = format!("SELECT '{}'", content.replace('\'', "''"));
        prop_assert_eq!(translated(&query), query);
    }

    #[test]
    fn a_translation_has_balanced_brackets_whatever_the_input(
        words in prop::collection::vec(select(SAMPLE.split(' ').collect::<Vec<_>>()), 0..12)
    ) {
        if let Ok(translation) = statement(&words.join(" "), &[]) {
            prop_assert!(tree::parse(&translation.text).is_ok());
        }
    }
}
