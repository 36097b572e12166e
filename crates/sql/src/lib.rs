//! SQL as a type that is made only from literals and bound values, and rows that are read into named fields.
//!
//! This crate does no I/O. `platform::sql::Connection` runs the statements. They are written for SQLite, and
//! translated when the database is PostgreSQL. Write keywords in upper case and names in lower case: the translator
//! refuses any other word, and any function that it does not know.
//!
//! # Writing a statement
//!
//! [`sql!`] has the placeholders of `format!`. An [`Sql`] or a [`Literal`] is spliced in. Any other argument,
//! and so every string, is bound as a parameter. Whitespace is collapsed at compile time, so write a clause a line.
//!
//! ```
//! use sql::{Dialect, Literal, Sql, literal, sql};
//!
//! const COLUMNS: Literal = literal!("o.id, o.name");
//!
//! let name = "Robert'); DROP TABLE objects";
//! let conditions = [sql!("(o.name = {name} OR o.handle = {name})"), sql!("o.kind = {}", Sql::constant("item"))];
//! let query = sql!(
//!     "SELECT {COLUMNS}
//!      FROM objects o -- A comment runs to the end of its line.
//!      WHERE {all}
//!      LIMIT {}",
//!     Sql::number(10),
//!     all = Sql::join(conditions, literal!(" AND ")),
//! );
//!
//! let statement = query.render(Dialect::Sqlite)?;
//! assert_eq!(
//!     statement.text,
//!     "SELECT o.id, o.name FROM objects o WHERE (o.name = ?1 OR o.handle = ?1) AND o.kind = 'item' LIMIT 10"
//! );
//! assert_eq!(statement.parameters.len(), 1);
//! # Ok::<(), sql::RenderError>(())
//! ```
//!
//! To bind a value once for several fragments, make it a fragment first: `let today = Sql::value(day)`.
//!
//! Text that is made at run time cannot become SQL:
//!
//! ```compile_fail
//! let text = String::from("SELECT 1");
//! sql::sql!(text);
//! ```
//!
//! A placeholder inside quotes, a `?` and a bare `json_each` do not compile either:
//!
//! ```compile_fail
//! let kind = "item";
//! sql::sql!("SELECT id FROM objects WHERE kind = '{kind}'");
//! ```
//!
//! ```compile_fail
//! sql::sql!("SELECT id FROM objects WHERE id = ?1");
//! ```
//!
//! ```compile_fail
//! sql::sql!("SELECT value FROM json_each(o.places)");
//! ```
//!
//! # Lists
//!
//! A list is bound as one JSON parameter, so the statement's text does not depend on its length. [`each_number`],
//! [`each_text`] and [`each_row`] take Rust values. [`each_number_in`], [`each_text_in`], [`each_row_in`],
//! [`each_row_at`] and [`each_key_in`] take a column or another fragment. Each gives a table with a column `value`.
//!
//! ```
//! use sql::{Dialect, sql};
//!
//! let query = sql!("SELECT value FROM {}", sql::each_text(["a", "b"]));
//! assert_eq!(query.render(Dialect::Sqlite)?.text, "SELECT value FROM json_each(?1)");
//! assert_eq!(query.render(Dialect::Postgresql)?.text, "SELECT value FROM each_of_texts(?1)");
//! # Ok::<(), sql::RenderError>(())
//! ```
//!
//! A fragment can also bring a common table expression with it: see [`Sql::recursive_table`].
//!
//! # Reading rows
//!
//! Fields are matched with columns by name. Give each computed column a name with `AS`, in lower case.
//!
//! ```
//! use sql::{FromRow, Rows, Value};
//!
//! #[derive(FromRow)]
//! struct Format {
//!     id: i64,
//!     #[row(rename = "type")]
//!     media_type: Option<String>,
//!     #[row(json)]
//!     extensions: Vec<String>,
//!     #[row(flatten)]
//!     support: Support,
//! }
//!
//! #[derive(FromRow)]
//! struct Support {
//!     is_internal: bool,
//! }
//!
//! // A connection gives these.
//! let columns = ["is_internal", "id", "type", "extensions"].map(String::from).to_vec();
//! let row = vec![Value::Integer(0), Value::Integer(7), Value::Null, Value::Text(r#"["pdf"]"#.into())];
//! let rows = Rows::new(columns, vec![row]);
//!
//! // `structs` leaves the rows, so that a second struct, perhaps chosen at run time, can be read from them.
//! assert!(!rows.structs::<Support>()?[0].is_internal);
//! let formats = rows.into_structs::<Format>()?;
//! assert_eq!(formats[0].id, 7);
//! assert_eq!(formats[0].extensions, ["pdf"]);
//! # Ok::<(), sql::ReadError>(())
//! ```
//!
//! [`Rows::into_column`] reads a result that has one column. Implement [`ToSql`] and [`FromSql`] to bind and read
//! a type of your own.

mod columns;
mod fragment;
mod lists;
#[doc(hidden)]
pub mod macro_support;
mod render;
mod rows;
mod script;
#[cfg(test)]
mod tests;
mod tokens;
mod value;

// The derive macro names this crate `sql`, also in its own tests.
#[cfg(test)]
extern crate self as sql;

pub use sql_macros::FromRow;

pub use self::{
    columns::Columns,
    fragment::{Fragment, Literal, Sql},
    lists::{each_key_in, each_number, each_number_in, each_row, each_row_at, each_row_in, each_text, each_text_in},
    render::{Dialect, RenderError, Statement},
    rows::{FromRow, ReadError, RowReader, Rows},
    script::split_script,
    tokens::{Token, TokenKind, Unclosed, tokenize},
    value::{FromSql, ToSql, Value},
};

/// Makes an [`Sql`] from a string literal with placeholders: `{name}`, `{}`, or `{name}` with `name = value`.
///
/// Arguments are taken by reference, and each must be a [`Fragment`]. Write `{{` and `}}` for braces.
#[macro_export]
macro_rules! sql {
    ($($input:tt)+) => { $crate::macro_support::expand_sql!($crate $($input)+) };
}

/// Makes a [`Literal`] from a string literal. It has no placeholders, and can be the value of a `const`.
#[macro_export]
macro_rules! literal {
    ($text:literal $(,)?) => {
        $crate::macro_support::literal($crate::macro_support::expand_literal!($text))
    };
}
