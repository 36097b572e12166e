//! The SQL that cannot be written once for SQLite and PostgreSQL. Most of it is full-text search.
//!
//! Words are asked for as an FTS5 expression: phrases in quotes, each perhaps with a `*`, between AND, OR and brackets.

use platform::sql::is_postgresql;

use crate::legacy::query::Query;

pub fn table_named(name: &str) -> String {
    match is_postgresql() {
        true => format!("SELECT 1 FROM pg_tables WHERE tablename = '{name}' AND schemaname = current_schema()"),
        false => format!("SELECT 1 FROM sqlite_master WHERE name = '{name}'"),
    }
}

/// `IN` with a subquery that depends on an earlier table. PostgreSQL would run that for every row of the column's table.
pub fn among(column: &str, subquery: &str) -> String {
    if is_postgresql() { format!("{column} = ANY (ARRAY({subquery}))") } else { format!("{column} IN ({subquery})") }
}

/// `EXISTS`, run for each row. PostgreSQL would else read all of the subquery's table to test a few rows.
pub fn exists(subquery: &str) -> String {
    format!("EXISTS ({subquery}{})", if is_postgresql() { " OFFSET 0" } else { "" })
}

/// `IN` with a JSON list of numbers. PostgreSQL is shown them, or it would guess that few rows pass, and test them last.
pub(crate) fn in_list(query: &Query, column: &str, numbers: &str) -> String {
    match is_postgresql() {
        true => {
            let numbers: String = numbers.chars().filter(|c| c.is_ascii_digit() || *c == ',').collect();
            format!("{column} = ANY ('{{{numbers}}}')")
        }
        false => format!("{column} IN (SELECT value FROM json_each({}))", query.bind(numbers)),
    }
}

/// Splits an expression's matches into those that weigh most and the rest, which a first page then need not rank.
pub fn titles_first(expression: &str) -> Vec<String> {
    match is_postgresql() {
        true => vec![expression.into()],
        false => vec![format!("high : {expression}"), format!("{expression} NOT high : {expression}")],
    }
}

#[derive(Clone, Copy)]
pub enum Words {
    OfListings,
    OfFiles,
}

/// Each phrase with whether it is a prefix, and what follows it. The first entry is only what comes before them.
fn phrases(expression: &str) -> impl Iterator<Item = (Option<(&str, bool)>, &str)> {
    let mut parts = expression.split('"');
    let start = (None, parts.next().unwrap_or_default());
    std::iter::once(start).chain(std::iter::from_fn(move || {
        let (phrase, after) = (parts.next()?, parts.next()?);
        Some((Some((phrase, after.starts_with('*'))), after.trim_start_matches('*')))
    }))
}

/// As it stands among other words.
fn spaced(phrase: &str, is_prefix: bool) -> String {
    format!(" {phrase}{}", if is_prefix { "" } else { " " })
}

impl Words {
    fn table(self) -> &'static str {
        match self {
            Self::OfListings => "listing_text",
            Self::OfFiles => "file_words",
        }
    }

    /// The columns that have words in order, and their weights.
    fn columns(self) -> &'static [(&'static str, u8)] {
        match self {
            Self::OfListings => &[("high", 8), ("medium", 3), ("low", 1), ("fields", 1)],
            Self::OfFiles => &[("stems", 1)],
        }
    }

    /// A condition on the row of the table.
    pub fn matching(self, query: &Query, expression: &str) -> String {
        let table = self.table();
        if !is_postgresql() {
            return format!("{table} MATCH {}", query.bind(expression));
        }
        let text: String = self.columns().iter().map(|(column, _)| format!(" || {table}.{column}")).collect();
        let condition = |(phrase, is_prefix): (&str, bool)| {
            let all = format!("'{}'{}", phrase.replace(' ', "' & '"), if is_prefix { ":*" } else { "" });
            let has_all = || format!("{table}.words @@ CAST({} AS tsquery)", query.bind(&all));
            match phrase {
                "" => "FALSE".into(),
                _ if phrase.contains(' ') => {
                    format!("({} AND strpos(' '{text}, {}) > 0)", has_all(), query.bind(spaced(phrase, is_prefix)))
                }
                _ => has_all(),
            }
        };
        format!(
            "({})",
            phrases(expression)
                .map(|(phrase, after)| phrase.map(condition).unwrap_or_default() + after)
                .collect::<String>()
        )
    }

    /// Of a row that `matching` has chosen. A better match has a lower figure.
    pub fn rank(self, query: &Query, expression: &str) -> String {
        if !is_postgresql() {
            // The fourth column has the forms that differ from their stems.
            return if let Self::OfListings = self {
                "bm25(listing_text, 8, 3, 1, 0.5, 1)"
            } else {
                "bm25(file_words)"
            }
            .into();
        }
        let table = self.table();
        let each = |term: &dyn Fn(String, u8) -> String| {
            self.columns()
                .iter()
                .map(|(column, weight)| term(format!("{table}.{column}"), *weight))
                .collect::<Vec<_>>()
                .join(" + ")
        };
        let score = |(phrase, is_prefix)| {
            let wanted = query.bind(spaced(phrase, is_prefix));
            let count = each(&|column, weight| format!("{weight} * occurrences({column}, {wanted})"));
            format!(" - saturated({count}, {})", each(&|column, _| format!("octet_length({column})")))
        };
        format!("(0.0{})", phrases(expression).filter_map(|(phrase, _)| phrase).map(score).collect::<String>())
    }

    pub fn ids_matching(self, query: &Query, expression: &str) -> String {
        format!("SELECT rowid FROM {} WHERE {}", self.table(), self.matching(query, expression))
    }
}
