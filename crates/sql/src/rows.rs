//! Reads a statement's result into structs, by the names of its columns.

use std::{any::type_name, fmt};

use serde::de::DeserializeOwned;

use crate::{Columns, FromSql, Value};

/// The result of a statement.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    columns: Columns,
    rows: Vec<Vec<Value>>,
    statement: String,
}

/// A struct that can be read from a row. Derive it.
///
/// | On a field | The field is read from |
/// |---|---|
/// | nothing | the column of the same name, by [`FromSql`] |
/// | `#[row(rename = "type")]` | the column `type` |
/// | `#[row(json)]` | a column of JSON text, by serde. `NULL` is read as `null`, so it suits an `Option` |
/// | `#[row(flatten)]` | the same row, as another `FromRow` struct |
///
/// Columns that no field names are ignored. A pair `(A, B)` reads two structs from the same row.
pub trait FromRow: Sized {
    /// Adds the name of each column that `read` takes, in the order in which it takes them.
    fn list_columns(names: &mut Vec<&'static str>);

    /// Builds the struct from the columns that `list_columns` named.
    fn read(row: &mut RowReader<'_>) -> Result<Self, ReadError>;
}

impl<A: FromRow, B: FromRow> FromRow for (A, B) {
    fn list_columns(names: &mut Vec<&'static str>) {
        A::list_columns(names);
        B::list_columns(names);
    }

    fn read(row: &mut RowReader<'_>) -> Result<Self, ReadError> {
        Ok((A::read(row)?, B::read(row)?))
    }
}

/// A result does not fit the type that it is read into. The error names the column, and never shows a value.
#[derive(Debug)]
pub struct ReadError {
    problem: String,
    statement: String,
}

impl ReadError {
    /// What is wrong, without the statement.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// The text of the statement whose result was read.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    fn new(problem: String, statement: &str) -> Self {
        Self { problem, statement: statement.to_owned() }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, in the result of: {}", self.problem, self.statement)
    }
}

impl std::error::Error for ReadError {}

impl Rows {
    /// A result as a database gave it. Each row has a value for each column.
    pub fn new(columns: Vec<String>, rows: Vec<Vec<Value>>) -> Self {
        Self::with_columns(columns.into(), rows)
    }

    /// The same, with names that were kept from an earlier run of the statement.
    pub fn with_columns(columns: Columns, rows: Vec<Vec<Value>>) -> Self {
        Self { columns, rows, statement: String::new() }
    }

    /// Notes the text of the statement that gave the result, for errors to name.
    #[must_use]
    pub fn of_statement(self, statement: String) -> Self {
        Self { statement, ..self }
    }

    /// The text of the statement that gave the result, for an error of the caller's own.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether the statement gave no row.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Reads each row into a struct.
    pub fn into_structs<T: FromRow>(mut self) -> Result<Vec<T>, ReadError> {
        let sources = self.sources(T::list_columns)?;
        let mut structs = Vec::with_capacity(self.rows.len());
        for row in &mut self.rows {
            let mut reader = RowReader { cells: Cells::Owned(row), sources: &sources, statement: &self.statement };
            structs.push(T::read(&mut reader)?);
        }
        Ok(structs)
    }

    /// As [`into_structs`](Self::into_structs), but copies the values that it reads and leaves the rows.
    ///
    /// Use it for the part of a row whose type is chosen at run time, then read the common part and zip the two.
    pub fn structs<T: FromRow>(&self) -> Result<Vec<T>, ReadError> {
        let sources = self.sources(T::list_columns)?;
        let mut structs = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let mut reader = RowReader { cells: Cells::Shared(row), sources: &sources, statement: &self.statement };
            structs.push(T::read(&mut reader)?);
        }
        Ok(structs)
    }

