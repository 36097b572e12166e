//! Full-text search, which is FTS5 in SQLite and `tsvector` in PostgreSQL.
//!
//! Words are asked for as an FTS5 expression: phrases in quotes, each perhaps with a `*`, between AND, OR and brackets.

use platform::sql::is_postgresql;
use sql::{Literal, Sql, literal, sql};

use super::fragments::boolean;

/// A full-text table.
#[derive(Clone, Copy)]
pub(crate) enum Words {
    /// The metadata of communities, collections and items.
    OfIndexEntries,
    /// The text that was extracted from files.
    OfFiles,
}

/// A column that has words in their order, and how much a match in it counts.
struct Column {
    name: Literal,
    weight: i64,
}

const COLUMNS_OF_INDEX_ENTRIES: &[Column] = &[
    Column { name: literal!("high"), weight: 8 },
    Column { name: literal!("medium"), weight: 3 },
    Column { name: literal!("low"), weight: 1 },
    Column { name: literal!("fields"), weight: 1 },
];
const COLUMNS_OF_FILES: &[Column] = &[Column { name: literal!("stems"), weight: 1 }];

impl Words {
    /// A query for the ids of the objects that match.
    pub fn ids_matching(self, expression: &str) -> Sql {
        sql!("SELECT rowid FROM {} WHERE {}", self.table(), self.matching(expression))
    }

    /// A condition on a row of the table.
    pub fn matching(self, expression: &str) -> Sql {
        if is_postgresql() {
            self.matching_in_postgresql(expression)
        } else {
            sql!("{} MATCH {expression}", self.table())
        }
    }

    /// The score of a row that `matching` has chosen. A better match has a lower score.
    pub fn rank(self, expression: &str) -> Sql {
        if is_postgresql() {
            return self.rank_in_postgresql(expression);
        }
        match self {
            // The fourth column has the forms that differ from their stems.
            Self::OfIndexEntries => sql!("bm25(listing_text, 8, 3, 1, 0.5, 1)"),
            Self::OfFiles => sql!("bm25(file_words)"),
        }
    }

    fn table(self) -> Literal {
        match self {
            Self::OfIndexEntries => literal!("listing_text"),
            Self::OfFiles => literal!("file_words"),
        }
    }

    fn columns(self) -> &'static [Column] {
        match self {
            Self::OfIndexEntries => COLUMNS_OF_INDEX_ENTRIES,
            Self::OfFiles => COLUMNS_OF_FILES,
        }
    }

    fn matching_in_postgresql(self, expression: &str) -> Sql {
        let mut condition = Sql::empty();
        for token in tokens(expression) {
            match token {
                Token::Phrase(phrase) => condition.push(self.has_phrase(phrase)),
                Token::And => condition.push(literal!(" AND ")),
                Token::Or => condition.push(literal!(" OR ")),
                Token::Open => condition.push(literal!("(")),
                Token::Close => condition.push(literal!(")")),
            }
        }
        sql!("({condition})")
    }

    /// The index finds the rows that have all the words. Their order is then tested in the text.
    fn has_phrase(self, phrase: Phrase) -> Sql {
        if phrase.words.is_empty() {
            return boolean(false);
        }
        let table = self.table();
        let has_all_words = sql!("{table}.words @@ CAST({} AS tsquery)", phrase.as_tsquery());
        if !phrase.words.contains(' ') {
            return has_all_words;
        }
        let columns = self.columns().iter().map(|column| sql!("{table}.{}", column.name));
        let text = Sql::join(columns, literal!(" || "));
        sql!("({has_all_words} AND strpos(' ' || {text}, {}) > 0)", phrase.as_it_stands_in_text())
    }

    fn rank_in_postgresql(self, expression: &str) -> Sql {
        let table = self.table();
        let lengths = self.columns().iter().map(|column| sql!("octet_length({table}.{})", column.name));
        let length = Sql::join(lengths, literal!(" + "));
        let mut score = sql!("0.0");
        for token in tokens(expression) {
            let Token::Phrase(phrase) = token else { continue };
            let wanted = Sql::value(phrase.as_it_stands_in_text());
            let counts = self
                .columns()
                .iter()
                .map(|column| sql!("{} * occurrences({table}.{}, {wanted})", Sql::number(column.weight), column.name));
            score.push(sql!(" - saturated({}, {length})", Sql::join(counts, literal!(" + "))));
        }
        sql!("({score})")
    }
}

/// Splits an expression's matches into those that weigh most and the rest, which a first page then need not rank.
pub(crate) fn titles_first(expression: &str) -> Vec<String> {
    if is_postgresql() {
        vec![expression.into()]
    } else {
        vec![format!("high : {expression}"), format!("{expression} NOT high : {expression}")]
    }
}

#[derive(Clone, Copy)]
struct Phrase<'a> {
    /// They have only letters and digits, with one space between each two.
    words: &'a str,
    /// The last word may go on.
    is_prefix: bool,
}

impl Phrase<'_> {
    fn as_tsquery(self) -> String {
        let ending = if self.is_prefix { ":*" } else { "" };
        format!("'{}'{ending}", self.words.replace(' ', "' & '"))
    }

    fn as_it_stands_in_text(self) -> String {
        let ending = if self.is_prefix { "" } else { " " };
        format!(" {}{ending}", self.words)
    }
}

enum Token<'a> {
    Phrase(Phrase<'a>),
    And,
    Or,
    Open,
    Close,
}

/// Expressions are made by the store and never by a user, so all else in one is a space.
fn tokens(expression: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = expression;
    while let Some(first) = rest.chars().next() {
        if let Some((words, after)) = rest.strip_prefix('"').and_then(|quoted| quoted.split_once('"')) {
            tokens.push(Token::Phrase(Phrase { words, is_prefix: after.starts_with('*') }));
            rest = after;
            continue;
        }
        match first {
            '(' => tokens.push(Token::Open),
            ')' => tokens.push(Token::Close),
            _ if rest.starts_with("AND") => tokens.push(Token::And),
            _ if rest.starts_with("OR") => tokens.push(Token::Or),
            _ => {}
        }
        rest = &rest[first.len_utf8()..];
    }
    tokens
}

#[cfg(test)]
mod tests {
    use sql::{Dialect, Value};

    use super::*;

    /// The text for PostgreSQL, with each parameter shown in its place.
    fn shown(sql: Sql) -> String {
        let statement = sql.render(Dialect::Postgresql).unwrap();
        let mut text = statement.text;
        for (index, parameter) in statement.parameters.iter().enumerate().rev() {
            let Value::Text(parameter) = &**parameter else { panic!("a phrase is bound as text") };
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
    fn each_phrase_adds_to_the_score() {
        assert_eq!(
            shown(Words::OfFiles.rank_in_postgresql(r#""owl" OR "bat"*"#)),
            "(0.0 - saturated(1 * occurrences(file_words.stems, < owl >), octet_length(file_words.stems)) \
             - saturated(1 * occurrences(file_words.stems, < bat>), octet_length(file_words.stems)))"
        );
    }
}
