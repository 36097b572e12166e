//! The values of a facet, and which of them are asked for.

use model::{
    config::search::{Filter, FilterType},
    language::alphabet::Alphabet,
};
use serde::Deserialize;
use sql::{Sql, sql};

use super::keys::{self, TERM_KEY};
use crate::db::fragments::boolean;

/// The id of a row of `terms`. It is this narrow so that a million of them are quick to count.
pub(super) type TermId = u32;

/// A term, and how many index entries have it. In JSON it is a list of the two.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Counted {
    pub id: TermId,
    pub count: u32,
}

/// One value of a filter among a search's hits.
pub struct FacetValue {
    /// The value as it is shown.
    pub label: String,
    /// Its authority key, if it has one.
    pub authority: Option<String>,
    /// How many hits have it.
    pub count: u64,
}

impl FacetValue {
    /// What the filter's parameter says to choose this value.
    pub fn choice(&self, filter: &Filter) -> String {
        if let Some(authority) = &self.authority {
            return format!("{authority},authority");
        }
        if filter.kind == FilterType::Date
            && let Some((first, last)) = self.label.split_once(" - ")
        {
            return format!("[{first} TO {last}],equals");
        }
        format!("{},equals", self.label)
    }
}

/// Which of a filter's values are asked for, and in what order.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// The commonest first. With a prefix, only those that have a word which starts with it.
    Commonest(Option<&'a str>),
    /// As `Commonest`, in alphabetical order.
    Alphabetical(Option<&'a str>),
    /// In alphabetical order, as a browse lists them.
    Starting {
        /// How the whole value starts. It may be empty.
        with: &'a str,
        /// Whether the order is from Z to A.
        descending: bool,
    },
}

impl<'a> Wanted<'a> {
    /// Whether `condition` leaves any term out.
    pub(super) fn is_narrow(self) -> bool {
        !matches!(self, Self::Commonest(None) | Self::Alphabetical(None) | Self::Starting { with: "", .. })
    }

    pub(super) fn is_by_count(self) -> bool {
        matches!(self, Self::Commonest(_))
    }

    pub(super) fn is_descending(self) -> bool {
        matches!(self, Self::Starting { descending: true, .. })
    }

    /// What one of a value's words must start with.
    pub(super) fn word_prefix(self) -> Option<&'a str> {
        match self {
            Self::Commonest(prefix) | Self::Alphabetical(prefix) => prefix,
            Self::Starting { .. } => None,
        }
    }

    /// A condition on the term `t`.
    pub(super) fn condition(self, alphabet: &Alphabet) -> Sql {
        match self {
            Self::Commonest(None) | Self::Alphabetical(None) => boolean(true),
            Self::Commonest(Some(prefix)) | Self::Alphabetical(Some(prefix)) => {
                // In a hierarchy, a word also starts after `::`.
                let words = sql!("' ' || t.key || ' ' || replace(t.key, '::', ' ')");
                keys::containing(words, &format!(" {}", alphabet.key(prefix)))
            }
            Self::Starting { with, .. } => keys::starting_with(TERM_KEY, &alphabet.key(with)),
        }
    }
}
