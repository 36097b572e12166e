//! Turns an [`Sql`] into the text and the parameters that a database takes.

use std::{fmt, rc::Rc};

use crate::{
    Sql, Value,
    fragment::{Piece, Table},
    macro_support::Part,
};

/// A guess that spares most statements a reallocation.
const USUAL_BYTES: usize = 1024;

/// The database that a statement is rendered for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The text runs as it is.
    Sqlite,
    /// The text names PostgreSQL's functions for JSON lists. The rest of it is still to be translated.
    Postgresql,
}

/// A rendered statement.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// The SQL, with `?1`, `?2` and so on for the parameters.
    pub text: String,
    /// The values of `?1`, `?2` and so on.
    pub parameters: Vec<Rc<Value>>,
}

/// A statement uses two different common table expressions that have the same name.
#[derive(Debug, PartialEq)]
pub struct RenderError {
    table: &'static str,
}

impl fmt::Display for RenderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the table `{}` has two different definitions in one statement", self.table)
    }
}

impl std::error::Error for RenderError {}

impl Sql {
    /// Numbers the parameters, and puts the definitions of common table expressions in front.
    pub fn render(&self, dialect: Dialect) -> Result<Statement, RenderError> {
        let mut renderer = Renderer { dialect, parameters: Vec::new(), tables: Vec::new() };
        let mut text = String::with_capacity(USUAL_BYTES);
        renderer.write(&self.0, &mut text)?;
        if !renderer.tables.is_empty() {
            text = renderer.with_tables(text.trim())?;
        } else if text.trim().len() < text.len() {
            text = text.trim().to_owned();
        }
        Ok(Statement { text, parameters: renderer.parameters })
    }
}

struct Renderer<'a> {
    dialect: Dialect,
    parameters: Vec<Rc<Value>>,
    tables: Vec<&'a Table>,
}

impl<'a> Renderer<'a> {
    fn write(&mut self, piece: &'a Piece, text: &mut String) -> Result<(), RenderError> {
        match piece {
            Piece::Text(literal) => text.push_str(literal),
            // After a minus, a bare negative number would start a comment.
            Piece::Number(number) if *number < 0 => text.push_str(&format!("({number})")),
            Piece::Number(number) => write_digits(number.unsigned_abs(), text),
            Piece::Constant(constant) => write_quoted(constant, text),
            Piece::NumberArray(numbers) => write_array(numbers, text),
            Piece::Bound(value) => {
                text.push('?');
                write_digits(self.parameter_number(value) as u64, text);
            }
            Piece::ListFunction(kind) => text.push_str(kind.function(self.dialect)),
            Piece::Table(table) => {
                self.note_table(table)?;
                text.push_str(table.name.as_str());
            }
            Piece::Filled { template, arguments } => {
                for part in *template {
                    match *part {
                        Part::Text(literal) => text.push_str(literal),
                        Part::Argument(index) => match &arguments[index] {
                            // Most arguments are aliases, which are not worth a call.
                            Piece::Text(literal) => text.push_str(literal),
                            argument => self.write(argument, text)?,
                        },
                    }
                }
            }
            Piece::Sequence(pieces) => {
                for piece in pieces.iter() {
                    self.write(piece, text)?;
                }
            }
        }
        Ok(())
    }

    /// Values are told apart by identity. Were equal ones merged, the text would depend on the values.
    fn parameter_number(&mut self, value: &Rc<Value>) -> usize {
        if let Some(index) = self.parameters.iter().position(|known| Rc::ptr_eq(known, value)) {
            return index + 1;
        }
        self.parameters.push(Rc::clone(value));
        self.parameters.len()
    }

    fn note_table(&mut self, table: &'a Table) -> Result<(), RenderError> {
        match self.tables.iter().find(|known| known.name == table.name) {
            None => self.tables.push(table),
            Some(&known) if std::ptr::eq(known, table) || known == table => {}
            Some(_) => return Err(RenderError { table: table.name.as_str() }),
        }
        Ok(())
    }

    fn with_tables(&mut self, body: &str) -> Result<String, RenderError> {
        let mut text = String::with_capacity(body.len() + 256);
        text.push_str("WITH RECURSIVE ");
        // A definition can use further tables, which makes the list grow. Under RECURSIVE their order is free.
        let mut written = 0;
        while let Some(&table) = self.tables.get(written) {
            if written > 0 {
                text.push_str(", ");
            }
            text.extend([table.name.as_str(), " (", table.columns.as_str(), ") AS ("]);
            self.write(&table.definition, &mut text)?;
            text.push(')');
            written += 1;
        }
        match after_keyword(body, "WITH") {
            Some(own_tables) => text.extend([", ", after_keyword(own_tables, "RECURSIVE").unwrap_or(own_tables)]),
            None => text.extend([" ", body]),
        }
        Ok(text)
    }
}

/// The rest of `text`, if its first word is `keyword`.
fn after_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (first_word, rest) = text.split_once(' ')?;
    first_word.eq_ignore_ascii_case(keyword).then(|| rest.trim_start())
}

/// Several times faster than `write!`, which counts for a statement with dozens of parameters.
fn write_digits(number: u64, text: &mut String) {
    if number >= 10 {
        write_digits(number / 10, text);
    }
    text.push(char::from(b'0' + (number % 10) as u8));
}

fn write_quoted(constant: &str, text: &mut String) {
    text.push('\'');
    if constant.contains('\'') {
        text.push_str(&constant.replace('\'', "''"));
    } else {
        text.push_str(constant);
    }
    text.push('\'');
}

fn write_array(numbers: &[i64], text: &mut String) {
    text.push_str("'{");
    for (index, number) in numbers.iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        if *number < 0 {
            text.push('-');
        }
        write_digits(number.unsigned_abs(), text);
    }
    text.push_str("}'");
}
