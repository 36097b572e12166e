//! The stretch of a sorted list that a browse shows.

use model::config::search::is_date;
use sql::{Sql, sql};

use super::{choice::bound_of_days, keys, tested_entry::TestedEntry};

/// The objects whose value in a sort field lies between two starts of values.
#[derive(Clone)]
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
    ///
    /// With no start there is no span, so the objects that lack a value are listed too.
    pub fn starting(field: &'a str, start: &'a str, descending: bool) -> Option<Self> {
        let (from, to) = match (is_date(field), descending) {
            _ if start.trim().is_empty() => return None,
            (false, _) => (start, start),
            (true, true) => ("", start),
            (true, false) => (start, ""),
        };
        Some(Self { field, from, to })
    }

    pub(super) fn condition(&self, entry: TestedEntry) -> Sql {
        let key = |start| if is_date(self.field) { bound_of_days(start) } else { entry.alphabet.key(start) };
        entry.is_in(sql!(
            "SELECT listing_id FROM sort_keys WHERE field = {} AND key <> '' AND key BETWEEN {} AND {}",
            self.field,
            key(self.from),
            keys::past(&key(self.to)),
        ))
    }
}
