//! The values of a filter among some hits, with their counts.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap},
};

use model::{
    Result,
    config::search::{Fact, Filter, FilterType},
    paging::{Page, PageRequest},
    search::tally::Tally,
    text,
};

use super::{Hits, conditions, remainder::Remainder};
use crate::legacy::query::{Query, like_literal};

/// More terms than this are put in order sooner by reading all of their filter's.
const FEW_TERMS: usize = 20_000;

/// Years are grouped so that there are about this many groups at most.
const MAX_PERIODS: u32 = 10;

/// A term's id, and how many hits have it.
pub(super) type Counted = (u32, u32);

pub struct FacetValue {
    pub label: String,
    pub authority: Option<String>,
    pub count: u64,
}

impl FacetValue {
    /// What the filter's parameter says to choose this value.
    pub fn choice(&self, filter: &Filter) -> String {
        match (&self.authority, self.label.split_once(" - ").filter(|_| filter.kind == FilterType::Date)) {
            (Some(authority), _) => format!("{authority},authority"),
            (_, Some((first, last))) => format!("[{first} TO {last}],equals"),
            _ => format!("{},equals", self.label),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// With a prefix, those that have a word which starts so.
    Commonest(Option<&'a str>),
    Alphabetical(Option<&'a str>),
    /// As a browse lists them: by how the whole value starts.
    Starting {
        with: &'a str,
        descending: bool,
    },
}

impl Wanted<'_> {
    /// Whether `condition` leaves any term out.
    pub(super) fn is_narrow(self) -> bool {
        !matches!(self, Self::Commonest(None) | Self::Alphabetical(None) | Self::Starting { with: "", .. })
    }

    /// A condition on the term `t`.
    pub(super) fn condition(self, query: &Query) -> String {
        match self {
            Self::Commonest(None) | Self::Alphabetical(None) => "TRUE".into(),
            Self::Commonest(Some(start)) | Self::Alphabetical(Some(start)) => {
                let pattern = query.bind(format!("% {}%", like_literal(&text::sort_key(start))));
                format!("' ' || t.key || ' ' || replace(t.key, '::', ' ') LIKE {pattern} ESCAPE '\\'")
            }
            Self::Starting { with, .. } => conditions::starting_with(query, "t.key", &text::sort_key(with)),
        }
    }
}

enum Source<'a> {
    Pass(Tally),
    Remainder(Remainder<'a>),
}

pub struct Counts<'a> {
    hits: &'a Hits<'a>,
    source: Source<'a>,
    pub total: u64,
}

impl Hits<'_> {
    /// Counts the hits and the values of all these filters, in one pass at most.
    pub fn tally(&self, filters: &[&Filter]) -> Result<Counts<'_>> {
        if let Some(remainder) = Remainder::of(self, filters)? {
            return Ok(Counts { hits: self, total: remainder.total, source: Source::Remainder(remainder) });
        }
        let (tally, total) = self.pass(filters)?;
        Ok(Counts { hits: self, source: Source::Pass(tally), total })
    }
}

