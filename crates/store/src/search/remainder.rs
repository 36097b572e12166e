//! Counts the terms of hits that are nearly all index entries.
//!
//! Each term keeps its size: how many entries have it. The hits that have it are the remainder, once the entries that
//! are no hits have been taken away. Rows are fetched as JSON lists, since one cell costs less than many rows.

use std::{cmp::Reverse, collections::HashMap};

use model::{
    Result,
    config::search::Filter,
    paging::{Page, PageRequest},
};
use serde::Deserialize;
use sql::{FromRow, Sql, literal, sql};

use super::{
    cohorts::{self, Class},
    facet_values::{Counted, FacetValue, TermId, Wanted},
    hits::Hits,
};
use crate::db::{fragments::all, id_list::IdList, paging};

/// Leaving an entry out costs about this many times what counting a hit does.
const COST_OF_LEAVING_OUT: u64 = 4;
/// This many more terms than a page needs are read at first, since some will turn out to have fewer hits.
const SPARE_TERMS: usize = 40;

pub(super) struct Remainder<'a> {
    hits: &'a Hits<'a>,
    /// For each term, how many of the entries that are no hits have it.
    left_out: HashMap<TermId, u32>,
    filter_sizes: Vec<FilterSize>,
}

/// How many terms a filter has.
#[derive(Deserialize)]
struct FilterSize {
    filter: String,
    size: u64,
}

#[derive(FromRow)]
struct LeftOut {
    /// A term occurs once for each entry that has it.
    #[row(json)]
    term_ids: Vec<TermId>,
    #[row(json)]
    sizes: Vec<FilterSize>,
}

#[derive(FromRow)]
struct SizedTerms {
    #[row(json)]
    found: Vec<Counted>,
}

#[derive(Deserialize)]
struct LabelledTerm {
    id: TermId,
    size: u32,
    label: String,
    authority: Option<String>,
}

#[derive(FromRow)]
struct LabelledTerms {
    #[row(json)]
    found: Vec<LabelledTerm>,
}

impl<'a> Remainder<'a> {
    /// `None` where a pass over the hits is needed, or is quicker.
    pub fn of(hits: &'a Hits<'a>, filters: &[&Filter]) -> Result<Option<Self>> {
        let is_possible = hits.are_whole_cohorts() && hits.criteria.span.is_none();
        if !is_possible || hits.cohorts.others() * COST_OF_LEAVING_OUT > hits.cohorts.members {
            return Ok(None);
        }
        let mut remainder = Self { hits, left_out: HashMap::new(), filter_sizes: Vec::new() };
        if !filters.is_empty() {
            let found: LeftOut = hits.db.fetch_one(&terms_of_other_entries(hits, filters))?;
            for term in found.term_ids {
                *remainder.left_out.entry(term).or_default() += 1;
            }
            remainder.filter_sizes = found.sizes;
        }
        Ok(Some(remainder))
    }

    /// Every wanted term that a hit has.
    pub fn all(&self, filter: &Filter, wanted: Wanted) -> Result<Vec<Counted>> {
        Ok(self.among_hits(&self.sizes(filter, wanted.condition(self.hits.alphabet()))?))
    }

    /// At least the commonest `number` terms, and all that are as common as the last of them.
    pub fn commonest(&self, filter: &Filter, number: usize) -> Result<Vec<Counted>> {
        let limit = number.saturating_add(SPARE_TERMS);
        let largest = self.sizes(filter, sql!("TRUE ORDER BY t.size DESC LIMIT {limit} + 0"))?;
        let mut counted = self.among_hits(&largest);
        counted.sort_by_key(|term| Reverse(term.count));
        let least = counted.get(number - 1).map_or(1, |term| term.count);
        let no_other_can_reach = largest.len() < limit || largest.iter().any(|term| term.count < least);
        if no_other_can_reach {
            return Ok(counted);
        }
        Ok(self.among_hits(&self.sizes(filter, sql!("t.size >= {}", u64::from(least)))?))
    }

    /// One page of the wanted terms that a hit has, straight from the index of terms.
    pub fn alphabetical(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<FacetValue>> {
        let name = filter.name.get_ref();
        let absent = self.absent(filter)?;
        let terms = terms_onward(self.hits, name, wanted, absent.as_ref());
        let total = match self.filter_sizes.iter().find(|known| known.filter == *name) {
            Some(known) if !wanted.is_narrow() => known.size.saturating_sub(absent.map_or(0, |ids| ids.len() as u64)),
            _ => self.hits.db.fetch_value(&sql!("SELECT count(*) FROM {terms} AND t.filter = {name}"))?,
        };
        if page.offset() >= total {
            return Ok(Page { entries: Vec::new(), total });
        }
        let direction = paging::direction(wanted.is_descending());
        let order = sql!("t.key {direction}, t.label {direction}, t.authority {direction}");
        let labelled: LabelledTerms = self.hits.db.fetch_one(&sql!(
            "SELECT json_group_array(json_array(id, size, label, nullif(authority, ''))) AS found FROM (
                 SELECT t.*
                 FROM (SELECT t.id FROM {terms} ORDER BY t.filter {direction}, {order} {}) page
                 CROSS JOIN terms t ON t.id = page.id
                 WHERE +t.filter = {name}
                 ORDER BY {order}
             )",
            paging::limit(page),
        ))?;
        let mut entries = Vec::new();
        for LabelledTerm { id, size, label, authority } in labelled.found {
            let count = self.hits_with(id, size);
            if count > 0 {
                entries.push(FacetValue { label, authority, count: count.into() });
            }
        }
        Ok(Page { entries, total })
    }

