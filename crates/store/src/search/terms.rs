//! The values that an object has for each filter.

use std::collections::BTreeSet;

use formats::dates;
use model::{
    Metadata,
    config::search::{FilterType, Search},
    language::alphabet::Alphabet,
};
use serde::Serialize;

/// Values past this many in one object are not indexed.
const MAX_TERMS: usize = 20_000;
const MAX_LABEL_CHARS: usize = 500;
/// A value of a tree is also found under this many of the branches above it.
const MAX_BRANCHES: usize = 10;

/// A value of a filter. As JSON it is a list of the filter, the sort key, the label and the authority.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Term(String, String, String, String);

/// The text as a facet shows it: trimmed, and cut if it is very long.
pub(super) fn label(text: &str) -> String {
    text.trim().chars().take(MAX_LABEL_CHARS).collect()
}

/// A date filter has years for its facet, and whole dates under this name.
pub(super) fn by_day(filter: &str) -> String {
    format!("{filter}/day")
}

/// The terms that the metadata has, for all filters.
pub(super) fn of(search: &Search, alphabet: &Alphabet, metadata: &Metadata) -> BTreeSet<Term> {
    let mut terms = BTreeSet::new();
    for filter in &search.filters {
        let name = filter.name.get_ref();
        for value in
            metadata.fields().filter(|field| filter.fields.contains(field)).flat_map(|field| metadata.values(field))
        {
            let mut add = |filter: &str, text: &str, authority: &str| {
                if !text.trim().is_empty() && terms.len() < MAX_TERMS {
                    terms.insert(Term(filter.into(), alphabet.key(text), label(text), label(authority)));
                }
            };
            match filter.kind {
                FilterType::Date => {
                    let day = dates::iso(&value.value);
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

#[cfg(test)]
mod tests {
    use model::{config::ConfigFile, fields};
    use serde_json::json;

    use super::*;

    const SEARCH: &str = r#"
        text = { high = [], medium = [], highlighted = [] }
        filters = [
            { name = "year", fields = ["dc.date.*"], type = "date" },
            { name = "topic", fields = ["dc.subject"], type = "hierarchical" },
        ]
        sorts = []
        browses = []
        configurations = [{ names = ["default"], covers = "archive", sorts = [] }]
    "#;

    #[test]
    fn dates_give_years_and_days_and_trees_give_their_branches() {
        let mut item = Metadata::default();
        item.push(fields::ISSUED, "4 March 2020");
        item.push(fields::ISSUED, "unknown");
        item.push(fields::SUBJECT, "Art::Film");
        let expected = json!([
            ["topic", "art", "Art", ""],
            ["topic", "art::film", "Art::Film", ""],
            ["year", "2020", "2020", ""],
            ["year/day", "2020-03-04", "2020-03-04", ""],
        ]);
        assert_eq!(json!(of(&Search::parse(SEARCH).unwrap(), &Alphabet::of("en"), &item)), expected);
    }
}
