//! A CSV file's header and rows.

use std::{io::Read, rc::Rc};

use csv::{ReaderBuilder, StringRecord};
use model::{Error, Result, metadata::MAX_BYTES, virtual_metadata::FOR_DISCOVERY};

use super::{Column, RELATION, cells};

const MAX_ROWS_ABOVE_HEADER: u64 = 50;
const MAX_BYTES_TO_HEADER: u64 = 1 << 20;
const MAX_COLUMNS: usize = 2000;
/// Follows the file as a last row. A quote that is never closed swallows it. No cell may have a NUL.
const END: &str = "\0end";

/// What a column is for.
#[derive(PartialEq)]
pub enum Heading {
    Id,
    Collection,
    Action,
    /// A name by which other rows can relate to this one.
    RowName,
    Field(Column),
    /// A label of relationships.
    Relation(String),
    /// A column that DSpace exports, and that an import has no use for.
    Ignored,
    Blank,
}

impl Heading {
    fn parse(text: &str) -> Option<Self> {
        let text = cells::unguarded(text).trim();
        let (name, language) = match text.split_once('[') {
            Some((name, rest)) => (name, Some(rest.strip_suffix(']')?)),
            None => (text, None),
        };
        let name: String = name.split_whitespace().collect();
        Some(match name.to_lowercase().as_str() {
            "" => Self::Blank,
            "id" => Self::Id,
            "collection" => Self::Collection,
            "action" => Self::Action,
            "rowname" => Self::RowName,
            lower if lower.ends_with(&FOR_DISCOVERY.to_lowercase()) => Self::Ignored,
            lower if lower.starts_with(RELATION) => Self::Relation(name.get(RELATION.len()..)?.into()),
            lower if (2..=3).contains(&lower.split('.').count()) => Self::Field(Column::new(&name, language)),
            _ => return None,
        })
    }
}

impl std::fmt::Display for Heading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Id => f.write_str("id"),
            Self::Collection => f.write_str("collection"),
            Self::Action => f.write_str("action"),
            Self::RowName => f.write_str("rowName"),
            Self::Field(column) => column.fmt(f),
            Self::Relation(label) => write!(f, "{RELATION}{label}"),
            Self::Ignored | Self::Blank => Ok(()),
        }
    }
}

/// A column's name in a spreadsheet.
fn letters(place: usize) -> String {
    let before = if place < 26 { String::new() } else { letters(place / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (place % 26) as u8))
}

/// The records of a file, each with its row's number.
struct Records<'a> {
    reader: csv::Reader<std::io::Take<Box<dyn Read + 'a>>>,
    /// Line breaks inside cells start no row.
    inner_breaks: u64,
    /// How many records have been read.
    count: u64,
}

impl<'a> Records<'a> {
    fn of(text: Box<dyn Read + 'a>, delimiter: u8) -> Self {
        let ended: Box<dyn Read> =
            Box::new(LineFeeds { text, after_return: false }.chain(&b"\n"[..]).chain(END.as_bytes()).chain(&b"\n"[..]));
        Self {
            reader: ReaderBuilder::new()
                .has_headers(false)
                .flexible(true)
                .delimiter(delimiter)
                .from_reader(ended.take(0)),
            inner_breaks: 0,
            count: 0,
        }
    }

    /// One that takes more bytes than this is cut off, and is the last.
    fn next(&mut self, max_bytes: u64) -> Result<Option<(u64, StringRecord)>> {
        let mut record = StringRecord::new();
        self.reader.get_mut().set_limit(max_bytes);
        let has_record = self
            .reader
            .read_record(&mut record)
            .map_err(|error| Error::unprocessable(format!("the file cannot be read: {error}")))?;
        if !has_record {
            return Ok(None);
        }
        self.count += 1;
        self.inner_breaks += record.as_slice().matches('\n').count() as u64;
        let next_number = self.reader.position().line() - self.inner_breaks;
        Ok(Some((next_number.saturating_sub(1), record)))
    }

    fn header(&mut self) -> Result<Option<(u64, StringRecord)>> {
        for _ in 0..MAX_ROWS_ABOVE_HEADER {
            let Some((number, record)) = self.next(MAX_BYTES_TO_HEADER)? else { break };
            if record.len() > 1 && record.iter().any(|cell| cell.trim().trim_matches('"').eq_ignore_ascii_case("id")) {
                return Ok(Some((number, record)));
            }
        }
        Ok(None)
    }
}

