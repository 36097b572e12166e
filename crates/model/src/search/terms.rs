//! The values that an object has for each filter.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::{
    Metadata,
    config::search::{FilterType, Search},
    dates, text,
};

/// Values past this many in one object are not indexed.
const MAX_TERMS: usize = 20_000;
const MAX_LABEL_CHARS: usize = 500;
/// A value of a tree is also found under this many of the branches above it.
const MAX_BRANCHES: usize = 10;

/// A value of a filter. As JSON it is a list of the filter, the sort key, the label and the authority.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Term(String, String, String, String);

/// The text as a facet shows it: trimmed, and cut if it is very long.
pub fn label(text: &str) -> String {
    text.trim().chars().take(MAX_LABEL_CHARS).collect()
}

/// A date filter has years for its facet, and whole dates under this name.
pub fn by_day(filter: &str) -> String {
    format!("{filter}/day")
}

/// As much of YYYY-MM-DD as the text has, with a year of four digits.
pub fn date(text: &str) -> String {
    dates::date(text.trim().split(['-', 'T', '/']))
}

/// The terms that the metadata has, for all filters.
pub fn of(search: &Search, metadata: &Metadata) -> BTreeSet<Term> {
    let mut terms = BTreeSet::new();
    for filter in &search.filters {
        let name = filter.name.get_ref();
        for value in
            metadata.fields().filter(|field| filter.fields.contains(field)).flat_map(|field| metadata.values(field))
        {
            let mut add = |filter: &str, text: &str, authority: &str| {
                if !text.trim().is_empty() && terms.len() < MAX_TERMS {
                    terms.insert(Term(filter.into(), text::sort_key(text), label(text), label(authority)));
                }
            };
            match filter.kind {
                FilterType::Date => {
                    let day = date(&value.value);
                    add(name, day.get(..4).unwrap_or_default(), "");
                    add(&by_day(name), &day, "");
                }
                kind => {
                    add(name, &value.value, value.authority.as_deref().unwrap_or_default());
                    if kind == FilterType::Tree {
                        for (end, _) in value.value.match_indices("::").take(MAX_BRANCHES) {
                            add(name, &value.value[..end], "");
                        }
                    }
                }
            }
        }
    }
    terms
}