    /// Reads a result that has exactly one column, whatever its name.
    pub fn into_column<T: FromSql>(self) -> Result<Vec<T>, ReadError> {
        let name = self.columns.names().first().map_or("", String::as_str);
        let mut values = Vec::with_capacity(self.rows.len());
        for row in self.rows {
            match <[Value; 1]>::try_from(row) {
                Ok([value]) => values.push(convert(value, name, &self.statement)?),
                Err(row) => {
                    let problem = format!("one column was expected, but there are {}", row.len());
                    return Err(ReadError::new(problem, &self.statement));
                }
            }
        }
        Ok(values)
    }

    /// The bare values of each row, for a statement whose number of columns is known only at run time.
    pub fn into_values(self) -> Vec<Vec<Value>> {
        self.rows
    }

    /// Finds each field's column. This is done once for the whole result.
    fn sources(&self, list_columns: fn(&mut Vec<&'static str>)) -> Result<Vec<Source>, ReadError> {
        // A host need not name the columns of an empty result.
        if self.rows.is_empty() && self.columns.names().is_empty() {
            return Ok(Vec::new());
        }
        let mut names = Vec::with_capacity(self.columns.names().len());
        list_columns(&mut names);
        let mut sources: Vec<Source> = Vec::with_capacity(names.len());
        for name in names {
            let likely = sources.last().map_or(0, |previous| previous.position + 1);
            let position =
                self.columns.position_of(name, likely).map_err(|problem| ReadError::new(problem, &self.statement))?;
            for earlier in &mut sources {
                earlier.is_read_again |= earlier.position == position;
            }
            sources.push(Source { name, position, is_read_again: false });
        }
        Ok(sources)
    }
}

/// The column that a field is read from.
struct Source {
    name: &'static str,
    position: usize,
    /// A later field reads the same column, so this one must leave the value in place.
    is_read_again: bool,
}

enum Cells<'a> {
    Owned(&'a mut [Value]),
    Shared(&'a [Value]),
}

/// Hands a row's values to [`FromRow::read`], in the order of [`FromRow::list_columns`].
pub struct RowReader<'a> {
    cells: Cells<'a>,
    /// Those that are still to be read.
    sources: &'a [Source],
    statement: &'a str,
}

impl RowReader<'_> {
    /// Reads the next of the listed columns.
    #[inline]
    pub fn next_value<T: FromSql>(&mut self) -> Result<T, ReadError> {
        let (name, value) = self.next_cell()?;
        convert(value, name, self.statement)
    }

    /// Parses the next of the listed columns as JSON.
    pub fn next_json<T: DeserializeOwned>(&mut self) -> Result<T, ReadError> {
        let (name, value) = self.next_cell()?;
        let text: Option<String> = convert(value, name, self.statement)?;
        serde_json::from_str(text.as_deref().unwrap_or("null")).map_err(|error| {
            // The parser's own message can quote the value.
            let place = format!("line {}, character {}", error.line(), error.column());
            let problem = format!("the column `{name}` is not the JSON of a {} (at {place})", type_name::<T>());
            ReadError::new(problem, self.statement)
        })
    }

    #[inline]
    fn next_cell(&mut self) -> Result<(&'static str, Value), ReadError> {
        let Some(source) = self.sources.split_off_first() else {
            return Err(ReadError::new("more columns were read than were listed".into(), self.statement));
        };
        let value = match &mut self.cells {
            Cells::Owned(row) if source.is_read_again => row.get(source.position).cloned(),
            Cells::Owned(row) => row.get_mut(source.position).map(|cell| std::mem::replace(cell, Value::Null)),
            Cells::Shared(row) => row.get(source.position).cloned(),
        };
        match value {
            Some(value) => Ok((source.name, value)),
            None => Err(ReadError::new(format!("a row ends before the column `{}`", source.name), self.statement)),
        }
    }
}

#[inline]
fn convert<T: FromSql>(value: Value, column: &str, statement: &str) -> Result<T, ReadError> {
    let found = value.description();
    T::from_sql(value).ok_or_else(|| mistyped(column, found, type_name::<T>(), statement))
}

#[cold]
fn mistyped(column: &str, found: &str, wanted: &str, statement: &str) -> ReadError {
    ReadError::new(format!("the column `{column}` holds {found}, which is not a valid {wanted}"), statement)
}
