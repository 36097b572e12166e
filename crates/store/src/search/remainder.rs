//! Counts the terms of hits that are nearly all listings: the size that each term keeps, less the listings left out.

use std::collections::HashMap;

use model::{
    Result,
    config::search::Filter,
    paging::{Page, PageRequest},
};

use super::{
    Hits,
    facets::{Counted, Wanted},
};
use crate::query::Query;

/// Leaving a listing out costs about so many times what counting a hit does.
const DEARER: u64 = 4;
/// So many more terms than a page needs are read at first, since some will turn out smaller.
const SPARE_TERMS: usize = 40;

pub(super) struct Remainder<'a> {
    hits: &'a Hits<'a>,
    /// For each term, how many of the listings that are no hits have it.
    left_out: HashMap<u32, u32>,
    pub total: u64,
}

impl<'a> Remainder<'a> {
    /// `None` where a pass over the hits is needed, or is quicker.
    pub fn of(hits: &'a Hits<'a>, filters: &[&Filter]) -> Result<Option<Self>> {
        if !hits.are_whole_cohorts() || hits.criteria.span.is_some() {
            return Ok(None);
        }
        let (total, others) = (hits.cohorts.members, hits.cohorts.others);
        if others * DEARER > total {
            return Ok(None);
        }
        // Not from `packed_terms`: after a change of settings they can lack a term, and a closed item's would show.
        let query = Query::by(hits.actor);
        let sql = format!(
            "SELECT json_group_array(x.term_id) FROM cohorts c CROSS JOIN listings l ON l.cohort_id = c.id \
             CROSS JOIN listing_terms x ON x.listing_id = l.id WHERE c.id NOT IN (SELECT value FROM json_each({})) {}",
            query.bind(&hits.cohorts.ids),
            match filters {
                [only] =>
                    format!("AND (SELECT filter FROM terms WHERE id = x.term_id) = {}", query.bind(only.name.get_ref())),
                _ => String::new(),
            }
        );
        let mut left_out = HashMap::new();
        for term in serde_json::from_str::<Vec<u32>>(&query.value::<String>(hits.db, &sql)?)? {
            *left_out.entry(term).or_default() += 1;
        }
        Ok(Some(Self { hits, left_out, total }))
    }

    /// The ids and sizes of the filter's terms `t` that `rest` picks.
    fn sized(&self, filter: &Filter, rest: impl FnOnce(&Query) -> String) -> Result<Vec<Counted>> {
        let query = Query::by(self.hits.actor);
        let sql = format!(
            "SELECT json_group_array(json_array(id, size)) FROM (SELECT t.id, t.size FROM terms t WHERE t.filter = {} AND {})",
            query.bind(filter.name.get_ref()),
            rest(&query)
        );
        Ok(serde_json::from_str(&query.value::<String>(self.hits.db, &sql)?)?)
    }

    fn among_hits(&self, sized: &[Counted]) -> Vec<Counted> {
        let reduced = |&(id, size): &Counted| (id, size.saturating_sub(self.left_out.get(&id).copied().unwrap_or(0)));
        sized.iter().map(reduced).filter(|(_, count)| *count > 0).collect()
    }

    pub fn all(&self, filter: &Filter, wanted: Wanted) -> Result<Vec<Counted>> {
        Ok(self.among_hits(&self.sized(filter, |query| wanted.condition(query))?))
    }

    /// At least the commonest `number` terms, and all that are as common as the last of them.
    pub fn commonest(&self, filter: &Filter, number: usize) -> Result<Vec<Counted>> {
        let limit = number.saturating_add(SPARE_TERMS);
        let largest =
            self.sized(filter, |query| format!("TRUE ORDER BY t.size DESC LIMIT {} + 0", query.bind(limit as u64)))?;
        let mut counted = self.among_hits(&largest);
        counted.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let least = counted.get(number - 1).map_or(1, |(_, count)| *count);
        if largest.len() < limit || largest.iter().any(|(_, size)| *size < least) {
            return Ok(counted);
        }
        Ok(self.among_hits(&self.sized(filter, |query| format!("t.size >= {}", query.bind(u64::from(least))))?))
    }

    pub fn alphabetical(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<Counted>> {
        let (absent, is_narrowed) = (self.absent(filter)?, wanted.is_narrow());
        let listed = serde_json::to_string(&absent)?;
        // Each test is paid for again by every term before the page.
        let tests = |query: &Query| {
            let start = if is_narrowed { wanted.condition(query) } else { "TRUE".into() };
            match absent.is_empty() {
                true => start,
                false => format!("{start} AND +t.id NOT IN (SELECT value FROM json_each({}))", query.bind(&listed)),
            }
        };
        let way = if matches!(wanted, Wanted::Starting { descending: true, .. }) { "DESC" } else { "ASC" };
        let sized = self.sized(filter, |query| {
            format!("{} ORDER BY t.key {way}, t.label {way}, t.authority {way} {}", tests(query), query.limit(page))
        })?;
        let query = Query::by(self.hits.actor);
        let name = query.bind(filter.name.get_ref());
        let sql = match is_narrowed {
            true => format!("SELECT count(*) FROM terms t WHERE t.filter = {name} AND {}", tests(&query)),
            false => {
                let absent = query.bind(absent.len() as u64);
                format!("SELECT coalesce((SELECT size FROM filter_sizes WHERE filter = {name}), 0) - {absent}")
            }
        };
        Ok(Page { entries: self.among_hits(&sized), total: query.value(self.hits.db, &sql)? })
    }

    /// The filter's terms that no hit has.
    fn absent(&self, filter: &Filter) -> Result<Vec<u32>> {
        if self.left_out.is_empty() {
            return Ok(Vec::new());
        }
        let query = Query::by(self.hits.actor);
        let sql = format!(
            "SELECT json_group_array(t.id) FROM json_each({} /* rows */) s CROSS JOIN terms t ON t.id = CAST(s.value ->> 0 AS BIGINT) \
             WHERE +t.filter = {} AND t.size <= CAST(s.value ->> 1 AS BIGINT)",
            query.bind(serde_json::to_string(&Vec::from_iter(&self.left_out))?),
            query.bind(filter.name.get_ref()),
        );
        Ok(serde_json::from_str(&query.value::<String>(self.hits.db, &sql)?)?)
    }
}
