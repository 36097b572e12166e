//! Recognises the statements that the write queue must handle itself, however they are spelled.
//!
//! This is the only place where the host reads SQL. It reads keywords, and leaves it to SQLite to check the syntax.

/// Settings that the batch's connection has too, or can do without.
const PRAGMAS_THAT_SUIT_A_BATCH: [&str; 3] = ["busy_timeout", "mmap_size", "temp_store"];

/// What a statement means to the write queue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It starts a transaction and takes the write lock at once: `BEGIN IMMEDIATE` or `BEGIN EXCLUSIVE`.
    BeginWrite,
    /// It commits the transaction: `COMMIT` or `END`.
    Commit,
    /// It undoes the whole transaction, and not only the part since a savepoint.
    Rollback,
    /// It is a `PRAGMA` that may set something on its own connection which the batch's connection lacks.
    OwnSetting,
    /// It is a bare `VACUUM` or a checkpoint. These need the write lock, but cannot be part of a transaction.
    Maintenance,
    /// It can run as it is.
    Other,
}

/// The kind of the first statement in `sql`.
pub fn classify(sql: &str) -> Kind {
    let mut tokens = Tokens(sql).skip_while(|token| *token == ";").take_while(|token| *token != ";");
    let Some(first) = tokens.next() else { return Kind::Other };

    if is(first, "BEGIN") {
        let takes_lock = tokens.next().is_some_and(|mode| is(mode, "IMMEDIATE") || is(mode, "EXCLUSIVE"));
        if takes_lock { Kind::BeginWrite } else { Kind::Other }
    } else if is(first, "COMMIT") || is(first, "END") {
        Kind::Commit
    } else if is(first, "ROLLBACK") {
        let is_to_savepoint = tokens.any(|token| is(token, "TO"));
        if is_to_savepoint { Kind::Other } else { Kind::Rollback }
    } else if is(first, "VACUUM") && tokens.next().is_none() {
        Kind::Maintenance
    } else if is(first, "PRAGMA") {
        // The name comes after the schema, if there is one, and before the value.
        let name = tokens.take_while(|token| !matches!(*token, "=" | "(")).last().unwrap_or_default();
        if is(name, "wal_checkpoint") {
            return Kind::Maintenance;
        }
        let suits_a_batch = PRAGMAS_THAT_SUIT_A_BATCH.iter().any(|suitable| is(name, suitable));
        if suits_a_batch { Kind::Other } else { Kind::OwnSetting }
    } else {
        Kind::Other
    }
}

fn is(token: &str, keyword: &str) -> bool {
    token.eq_ignore_ascii_case(keyword)
}

/// The words, quoted texts and signs of SQL, without its spaces and comments. A quoted text keeps its quotes.
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let text = skip_spaces_and_comments(self.0);
        let length = match text.chars().next()? {
            quote @ ('\'' | '"' | '`') => quoted_length(text, quote),
            '[' => quoted_length(text, ']'),
            first if is_in_word(first) => text.find(|next| !is_in_word(next)).unwrap_or(text.len()),
            sign => sign.len_utf8(),
        };
        let (token, rest) = text.split_at(length);
        self.0 = rest;
        Some(token)
    }
}

fn skip_spaces_and_comments(mut text: &str) -> &str {
    loop {
        // SQLite takes a byte order mark for a space.
        text = text.trim_start_matches(|next: char| next.is_ascii_whitespace() || next == '\u{feff}');
        if let Some(comment) = text.strip_prefix("--") {
            text = comment.split_once('\n').map_or("", |(_, rest)| rest);
        } else if let Some(comment) = text.strip_prefix("/*") {
            text = comment.split_once("*/").map_or("", |(_, rest)| rest);
        } else {
            return text;
        }
    }
}