    /// The filter's terms `t` that `selection` picks, each counted among all entries.
    fn sizes(&self, filter: &Filter, selection: Sql) -> Result<Vec<Counted>> {
        let sized: SizedTerms = self.hits.db.fetch_one(&sql!(
            "SELECT json_group_array(json_array(id, size)) AS found
             FROM (SELECT t.id, t.size FROM terms t WHERE t.filter = {} AND {selection})",
            filter.name.get_ref(),
        ))?;
        Ok(sized.found)
    }

    fn hits_with(&self, term: TermId, size: u32) -> u32 {
        size.saturating_sub(self.left_out.get(&term).copied().unwrap_or(0))
    }

    /// Turns counts among all entries into counts among the hits, and drops the terms that no hit has.
    fn among_hits(&self, sizes: &[Counted]) -> Vec<Counted> {
        let counted = sizes.iter().map(|term| Counted { id: term.id, count: self.hits_with(term.id, term.count) });
        counted.filter(|term| term.count > 0).collect()
    }

    /// The filter's terms that no hit has, if there are any.
    fn absent(&self, filter: &Filter) -> Result<Option<IdList>> {
        if self.left_out.is_empty() {
            return Ok(None);
        }
        let absent: IdList = self.hits.db.fetch_value(&sql!(
            "SELECT json_group_array(t.id)
             FROM {} s CROSS JOIN terms t ON t.id = CAST(s.value ->> 0 AS BIGINT)
             WHERE +t.filter = {} AND t.size <= CAST(s.value ->> 1 AS BIGINT)",
            sql::each_row(&Vec::from_iter(&self.left_out))?,
            filter.name.get_ref(),
        ))?;
        Ok(if absent.is_empty() { None } else { Some(absent) })
    }
}

/// The statement for [`LeftOut`]. It reads the terms of items first, and then those of containers.
///
/// It does not read `packed_terms`.
/// After a change of settings they can lack a term, and a restricted item's would show.
fn terms_of_other_entries(hits: &Hits, filters: &[&Filter]) -> Sql {
    let names = Sql::join(filters.iter().map(|filter| filter.name.get_ref()), literal!(", "));
    let included = hits.cohorts.ids.table();
    let mut of_items =
        vec![cohorts::has_class_among(Class::OF_ITEMS), sql!("c.id NOT IN (SELECT value FROM {included})")];
    if filters.len() == 1 {
        of_items.push(sql!("(SELECT filter FROM terms WHERE id = x.term_id) = {names}"));
    }
    sql!(
        "SELECT json_group_array(term_id) AS term_ids,
             (SELECT json_group_array(json_array(filter, size)) FROM filter_sizes WHERE filter IN ({names})) AS sizes
         FROM (
             SELECT x.term_id
             FROM cohorts c INDEXED BY cohorts_by_class
             CROSS JOIN listings l ON l.cohort_id = c.id
             CROSS JOIN listing_terms x ON x.listing_id = l.id
             WHERE {}
             UNION ALL
             SELECT x.term_id
             FROM listing_terms x CROSS JOIN listings l ON l.id = x.listing_id
             WHERE x.container_filter IN ({names}) AND l.cohort_id NOT IN (SELECT value FROM {included})
         )",
        all(of_items),
    )
}

/// The table and `WHERE` clause for the filter's wanted terms `t`, and perhaps those of the filters that follow it.
///
/// Each test is paid for again by every term before the page, so even that for the filter's end is left to the caller.
fn terms_onward(hits: &Hits, filter: &str, wanted: Wanted, absent: Option<&IdList>) -> Sql {
    let mut tests = Vec::new();
    if wanted.is_narrow() {
        tests.push(sql!("t.filter = {filter} AND {}", wanted.condition(hits.alphabet())));
    } else if wanted.is_descending() {
        tests.push(sql!("t.filter <= {filter}"));
    } else {
        tests.push(sql!("t.filter >= {filter}"));
    }
    if let Some(absent) = absent {
        tests.push(sql!("+t.id NOT IN (SELECT value FROM {})", absent.table()));
    }
    sql!("terms t WHERE {}", all(tests))
}