impl Counts<'_> {
    /// Those that are wanted, and perhaps others.
    fn terms(&self, filter: &Filter, wanted: Wanted) -> Result<Vec<Counted>> {
        match &self.source {
            Source::Pass(tally) => {
                let place = self.hits.criteria.search.counted_place(filter.name.get_ref());
                Ok(place.map(|place| tally.at(place).to_vec()).unwrap_or_default())
            }
            Source::Remainder(remainder) => remainder.all(filter, wanted),
        }
    }

    /// For a filter with few values, such as years: all of them, by label.
    pub fn all(&self, filter: &Filter) -> Result<BTreeMap<String, u64>> {
        let mut merged = BTreeMap::new();
        self.labelled(filter, &self.terms(filter, Wanted::Commonest(None))?)?
            .into_iter()
            .for_each(|value| *merged.entry(value.label).or_default() += value.count);
        Ok(merged)
    }

    /// The total of the commonest tells only whether there is a further page.
    pub fn page(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<FacetValue>> {
        let by_count = matches!(wanted, Wanted::Commonest(_));
        if filter.fields.contains(Fact::AccessStatus.as_str()) {
            let mut all: Vec<_> = self
                .all(filter)?
                .into_iter()
                .map(|(label, count)| FacetValue { label, authority: None, count })
                .collect();
            all.retain(|value| !matches!(wanted, Wanted::Commonest(Some(start)) | Wanted::Alphabetical(Some(start)) if !value.label.starts_with(start)));
            all.sort_by_key(|value| Reverse(value.count * u64::from(by_count)));
            return Ok(page.cut(all));
        }
        if let (Source::Remainder(remainder), false) = (&self.source, by_count) {
            return remainder.alphabetical(filter, wanted, page);
        }
        let Page { entries, total } = self.sorted_page(filter, wanted, page)?;
        Ok(Page { entries: self.labelled(filter, &entries)?, total })
    }

    fn sorted_page(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<Counted>> {
        let enough = usize::try_from(page.offset() + page.size + 1).unwrap_or(usize::MAX);
        let mut terms = match (&self.source, wanted) {
            (Source::Remainder(remainder), Wanted::Commonest(None)) => remainder.commonest(filter, enough)?,
            _ => self.terms(filter, wanted)?,
        };
        let mut dropped = 0;
        if matches!(wanted, Wanted::Commonest(None)) && enough <= terms.len() {
            // Only those that can reach the page need their order looked up.
            let (all, (_, least)) =
                (terms.len(), *terms.select_nth_unstable_by_key(enough - 2, |term| Reverse(term.1)).1);
            terms.retain(|(_, count)| *count >= least);
            dropped = (all - terms.len()) as u64;
        }
        let mut terms = self.in_order(filter, terms, wanted)?;
        match wanted {
            Wanted::Commonest(_) => terms.sort_by_key(|(_, count)| Reverse(*count)),
            Wanted::Starting { descending: true, .. } => terms.reverse(),
            _ => {}
        }
        let Page { entries, total } = page.cut(terms);
        Ok(Page { entries, total: total + dropped })
    }

    /// Those of the terms that are wanted, alphabetically.
    fn in_order(&self, filter: &Filter, terms: Vec<Counted>, wanted: Wanted) -> Result<Vec<Counted>> {
        if terms.is_empty() {
            return Ok(terms);
        }
        let (query, ids) = (Query::by(self.hits.actor), ids(&terms));
        let test = wanted.condition(&query);
        let among = if ids.len() > FEW_TERMS {
            "terms t".into()
        } else {
            format!("json_each({}) s CROSS JOIN terms t ON t.id = s.value", query.bind(serde_json::to_string(&ids)?))
        };
        let sql = format!(
            "SELECT json_group_array(id) FROM (SELECT t.id FROM {among} WHERE t.filter = {} AND {test} ORDER BY t.key, t.label, t.authority)",
            query.bind(filter.name.get_ref())
        );
        let ordered: Vec<u32> = serde_json::from_str(&query.value::<String>(self.hits.db, &sql)?)?;
        let counts = HashMap::<_, _>::from_iter(terms);
        Ok(ordered.into_iter().filter_map(|id| Some((id, *counts.get(&id)?))).collect())
    }

    fn labelled(&self, filter: &Filter, terms: &[Counted]) -> Result<Vec<FacetValue>> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let query = Query::by(self.hits.actor);
        let sql = format!(
            "SELECT t.id, {}, nullif(t.authority, '') FROM json_each({}) s CROSS JOIN terms t ON t.id = s.value WHERE t.filter = {} ORDER BY s.key",
            conditions::label_sql(&query, filter),
            query.bind(serde_json::to_string(&ids(terms))?),
            query.bind(filter.name.get_ref()),
        );
        let counts = HashMap::<_, _>::from_iter(terms.iter().copied());
        let read = |mut row: platform::sql::Row| {
            Ok(FacetValue {
                count: counts.get(&(row.take::<u64>()? as u32)).copied().unwrap_or(0).into(),
                label: row.take()?,
                authority: row.take()?,
            })
        };
        query.run(self.hits.db, &sql)?.into_iter().map(read).collect()
    }
}

fn ids(terms: &[Counted]) -> Vec<u32> {
    terms.iter().map(|(id, _)| *id).collect()
}

/// Single years, or else decades, centuries or millennia.
pub fn periods(years: &BTreeMap<String, u64>) -> Vec<FacetValue> {
    let years: BTreeMap<u32, u64> =
        years.iter().filter_map(|(year, count)| Some((year.parse().ok()?, *count))).collect();
    let (Some(&first), Some(&last)) = (years.keys().next(), years.keys().next_back()) else { return Vec::new() };
    let length = [1, 10, 100].into_iter().find(|length| (last - first) / length <= MAX_PERIODS).unwrap_or(1000);
    let mut counts = BTreeMap::new();
    years.iter().for_each(|(year, count)| *counts.entry(year / length * length).or_default() += count);
    let label = |start: u32| {
        if length == 1 { start.to_string() } else { format!("{} - {}", start.max(first), last.min(start + length - 1)) }
    };
    counts.into_iter().map(|(start, count)| FacetValue { label: label(start), authority: None, count }).collect()
}