/// A doubled quote inside a text makes two tokens of it here, and neither is a keyword.
fn quoted_length(text: &str, closing: char) -> usize {
    text[1..].find(closing).map_or(text.len(), |inside| inside + 2)
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$') || !character.is_ascii()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rusqlite::{Connection, TransactionState};

    use super::*;
    use crate::testing::seeded;

    #[track_caller]
    fn assert_all(kind: Kind, statements: &[&str]) {
        for sql in statements {
            assert_eq!(classify(sql), kind, "{sql}");
        }
    }

    #[test]
    fn transaction_statements_are_known_in_any_spelling() {
        assert_all(Kind::BeginWrite, &["BEGIN IMMEDIATE", "begin/**/exclusive transaction;"]);
        assert_all(Kind::Commit, &["COMMIT", " commit ;", "-- done\nEND TRANSACTION", ";\u{feff}Commit"]);
        assert_all(Kind::Rollback, &["ROLLBACK", "rollback -- to part", "ROLLBACK TRANSACTION \"to\"", "ROLLBACK; TO"]);
    }

    #[test]
    fn statements_that_only_resemble_them_are_not() {
        assert_all(
            Kind::Other,
            &[
                "",
                "/* COMMIT",
                "-- COMMIT",
                "'COMMIT'",
                "COMMITS",
                "VACUUM INTO 'copy'",
                "VACUUM main INTO 'copy'",
                "EXPLAIN COMMIT",
                "SELECT 1; COMMIT",
                "BEGIN",
                "BEGIN DEFERRED",
                "BEGIN TRANSACTION immediate",
                "ROLLBACK TO part",
                "rollback transaction to savepoint part",
                "CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT 1; END",
            ],
        );
    }

    #[test]
    fn a_pragma_is_judged_by_its_name() {
        assert_all(Kind::Maintenance, &["PRAGMA wal_checkpoint(TRUNCATE)", "vacuum; -- INTO"]);
        assert_all(Kind::Other, &["PRAGMA busy_timeout = 50", "pragma main.MMAP_SIZE(1)", "PRAGMA temp_store"]);
        assert_all(
            Kind::OwnSetting,
            &["PRAGMA cache_size = -64000", " pragma synchronous(0) -- mmap_size", "PRAGMA temp_store_directory = ''"],
        );
    }

    /// A transaction statement from SQLite's grammar, in any case, with any spaces and comments between its words.
    fn spelled_statement() -> impl Strategy<Value = String> {
        let transaction = r#"( transaction( (t|immediate|"to"|'to'|\[to\]|`to`|"a""to"))?)?"#;
        let grammar = format!(
            "(; )?(begin( deferred| immediate| exclusive)?{transaction}|(commit|end){transaction}\
             |rollback{transaction}( to( savepoint)? part)?|release part|savepoint other)( ;)?"
        );
        let gap = "( |\t|\r\n|/\\*( to |;|'|--|\\*)?\\*/|--( to|;|'|/\\*)?\n){1,2}";
        let words = prop::string::string_regex(&grammar).unwrap();
        (words, prop::collection::vec((gap, any::<bool>()), 8)).prop_map(|(words, styles)| {
            let mut sql = String::new();
            for (word, (gap, is_upper_case)) in words.split(' ').zip(styles) {
                sql += &gap;
                sql += &if is_upper_case { word.to_uppercase() } else { word.to_owned() };
            }
            sql
        })
    }

    /// Runs the statement outside a transaction and inside one, and tells its kind from what happens.
    fn kind_by_effect(sql: &str) -> Kind {
        let outside = Connection::open_in_memory().unwrap();
        if outside.execute_batch(sql).is_ok() && outside.transaction_state(None).unwrap() == TransactionState::Write {
            return Kind::BeginWrite;
        }
        let inside = Connection::open_in_memory().unwrap();
        inside.execute_batch("BEGIN; CREATE TABLE made (a); SAVEPOINT part").unwrap();
        if let Err(error) = inside.execute_batch(sql) {
            assert!(error.to_string().contains("within a transaction"), "{error}");
        }
        if !inside.is_autocommit() {
            Kind::Other
        } else if inside.prepare("SELECT a FROM made").is_ok() {
            Kind::Commit
        } else {
            Kind::Rollback
        }
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn the_kind_is_what_sqlite_does(sql in spelled_statement()) {
            prop_assert_eq!(classify(&sql), kind_by_effect(&sql));
        }

        #[test]
        fn tokens_of_any_text_are_its_pieces_in_order(sql in "[-/*'\"`\\[\\]; \n(=aé\u{feff}]{0,16}") {
            let mut rest = sql.as_str();
            for token in Tokens(&sql) {
                prop_assert!(!token.is_empty());
                rest = rest.split_once(token).unwrap().1;
            }
        }
    }
}
