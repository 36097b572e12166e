//! The values that an object has for each filter, and their packed form for counting.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::{
    Metadata, citation,
    config::search::{FilterType, Search},
    text,
};

/// Values past this many in one object are not indexed.
const MAX_TERMS: usize = 20_000;
const MAX_LABEL_CHARS: usize = 500;
/// One character for the filter's place, and five of six bits each for the term's id.
const PACKED_BYTES: usize = 6;
const ZERO: u8 = b'0';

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
    citation::date(text.trim().split(['-', 'T', '/']))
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

pub fn pack(place: usize, id: i64) -> impl Iterator<Item = char> {
    let digits = (0..PACKED_BYTES - 1).rev().map(move |digit| (id >> (6 * digit) & 63) as u8);
    std::iter::once(place as u8).chain(digits).map(|digit| char::from(ZERO + digit))
}

/// How many objects have each term.
pub struct Tally {
    counts: Vec<u32>,
    /// For each filter's place, the terms that occur.
    seen: Vec<Vec<u32>>,
}

impl Tally {
    /// Counts the filters at these places.
    pub fn of(packed: &[u8], places: &[usize]) -> Self {
        let wanted = places.iter().fold(0_u64, |wanted, place| wanted | 1 << place);
        let mut tally = Self { counts: Vec::new(), seen: vec![Vec::new(); 64] };
        for [place, digits @ ..] in packed.as_chunks::<PACKED_BYTES>().0 {
            let place = usize::from((place - ZERO) & 63);
            if wanted >> place & 1 == 1 {
                let id = digits.iter().fold(0, |id, digit| id << 6 | u32::from(digit - ZERO));
                if tally.counts.len() <= id as usize {
                    tally.counts.resize(id as usize + 1, 0);
                }
                let count = &mut tally.counts[id as usize];
                *count += 1;
                if *count == 1 {
                    tally.seen[place].push(id);
                }
            }
        }
        tally
    }

    /// Each term that occurs at the place, with its count.
    pub fn counted(&self, place: usize) -> Vec<(u32, u32)> {
        self.seen[place].iter().map(|id| (*id, self.counts[*id as usize])).collect()
    }
}
