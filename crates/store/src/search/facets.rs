//! The values of a filter among a search's hits, with their counts.

mod first_pages;

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap},
};

use model::{
    Result,
    config::search::Filter,
    paging::{Page, PageRequest},
    search::tally::Tally,
};
use sql::{FromRow, Sql, sql};

pub use self::first_pages::Values;
use super::{
    facet_values::{Counted, TermId},
    hits::Hits,
    keys,
    pass::Pass,
    remainder::Remainder,
};
pub use super::{
    facet_values::{FacetValue, Wanted},
    periods::periods,
};

/// More terms than this are put in order sooner by reading all of their filter's.
const FEW_TERMS: usize = 20_000;

/// The two ways to count terms.
enum Source<'a> {
    Pass(Tally),
    Remainder(Remainder<'a>),
}

/// The counts of a search's hits and of their values. [`Hits::tally`] gives it.
pub struct Counts<'a> {
    hits: &'a Hits<'a>,
    source: Source<'a>,
    /// The number of hits.
    pub total: u64,
}

#[derive(FromRow)]
struct OrderedTerms {
    #[row(json)]
    ids: Vec<TermId>,
}

#[derive(FromRow)]
struct Label {
    id: u64,
    label: String,
    authority: Option<String>,
}

impl Hits<'_> {
    /// Counts the hits and the values of all these filters, in one pass at most.
    pub fn tally(&self, filters: &[&Filter]) -> Result<Counts<'_>> {
        if let Some(remainder) = Remainder::of(self, filters)? {
            return Ok(Counts { hits: self, source: Source::Remainder(remainder), total: self.cohorts.members });
        }
        let Pass { terms, total } = Pass::over(self, filters)?;
        Ok(Counts { hits: self, source: Source::Pass(terms), total })
    }
}

