//! The API in which a statement is a string, kept while its callers move to `sql::Sql`.
//!
//! To remove it, delete this file and each line elsewhere in this crate that names `old_api`.

use std::rc::Rc;

use ::sql::{Dialect, Statement, TokenKind, tokenize};
pub use ::sql::{FromSql, ToSql, Value};

pub use crate::instance::run_request as in_turns;
use crate::sql::{Connection, Error, Failure, LockWait};

/// A result row, read from left to right.
pub struct Row(std::vec::IntoIter<Value>);

impl Row {
    /// Reads the next column.
    pub fn take<T: FromSql>(&mut self) -> Result<T, Error> {
        self.0.next().and_then(T::from_sql).ok_or_else(|| {
            let wanted = std::any::type_name::<T>();
            Error::Other(Failure::new(format!("the column with {} more after it is not a {wanted}", self.0.len())))
        })
    }
}

fn statement(text: &str, parameters: &[Value]) -> Statement {
    Statement { text: text.to_owned(), parameters: parameters.iter().cloned().map(Rc::new).collect() }
}

impl Connection {
    /// Runs one statement, whose parameters are `?1`, `?2` and so on.
    pub fn query(&self, text: &str, parameters: &[Value]) -> Result<Vec<Row>, Error> {
        if text.starts_with("ROLLBACK") {
            self.discard_deferred();
        }
        let rows = self.run(self.prepared(text, parameters)?)?;
        Ok(rows.into_values().into_iter().map(|values| Row(values.into_iter())).collect())
    }

    /// As `execute_later`.
    pub fn defer(&self, text: &str, parameters: &[Value]) -> Result<(), Error> {
        self.run_later(self.prepared(text, parameters)?)
    }

    /// As `begin`.
    pub fn begin_write(&self, is_hasty: bool) -> Result<(), Error> {
        self.begin(if is_hasty { LockWait::Brief } else { LockWait::Full })
    }

    /// Runs one statement of a migration that both databases share.
    pub fn define(&self, text: &str) -> Result<(), Error> {
        self.run_definition(text)
    }

    /// Runs one statement in PostgreSQL's own language. On SQLite it does nothing.
    pub fn on_postgresql(&self, text: &str) -> Result<(), Error> {
        self.run_on_postgresql(text)
    }

    fn prepared(&self, text: &str, parameters: &[Value]) -> Result<Statement, Error> {
        #[cfg(all(feature = "native", not(target_family = "wasm")))]
        crate::sql::check_translation(&statement(&with_list_functions(text)?, parameters))?;
        match self.dialect() {
            Dialect::Sqlite => Ok(statement(text, parameters)),
            Dialect::Postgresql => Ok(statement(&with_list_functions(text)?, parameters)),
        }
    }
}

/// Names PostgreSQL's function for each `json_each`, whose list holds numbers unless a comment in its brackets
/// says `texts`, `rows` or `keys`.
fn with_list_functions(text: &str) -> Result<String, Error> {
    let tokens = tokenize(text)?;
    let mut renamed = String::new();
    for (index, token) in tokens.iter().enumerate() {
        if token.text != "json_each" {
            renamed.push_str(token.text);
            continue;
        }
        let mut kind = "numbers";
        let mut depth = 0;
        for argument in &tokens[index + 1..] {
            match argument.text {
                "(" => depth += 1,
                ")" if depth == 1 => break,
                ")" => depth -= 1,
                comment if argument.kind == TokenKind::Comment => kind = comment.trim_matches(['/', '*', ' ']),
                _ => {}
            }
        }
        renamed.extend(["each_of_", kind]);
    }
    Ok(renamed)
}

/// The parameters `?1`, `?2` and so on of a statement.
#[macro_export]
macro_rules! params {
    ($($value:expr),* $(,)?) => { &[$($crate::old_api::ToSql::to_sql(&$value)),*] };
}

/// As `log::info!`.
#[macro_export]
macro_rules! log {
    ($($argument:tt)*) => { $crate::log::write($crate::log::Level::Info, format_args!($($argument)*), &[]) };
}
