//! The keywords, operators and functions that the translator accepts.
//!
//! To add one, check that it means the same in both databases. If it does not, give it a rule in `writer.rs`,
//! or define it for PostgreSQL in a migration.

use std::ops::RangeInclusive;

/// Keywords that PostgreSQL reads as SQLite does. `ANY` and `ARRAY` are for statements that only PostgreSQL gets.
#[rustfmt::skip]
pub fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        // Queries.
        "ALL" | "AS" | "ASC" | "BY" | "CROSS" | "DESC" | "DISTINCT" | "EXCEPT" | "FIRST" | "FROM" | "GROUP" | "HAVING"
        | "INNER" | "INTERSECT" | "JOIN" | "LAST" | "LEFT" | "LIMIT" | "MATERIALIZED" | "NULLS" | "OFFSET" | "ON"
        | "ORDER" | "OUTER" | "RECURSIVE" | "SELECT" | "UNION" | "USING" | "VALUES" | "WHERE" | "WITH"
        // Expressions.
        | "AND" | "ANY" | "ARRAY" | "BETWEEN" | "CASE" | "CAST" | "ELSE" | "END" | "ESCAPE" | "EXISTS" | "FALSE"
        | "FILTER" | "IN" | "IS" | "NOT" | "NULL" | "OR" | "OVER" | "PARTITION" | "THEN" | "TRUE" | "WHEN" | "WINDOW"
        // Writes and transactions.
        | "COMMIT" | "CONFLICT" | "DELETE" | "DO" | "INSERT" | "INTO" | "NOTHING" | "RELEASE" | "RETURNING"
        | "ROLLBACK" | "SAVEPOINT" | "SET" | "TO" | "UPDATE"
        // Definitions.
        | "ADD" | "AFTER" | "ALTER" | "BEFORE" | "BIGINT" | "CASCADE" | "CHECK" | "COLUMN" | "CONSTRAINT" | "CREATE"
        | "DEFAULT" | "DROP" | "FOREIGN" | "IF" | "INDEX" | "INTEGER" | "KEY" | "OF" | "PRIMARY" | "REFERENCES"
        | "RENAME" | "RESTRICT" | "TABLE" | "TEXT" | "UNIQUE" | "VIEW"
    )
}

/// Lower-case words that cannot be names, as PostgreSQL reserves them or SQLite reads them as operators.
/// A keyword in lower case would slip past the translator's rules.
#[rustfmt::skip]
pub fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "all" | "and" | "any" | "array" | "as" | "asc" | "authorization" | "binary" | "both" | "case" | "cast" | "check"
        | "collate" | "column" | "constraint" | "create" | "cross" | "default" | "delete" | "desc" | "distinct" | "do"
        | "else" | "end" | "except" | "fetch" | "for" | "foreign" | "from" | "full" | "glob" | "grant" | "group"
        | "having" | "in" | "indexed" | "inner" | "insert" | "intersect" | "into" | "is" | "isnull" | "join"
        | "leading" | "left" | "like" | "limit" | "match" | "natural" | "not" | "notnull" | "offset" | "on" | "only"
        | "or" | "order" | "outer" | "primary" | "references" | "regexp" | "returning" | "right" | "select"
        | "similar" | "some" | "table" | "then" | "to" | "trailing" | "union" | "unique" | "update" | "user" | "using"
        | "when" | "where" | "window" | "with"
    )
}

/// `@@` is for statements that only PostgreSQL gets.
pub fn is_operator(symbol: &str) -> bool {
    matches!(
        symbol,
        "," | "=" | "<>" | "!=" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/" | "%" | "||" | "->" | "->>" | "@@"
    )
}

/// How many arguments a function may have, or `None` if PostgreSQL has no such function.
pub fn argument_counts(function: &str) -> Option<RangeInclusive<usize>> {
    Some(match function {
        // Both databases have these.
        "row_number" => 0..=0,
        "abs" | "avg" | "count" | "length" | "min" | "octet_length" => 1..=1,
        "nullif" | "string_agg" => 2..=2,
        "substr" => 2..=3,
        "replace" => 3..=3,
        "coalesce" | "concat_ws" => 2..=usize::MAX,
        // The translator rewrites these.
        "json_group_array" | "lower" | "sum" => 1..=1,
        "json_array" => 0..=usize::MAX,
        // `migrations/postgresql` defines these, as SQLite has them.
        "hex" | "randomblob" | "total" => 1..=1,
        "max" => 1..=2,
        "instr" | "json_array_length" | "json_extract" | "strftime" => 2..=2,
        // These are for statements that only PostgreSQL gets.
        "current_schema" => 0..=0,
        "each_of_keys" | "each_of_numbers" | "each_of_texts" => 1..=1,
        "each_of_rows" => 1..=2,
        "occurrences" | "rarity" | "strpos" => 2..=2,
        "are_near" => 3..=3,
        "bm25_of" => 4..=4,
        _ => return None,
    })
}

/// Whether `migrations/postgresql` gives the table a trigger that does the work of `INSERT OR REPLACE`.
pub fn replaces_on_insert(table: &str) -> bool {
    matches!(table, "file_words" | "listing_text" | "oai_records")
}

/// SQLite's full-text search. Whoever uses it must write another statement for PostgreSQL.
pub fn is_full_text_search(word: &str) -> bool {
    matches!(word, "MATCH" | "bm25")
}