/// Turns each kind of line ending into a line feed.
struct LineFeeds<R> {
    text: R,
    after_return: bool,
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let read = self.text.read(buffer)?;
            let mut kept = 0;
            for place in 0..read {
                let byte = buffer[place];
                let is_second_of_pair = self.after_return && byte == b'\n';
                self.after_return = byte == b'\r';
                if !is_second_of_pair {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

/// The delimiter with which a header is found soonest.
pub fn find_delimiter<'a>(open: impl Fn() -> Result<Box<dyn Read + 'a>>) -> Result<u8> {
    let mut found = Vec::new();
    for delimiter in *b",;\t" {
        let mut records = Records::of(open()?, delimiter);
        // Not the row's number: a wrong delimiter can leave a quote open, and such a row is numbered too low.
        if records.header()?.is_some() {
            found.push((records.count, delimiter));
        }
    }
    let first = found.into_iter().min().map(|(_, delimiter)| delimiter);
    first.ok_or_else(|| {
        Error::unprocessable(
            "The file has no header: a row with the column id and others, between commas, semicolons or tabs",
        )
    })
}

/// The rows below the header, without the blank ones.
pub struct Rows<'a> {
    pub headings: Rc<Vec<Heading>>,
    records: Records<'a>,
    last_number: u64,
    has_ended: bool,
}

impl<'a> Rows<'a> {
    pub fn after_header(text: Box<dyn Read + 'a>, delimiter: u8) -> Result<Self> {
        let mut records = Records::of(text, delimiter);
        let mut headings: Vec<Heading> = Vec::new();
        let (number, header) =
            records.header()?.ok_or_else(|| Error::unprocessable("The file has changed while it was read"))?;
        let mut names: Vec<_> = header.iter().map(|name| name.trim().trim_matches('"')).collect();
        while names.last() == Some(&"") {
            names.pop();
        }
        for (place, name) in names.iter().enumerate() {
            let wrong = |cause: &str| {
                Error::unprocessable(format!("row {number}, column {}: `{name:.100}` {cause}", letters(place)))
            };
            let heading = Heading::parse(name).ok_or_else(|| {
                wrong("is none of id, collection, action and rowName, nor a field such as dc.title[en]")
            })?;
            let own = heading.to_string();
            if place == MAX_COLUMNS {
                return Err(wrong(&format!("is past the {MAX_COLUMNS} columns that a CSV file may have")));
            }
            if !own.is_empty() && headings.iter().any(|earlier| earlier.to_string().eq_ignore_ascii_case(&own)) {
                return Err(wrong("heads an earlier column too"));
            }
            headings.push(heading);
        }
        Ok(Self { headings: Rc::new(headings), records, last_number: number, has_ended: false })
    }

    fn end_with_fault(&mut self, number: u64, fault: String) -> Row {
        self.has_ended = true;
        Row { number, headings: self.headings.clone(), record: StringRecord::new(), fault: Some(fault) }
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        while !self.has_ended {
            let (number, record) = match self.records.next(2 * MAX_BYTES as u64) {
                Ok(found) => found?,
                Err(error) => return Some(self.end_with_fault(self.last_number + 1, error.to_string())),
            };
            if record.get(0) == Some(END) {
                // The file's own bytes may look like the mark. Then the true one is still to come.
                if matches!(self.records.next(MAX_BYTES as u64), Ok(None)) {
                    return None;
                }
                return Some(self.end_with_fault(number, "column A: it has a NUL character".into()));
            }
            // DOS ends a file with U+001A.
            if record.iter().all(|cell| cell.trim_matches('\u{1a}').trim().is_empty()) {
                continue;
            }
            let is_cut_off = self.records.reader.get_ref().limit() == 0;
            if is_cut_off || record.as_slice().contains(END) {
                let column = letters(record.len().saturating_sub(1));
                let fault = format!("column {column}: a quote is never closed, or the row is far too long");
                return Some(self.end_with_fault(number + 1, fault));
            }
            self.last_number = number;
            return Some(Row { number, headings: self.headings.clone(), record, fault: None });
        }
        None
    }
}

/// One row, with the headings of its file.
pub struct Row {
    /// Its number as a spreadsheet shows it.
    pub number: u64,
    pub headings: Rc<Vec<Heading>>,
    record: StringRecord,
    /// Why it could not be read. Such a row is the last.
    fault: Option<String>,
}

impl Row {
    /// Refuses a row that could not be read, or that has a cell which no item could take.
    pub fn check(&self) -> Result<()> {
        if let Some(fault) = &self.fault {
            return Err(Error::unprocessable(fault));
        }
        for (place, text) in self.record.iter().enumerate() {
            let has_heading = !matches!(self.headings.get(place), None | Some(Heading::Blank));
            if !has_heading && !text.trim().is_empty() {
                return Err(Error::unprocessable(format!(
                    "column {}: `{text:.60}` has no heading. A cell with a delimiter in it needs quotes.",
                    letters(place)
                )));
            }
            if text.contains('\0') {
                return Err(Error::unprocessable(format!("column {}: it has a NUL character", letters(place))));
            }
        }
        Ok(())
    }

    fn at(&self, place: usize) -> Option<&str> {
        self.record.get(place).map(cells::unguarded)
    }

    /// The cell under this heading, or `None` if the file has no such column.
    pub fn cell(&self, heading: &Heading) -> Option<&str> {
        self.headings.iter().position(|known| known == heading).map(|place| self.at(place).unwrap_or_default())
    }

    pub fn named_cells(&self) -> impl Iterator<Item = (&Heading, &str)> {
        self.headings.iter().zip(self.record.iter().map(cells::unguarded))
    }

    /// Each metadata column with its cell, which is `None` if the row ends before it.
    pub fn fields(&self) -> impl Iterator<Item = (&Column, Option<&str>)> {
        self.headings.iter().enumerate().filter_map(|(place, heading)| match heading {
            Heading::Field(column) => Some((column, self.at(place))),
            _ => None,
        })
    }
}
