//! JSON lists as tables.
//!
//! SQLite has one function for all of them, `json_each`. PostgreSQL must know the type of the column `value`,
//! so `migrations/postgresql` defines a function for each kind.

use std::fmt::Display;

use serde::Serialize;

use crate::{Dialect, Fragment, Sql, fragment::Piece, sql};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ListKind {
    Numbers,
    Texts,
    Rows,
    Keys,
}

impl ListKind {
    pub fn function(self, dialect: Dialect) -> &'static str {
        match (dialect, self) {
            (Dialect::Sqlite, _) => "json_each",
            (Dialect::Postgresql, Self::Numbers) => "each_of_numbers",
            (Dialect::Postgresql, Self::Texts) => "each_of_texts",
            (Dialect::Postgresql, Self::Rows) => "each_of_rows",
            (Dialect::Postgresql, Self::Keys) => "each_of_keys",
        }
    }

    fn table(self, arguments: &dyn Fragment) -> Sql {
        sql!("{}({})", Sql(Piece::ListFunction(self)), arguments.to_fragment())
    }
}

/// A table with each number in the column `value`, and its position, from 0, in the column `key`.
pub fn each_number(numbers: impl IntoIterator<Item: Into<i64>>) -> Sql {
    let list: serde_json::Value = numbers.into_iter().map(Into::<i64>::into).collect();
    each_number_in(Sql::value(list.to_string()))
}

/// A table with each text in the column `value`.
pub fn each_text(texts: impl IntoIterator<Item: Display>) -> Sql {
    let list: serde_json::Value = texts.into_iter().map(|text| text.to_string()).collect();
    each_text_in(Sql::value(list.to_string()))
}

/// A table with each row, such as a tuple, as JSON in the column `value`. Read its parts with `value ->> 0`.
///
/// `rows` must serialize as a list. PostgreSQL gives each part as text, so a number needs `CAST(… AS BIGINT)`.
pub fn each_row(rows: &(impl Serialize + ?Sized)) -> Result<Sql, serde_json::Error> {
    Ok(each_row_in(Sql::value(serde_json::to_string(rows)?)))
}

/// As [`each_number`], for a column or a bound text that holds a JSON list of numbers.
pub fn each_number_in(list: impl Fragment) -> Sql {
    ListKind::Numbers.table(&list)
}

/// As [`each_text`], for a column or a bound text that holds a JSON list of texts.
pub fn each_text_in(list: impl Fragment) -> Sql {
    ListKind::Texts.table(&list)
}

/// As [`each_row`], for a column or a bound text that holds a JSON list of lists or objects.
pub fn each_row_in(list: impl Fragment) -> Sql {
    ListKind::Rows.table(&list)
}

/// As [`each_row_in`], for the list at a path such as `$."dc.title"` in a JSON object.
pub fn each_row_at(object: impl Fragment, path: impl Fragment) -> Sql {
    ListKind::Rows.table(&sql!("{object}, {path}"))
}

/// A table with each key of a JSON object in the column `key`.
pub fn each_key_in(object: impl Fragment) -> Sql {
    ListKind::Keys.table(&object)
}