impl Counts<'_> {
    /// For a filter with few values, such as years: the count of each, by its label.
    pub fn all(&self, filter: &Filter) -> Result<BTreeMap<String, u64>> {
        let terms = self.terms(filter, Wanted::Commonest(None))?;
        Ok(by_label(self.labelled(filter, &terms)?))
    }

    /// One page of a filter's values. The total of the commonest tells only whether there is a further page.
    pub fn page(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<FacetValue>> {
        if keys::is_on_access_status(filter) {
            return Ok(page.cut(access_statuses(self.all(filter)?, wanted)));
        }
        if let Source::Remainder(remainder) = &self.source
            && !wanted.is_by_count()
        {
            return remainder.alphabetical(filter, wanted, page);
        }
        let Page { entries, total } = self.sorted_page(filter, wanted, page)?;
        Ok(Page { entries: self.labelled(filter, &entries)?, total })
    }

    /// The terms that are wanted, and perhaps others.
    fn terms(&self, filter: &Filter, wanted: Wanted) -> Result<Vec<Counted>> {
        match &self.source {
            Source::Pass(tally) => {
                let Some(place) = self.hits.criteria.search.counted_place(filter.name.get_ref()) else {
                    return Ok(Vec::new());
                };
                Ok(tally.at(place).iter().map(|&(id, count)| Counted { id, count }).collect())
            }
            Source::Remainder(remainder) => remainder.all(filter, wanted),
        }
    }

    /// As [`terms`](Self::terms), for a page that ends after so many of them.
    fn terms_within_reach(&self, filter: &Filter, wanted: Wanted, reach: usize) -> Result<Vec<Counted>> {
        match (&self.source, wanted) {
            // One more term tells whether there is a further page.
            (Source::Remainder(remainder), Wanted::Commonest(None)) => {
                remainder.commonest(filter, reach.saturating_add(1))
            }
            _ => self.terms(filter, wanted),
        }
    }

    fn sorted_page(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<Counted>> {
        let reach = usize::try_from(page.offset() + page.size).unwrap_or(usize::MAX);
        let mut terms = self.terms_within_reach(filter, wanted, reach)?;
        let found = terms.len();
        if matches!(wanted, Wanted::Commonest(None)) {
            // Only those that can reach the page need their order looked up.
            keep_commonest(&mut terms, reach);
        }
        let dropped = (found - terms.len()) as u64;
        let mut terms = self.in_alphabetical_order(filter, terms, wanted)?;
        if wanted.is_by_count() {
            terms.sort_by_key(|term| Reverse(term.count));
        } else if wanted.is_descending() {
            terms.reverse();
        }
        let Page { entries, total } = page.cut(terms);
        Ok(Page { entries, total: total + dropped })
    }

    /// It also leaves out the terms that are not wanted.
    fn in_alphabetical_order(&self, filter: &Filter, terms: Vec<Counted>, wanted: Wanted) -> Result<Vec<Counted>> {
        if terms.is_empty() {
            return Ok(terms);
        }
        let tables = if terms.len() > FEW_TERMS { sql!("terms t") } else { rows_of(&terms) };
        let ordered: OrderedTerms = self.hits.db.fetch_one(&sql!(
            "SELECT json_group_array(id) AS ids FROM (
                 SELECT t.id FROM {tables}
                 WHERE t.filter = {} AND {}
                 ORDER BY t.key, t.label, t.authority
             )",
            filter.name.get_ref(),
            wanted.condition(self.hits.alphabet()),
        ))?;
        let by_id: HashMap<_, _> = terms.into_iter().map(|term| (term.id, term)).collect();
        Ok(ordered.ids.iter().filter_map(|id| by_id.get(id).copied()).collect())
    }

    fn labelled(&self, filter: &Filter, terms: &[Counted]) -> Result<Vec<FacetValue>> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let labels: Vec<Label> = self.hits.db.fetch_all(&sql!(
            "SELECT t.id, {} AS label, nullif(t.authority, '') AS authority
             FROM {}
             WHERE t.filter = {}
             ORDER BY s.key",
            keys::term_label(&self.hits.permissions, filter),
            rows_of(terms),
            filter.name.get_ref(),
        ))?;
        let counts: HashMap<_, _> = terms.iter().map(|term| (u64::from(term.id), u64::from(term.count))).collect();
        let value = |Label { id, label, authority }| {
            let count = counts.get(&id).copied().unwrap_or(0);
            FacetValue { label, authority, count }
        };
        Ok(labels.into_iter().map(value).collect())
    }
}

/// Adds up the counts of the values that have the same label.
fn by_label(values: Vec<FacetValue>) -> BTreeMap<String, u64> {
    let mut counts = BTreeMap::new();
    for value in values {
        *counts.entry(value.label).or_default() += value.count;
    }
    counts
}

/// Many terms have the same access status today, so they are merged before they are sorted.
fn access_statuses(counts: BTreeMap<String, u64>, wanted: Wanted) -> Vec<FacetValue> {
    let prefix = wanted.word_prefix().unwrap_or("");
    let mut values = Vec::new();
    for (label, count) in counts {
        if label.starts_with(prefix) {
            values.push(FacetValue { label, authority: None, count });
        }
    }
    if wanted.is_by_count() {
        values.sort_by_key(|value| Reverse(value.count));
    }
    values
}

/// The tables that give each of the terms as `t`, and its position in the list as `s.key`.
fn rows_of(terms: &[Counted]) -> Sql {
    sql!("{} s CROSS JOIN terms t ON t.id = s.value", sql::each_number(terms.iter().map(|term| term.id)))
}

/// Keeps the commonest `number` terms, and all that are as common as the last of them.
fn keep_commonest(terms: &mut Vec<Counted>, number: usize) {
    if number == 0 || terms.len() <= number {
        return;
    }
    let (_, last, _) = terms.select_nth_unstable_by_key(number - 1, |term| Reverse(term.count));
    let least = last.count;
    terms.retain(|term| term.count >= least);
}
