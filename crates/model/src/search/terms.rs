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

/// The filter, key, label and authority.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Term(String, String, String, String);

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
                    let branches = value.value.match_indices("::").filter(|_| kind == FilterType::Tree).take(10);
                    branches.for_each(|(end, _)| add(name, &value.value[..end], ""));
                }
            }
        }
    }
    terms
}
