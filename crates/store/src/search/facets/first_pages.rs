//! The first values of all of a search's facets. One statement orders and labels them, however many facets there are.

use std::{cmp::Reverse, collections::BTreeMap};

use model::{
    Result,
    config::search::{Filter, FilterType},
    paging::{Page, PageRequest},
};
use sql::{FromRow, Sql, literal, sql};

use super::{Counted, Counts, FEW_TERMS, FacetValue, Wanted, access_statuses, by_label, keep_commonest, keys, rows_of};

/// What a facet shows.
pub enum Values {
    /// Of a filter on dates: the count of each year, by its label.
    Years(BTreeMap<String, u64>),
    /// Of any other filter: a page of its values.
    Page(Page<FacetValue>),
}

/// The terms of one facet that can be on its first page.
struct Candidates<'a> {
    filter: &'a Filter,
    /// The commonest first.
    terms: Vec<Counted>,
    /// How many of them are shown.
    shown: usize,
    /// How many terms were found, with those that are too rare to be candidates.
    total: usize,
}

#[derive(FromRow)]
struct Labelled {
    facet: usize,
    /// The term's place among its facet's candidates.
    place: usize,
    label: String,
    authority: Option<String>,
}

impl Counts<'_> {
    /// The values that are wanted of one filter.
    pub fn values(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Values> {
        if filter.kind == FilterType::Date {
            return Ok(Values::Years(self.all(filter)?));
        }
        Ok(Values::Page(self.page(filter, wanted, page)?))
    }

    /// For each filter, what [`values`](Self::values) gives for the first page of its commonest values.
    pub fn first_pages(&self, filters: &[&Filter]) -> Result<Vec<Values>> {
        let facets = filters.iter().map(|filter| self.candidates(filter)).collect::<Result<Vec<_>>>()?;
        let mut queries = Vec::new();
        for (index, facet) in facets.iter().enumerate() {
            if (1..=FEW_TERMS).contains(&facet.terms.len()) {
                queries.push(self.labels_of(index, facet));
            }
        }
        let mut labelled: Vec<Labelled> = Vec::new();
        if !queries.is_empty() {
            labelled = self.hits.db.fetch_all(&Sql::join(queries, literal!(" UNION ALL ")))?;
        }
        let mut pages = Vec::new();
        for (index, facet) in facets.iter().enumerate() {
            let own = labelled.extract_if(.., |row| row.facet == index);
            pages.push(if facet.terms.len() > FEW_TERMS {
                self.values(facet.filter, Wanted::Commonest(None), &facet.filter.first_page())?
            } else {
                facet.values(own)
            });
        }
        Ok(pages)
    }

    fn candidates<'f>(&self, filter: &'f Filter) -> Result<Candidates<'f>> {
        if filter.kind == FilterType::Date || keys::is_on_access_status(filter) {
            let terms = self.terms(filter, Wanted::Commonest(None))?;
            return Ok(Candidates { filter, shown: terms.len(), total: terms.len(), terms });
        }
        let shown = usize::try_from(filter.first_page().size)?;
        let mut terms = self.terms_within_reach(filter, Wanted::Commonest(None), shown)?;
        let total = terms.len();
        keep_commonest(&mut terms, shown);
        terms.sort_unstable_by_key(|term| Reverse(term.count));
        Ok(Candidates { filter, terms, shown, total })
    }

    /// A query for the candidates that are shown. Only the rarest compete for a place, and the alphabet decides.
    fn labels_of(&self, index: usize, facet: &Candidates) -> Sql {
        let least = facet.terms.last().map_or(0, |term| term.count);
        let sure = facet.terms.iter().filter(|term| term.count > least).count();
        sql!(
            "SELECT * FROM (
                 SELECT {index} AS facet, s.key AS place, {} AS label, nullif(t.authority, '') AS authority
                 FROM {}
                 WHERE t.filter = {}
                 ORDER BY s.key >= {sure}, t.key, t.label, t.authority
                 LIMIT {} + 0
             )",
            keys::term_label(&self.hits.permissions, facet.filter),
            rows_of(&facet.terms),
            facet.filter.name.get_ref(),
            facet.shown,
        )
    }
}

impl Candidates<'_> {
    fn values(&self, labelled: impl Iterator<Item = Labelled>) -> Values {
        let mut entries = Vec::new();
        for Labelled { place, label, authority, .. } in labelled {
            let count = self.terms.get(place).map_or(0, |term| term.count.into());
            entries.push(FacetValue { label, authority, count });
        }
        if self.filter.kind == FilterType::Date {
            return Values::Years(by_label(entries));
        }
        if keys::is_on_access_status(self.filter) {
            let statuses = access_statuses(by_label(entries), Wanted::Commonest(None));
            return Values::Page(self.filter.first_page().cut(statuses));
        }
        entries.sort_by_key(|value| Reverse(value.count));
        Values::Page(Page { entries, total: self.total as u64 })
    }
}
