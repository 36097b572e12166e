//! Splits a migration into its statements, as a host runs only one at a time.

use crate::{Unclosed, tokenize};

/// The statements of a script, each from its first word to its semicolon. The last one may lack the semicolon.
///
/// A semicolon in a quote, in a comment or in the body of a trigger ends no statement.
///
/// ```
/// let script = "-- Two statements.\nCREATE TABLE t (a TEXT DEFAULT ';');\nDROP TABLE t;\n";
/// assert_eq!(sql::split_script(script)?, ["CREATE TABLE t (a TEXT DEFAULT ';');", "DROP TABLE t;"]);
/// # Ok::<(), sql::Unclosed>(())
/// ```
pub fn split_script(script: &str) -> Result<Vec<&str>, Unclosed> {
    let mut statements = Vec::new();
    // The tokens of the statement that is being read, and the bytes that they span.
    let mut words: Vec<&str> = Vec::new();
    let mut span = 0..0;
    let mut position = 0;
    for token in tokenize(script)? {
        let start = position;
        position += token.text.len();
        if token.is_blank() || (token.text == ";" && words.is_empty()) {
            continue;
        }
        if words.is_empty() {
            span.start = start;
        }
        span.end = position;
        if token.text == ";" && !is_in_trigger_body(&words) {
            statements.push(&script[span.clone()]);
            words.clear();
        } else {
            words.push(token.text);
        }
    }
    if !words.is_empty() {
        statements.push(&script[span]);
    }
    Ok(statements)
}

/// A body ends with the `END` that follows a semicolon. Any other `END` belongs to a `CASE`.
fn is_in_trigger_body(words: &[&str]) -> bool {
    let is_trigger = words.iter().take(3).any(|word| word.eq_ignore_ascii_case("TRIGGER"));
    let has_ended = matches!(words, [.., ";", last] if last.eq_ignore_ascii_case("END"));
    is_trigger && !has_ended && words.iter().any(|word| word.eq_ignore_ascii_case("BEGIN"))
}

#[cfg(test)]
mod tests {
    use std::{fs, path::Path};

    use proptest::{prelude::*, sample::select};

    use super::*;

    /// The last migration that was released with a splitter that went by lines.
    const LAST_SPLIT_BY_LINES: &str = "0013";

    const TRICKY_STATEMENTS: [&str; 7] = [
        "INSERT INTO t VALUES ('a;\nb', 'it''s -- no comment');",
        "SELECT 1 -- not the end; nor a 'quote\n + 2;",
        "SELECT /* ; */ \"a;b\";",
        "CREATE TRIGGER t AFTER DELETE ON a BEGIN UPDATE b SET c = CASE d WHEN 1 THEN 2 END; DELETE FROM b; END;",
        "create temp trigger t after delete on a\nbegin\nselect 1;\nend;",
        "CREATE TRIGGER t BEFORE INSERT ON a FOR EACH ROW EXECUTE FUNCTION f();",
        "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF a THEN b; END IF; END $$;",
    ];

    /// How released versions split a script: at each line that ends in `;`, outside `BEGIN` and `END`.
    fn split_by_lines(script: &str) -> Vec<String> {
        let mut statements = Vec::new();
        let mut statement = String::new();
        let mut in_trigger = false;
        for whole_line in script.split_inclusive('\n') {
            let line = whole_line.trim();
            let is_comment = line.starts_with("--");
            if statement.is_empty() && (is_comment || line.is_empty()) {
                continue;
            }
            statement.push_str(whole_line);
            if is_comment {
                continue;
            }
            in_trigger = line.ends_with(" BEGIN") || (in_trigger && !["END;", "END $$;"].contains(&line));
            if line.ends_with(';') && !in_trigger {
                statements.push(std::mem::take(&mut statement).trim().to_owned());
            }
        }
        statements
    }

    #[test]
    fn splits_the_released_migrations_as_they_were_split() {
        let migrations = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../migrations");
        let mut compared = 0;
        for folder in [migrations.join("postgresql"), migrations] {
            for entry in fs::read_dir(folder).unwrap() {
                let path = entry.unwrap().path();
                let name = path.file_name().unwrap().to_str().unwrap();
                if name.ends_with(".sql") && name[..4] <= *LAST_SPLIT_BY_LINES {
                    let script = fs::read_to_string(&path).unwrap();
                    assert_eq!(split_script(&script).unwrap(), split_by_lines(&script), "{name}");
                    compared += 1;
                }
            }
        }
        assert_eq!(compared, 18);
    }

    #[test]
    fn keeps_a_last_statement_that_has_no_semicolon() {
        assert_eq!(split_script("SELECT 1;; SELECT 2 -- the end").unwrap(), ["SELECT 1;", "SELECT 2"]);
    }

    #[test]
    fn refuses_an_open_quote() {
        assert!(split_script("SELECT 'a; SELECT 2;").is_err());
    }

    proptest! {
        #![proptest_config(crate::tests::seeded())]

        #[test]
        fn undoes_the_joining_of_statements(
            parts in prop::collection::vec(
                (select(&TRICKY_STATEMENTS[..]), select(&["", " ", "\n\n", " -- a; 'b\n", "/* END; */"][..])),
                0..6,
            )
        ) {
            let script: String = parts.iter().flat_map(|(statement, gap)| [*statement, *gap]).collect();
            let statements: Vec<&str> = parts.iter().map(|(statement, _)| *statement).collect();
            prop_assert_eq!(split_script(&script).unwrap(), statements);
        }
    }
}
