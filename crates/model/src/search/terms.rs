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
/// How many entries a tally grows by.
const ROOM: usize = 1024;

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
    /// The terms that occur, and the places of their filters.
    seen: Vec<(u32, u8)>,
}

impl Tally {
    /// Counts the filters at these places.
    pub fn of(packed: &[u8], places: &[usize]) -> Self {
        let wanted = places.iter().fold(0_u64, |wanted, place| wanted | 1 << place);
        // No term has the id 0, which takes all that are not wanted.
        let (mut counts, mut seen, mut distinct) = (vec![1_u32], Vec::new(), 0);
        // Nothing in the loop branches on a count, so the processor waits for many of them at once.
        for &[place, a, b, c, d, e] in packed.as_chunks::<PACKED_BYTES>().0 {
            let (place, digit) = ((place - ZERO) & 63, |digit: u8| u32::from(digit - ZERO));
            let id = digit(a) << 24 | digit(b) << 18 | digit(c) << 12 | digit(d) << 6 | digit(e);
            let id = id * (wanted >> place & 1) as u32;
            if counts.len() <= id as usize {
                counts.resize(id as usize + ROOM, 0);
            }
            if seen.len() <= distinct {
                seen.resize(distinct + ROOM, (0, 0));
            }
            seen[distinct] = (id, place);
            distinct += usize::from(counts[id as usize] == 0);
            counts[id as usize] += 1;
        }
        seen.truncate(distinct);
        Self { counts, seen }
    }

    /// Each term that occurs at the place, with its count.
    pub fn counted(&self, place: usize) -> Vec<(u32, u32)> {
        let there = self.seen.iter().filter(|(_, other)| usize::from(*other) == place);
        there.map(|(id, _)| (*id, self.counts[*id as usize])).collect()
    }
}
