//! The stretch of a sorted list that a browse shows.

use model::{config::search::is_date, text};
use sql::{Sql, sql};

use super::{keys, tested_entry::TestedEntry};

/// The objects that have a value in a sort field, from one start of a value to another.
pub struct Span<'a> {
    /// The metadata field that is sorted by.
    pub field: &'a str,
    /// How the first value starts. If it is empty, the span has no lower end.
    pub from: &'a str,
    /// How the last value starts. If it is empty, the span has no upper end.
    pub to: &'a str,
}

impl<'a> Span<'a> {
    /// As in DSpace's browses, a date is a place to go on from, and any other text is a prefix.
    pub fn starting(field: &'a str, start: &'a str, descending: bool) -> Self {
        if !is_date(field) {
            Self { field, from: start, to: start }
        } else if descending {
            Self { field, from: "", to: start }
        } else {
            Self { field, from: start, to: "" }
        }
    }

    pub(super) fn condition(&self, entry: TestedEntry) -> Sql {
        let entries = sql!("SELECT listing_id FROM sort_keys WHERE field = {}", self.field);
        let from = text::sort_key(self.from);
        let to = text::sort_key(self.to);
        if from.is_empty() && to.is_empty() {
            // Few entries lack a value, so they make the shorter list.
            return sql!("l.id NOT IN ({entries} AND key = '')");
        }
        entry.is_in(sql!("{entries} AND key <> '' AND key BETWEEN {from} AND {}", keys::past(&to)))
    }
}
