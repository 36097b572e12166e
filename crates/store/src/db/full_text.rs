//! Full-text search, which is FTS5 in SQLite and `tsvector` in PostgreSQL.
//!
//! Words are asked for as an FTS5 expression. It has phrases in quotes, each perhaps with a `*`, and groups such as
//! `NEAR("barn" "owl", 3)`, between AND, OR and brackets.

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
/// The usual length of a text is taken from this many of the latest.
const SAMPLE_OF_LENGTHS: i64 = 50;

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

    /// The name of the table.
    pub fn table(self) -> Literal {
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
                Token::Phrase(phrase) => condition.push(self.has_phrase(&phrase)),
                Token::And => condition.push(literal!(" AND ")),
                Token::Or => condition.push(literal!(" OR ")),
                Token::Open => condition.push(literal!("(")),
                Token::Close => condition.push(literal!(")")),
            }
        }
        sql!("({condition})")
    }

    /// The index finds the rows that have all the words. Their order is then tested in the text.
    fn has_phrase(self, phrase: &Phrase) -> Sql {
        if phrase.words.is_empty() {
            return boolean(false);
        }
        let table = self.table();
        let has_all_words = phrase.are_all_in(table);
        if !phrase.words.contains(' ') {
            return has_all_words;
        }
        let columns = self.columns().iter().map(|column| sql!("{table}.{}", column.name));
        let text = Sql::join(columns, literal!(" || "));
        let is_in_text = match phrase.distance {
            Some(distance) => sql!("are_near({text}, {}, {distance})", phrase.words),
            None => sql!("strpos(' ' || {text}, {}) > 0", phrase.as_it_stands_in_text()),
        };
        sql!("({has_all_words} AND {is_in_text})")
    }

    /// BM25. PostgreSQL keeps no figures for it, so each subquery works one out, once for the statement.
    fn rank_in_postgresql(self, expression: &str) -> Sql {
        let table = self.table();
        let (whole_text, rows) = match self {
            Self::OfIndexEntries => (literal!("fields"), literal!("(SELECT sum(size) FROM cohorts)")),
            Self::OfFiles => (literal!("stems"), literal!("(SELECT count(*) FROM file_texts)")),
        };
        let usual_length = sql!(
            "(SELECT avg(length) FROM (
                 SELECT octet_length({whole_text}) AS length FROM {table} ORDER BY rowid DESC LIMIT {}
             ) latest)",
            Sql::number(SAMPLE_OF_LENGTHS),
        );
        let phrases: Vec<_> = tokens(expression).into_iter().flat_map(Token::into_counted).collect();
        let mut score = sql!("0.0");
        for phrase in &phrases {
            let wanted = Sql::value(phrase.as_it_stands_in_text());
            let count = |column: &Column| {
                sql!("{} * occurrences({table}.{}, {wanted})", Sql::number(column.weight), column.name)
            };
            // The rarity of an only phrase changes no order.
            let rarity = match phrases.len() {
                1 => sql!("1"),
                _ => sql!(
                    "(SELECT rarity(count(*), {rows}) FROM {table} other WHERE {})",
                    phrase.are_all_in(literal!("other"))
                ),
            };
            score.push(sql!(
                " - CASE WHEN {} THEN bm25_of({}, octet_length({table}.{whole_text}), {usual_length}, {rarity}) ELSE 0 END",
                phrase.are_all_in(table),
                Sql::join(self.columns().iter().map(count), literal!(" + ")),
            ));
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

struct Phrase {
    /// They have only letters and digits, with one space between each two.
    words: String,
    /// The last word may go on.
    is_prefix: bool,
    /// With this, they may be in any order, with so many words between the first and the last.
    distance: Option<u64>,
}

impl Phrase {
    /// The index of the table with this name has each of the words.
    fn are_all_in(&self, table: Literal) -> Sql {
        let ending = if self.is_prefix { ":*" } else { "" };
        sql!("{table}.words @@ CAST({} AS tsquery)", format!("'{}'{ending}", self.words.replace(' ', "' & '")))
    }

    fn as_it_stands_in_text(&self) -> String {
        let ending = if self.is_prefix { "" } else { " " };
        format!(" {}{ending}", self.words)
    }
}

enum Token {
    Phrase(Phrase),
    And,
    Or,
    Open,
    Close,
}

impl Token {
    /// The phrases whose occurrences add to a score. Each word of a `NEAR` counts by itself.
    fn into_counted(self) -> Vec<Phrase> {
        match self {
            Self::Phrase(Phrase { words, distance: Some(_), .. }) => {
                words.split(' ').map(|word| Phrase { words: word.into(), is_prefix: false, distance: None }).collect()
            }
            Self::Phrase(phrase) if !phrase.words.is_empty() => vec![phrase],
            _ => Vec::new(),
        }
    }
}

/// The phrase that a text starts with, and the rest of the text.
fn first_phrase(text: &str) -> Option<(Phrase, &str)> {
    if let Some(group) = text.strip_prefix("NEAR(") {
        let (inside, rest) = group.split_once(')')?;
        let (words, distance) = inside.split_once(", ")?;
        return Some((
            Phrase { words: words.replace('"', ""), is_prefix: false, distance: distance.parse().ok() },
            rest,
        ));
    }
    let (words, rest) = text.strip_prefix('"')?.split_once('"')?;
    Some((Phrase { words: words.into(), is_prefix: rest.starts_with('*'), distance: None }, rest))
}

/// Expressions are made by the store and never by a user, so all else in one is a space.
fn tokens(expression: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = expression;
    while let Some(first) = rest.chars().next() {
        if let Some((phrase, after)) = first_phrase(rest) {
            tokens.push(Token::Phrase(phrase));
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
mod tests;
