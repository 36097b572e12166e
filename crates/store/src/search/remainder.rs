//! Counts the terms of hits that are nearly all listings: the size that each term keeps, less the listings left out.

use std::collections::HashMap;

use model::{
    Result,
    config::search::Filter,
    paging::{Page, PageRequest},
};

use super::{
    Hits,
    facets::{Counted, FacetValue, Wanted},
};
use crate::legacy::query::Query;

/// Leaving a listing out costs about so many times what counting a hit does.
const DEARER: u64 = 4;
/// So many more terms than a page needs are read at first, since some will turn out smaller.
const SPARE_TERMS: usize = 40;

pub(super) struct Remainder<'a> {
    hits: &'a Hits<'a>,
    /// For each term, how many of the listings that are no hits have it.
    left_out: HashMap<u32, u32>,
    /// How many terms each filter has.
    filter_sizes: Vec<(String, u64)>,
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
        let names: Vec<_> = filters.iter().map(|filter| query.bind(filter.name.get_ref())).collect();
        let (names, included) = (names.join(", "), query.bind(&hits.cohorts.ids));
        let of_items = match filters {
            [] => return Ok(Some(Self { hits, left_out: HashMap::new(), filter_sizes: Vec::new(), total })),
            [_] => format!("AND (SELECT filter FROM terms WHERE id = x.term_id) = {names}"),
            _ => String::new(),
        };
        // Every class of items sorts after `collection` and `community`.
        let sql = format!(
            "SELECT json_group_array(term_id), \
             (SELECT json_group_array(json_array(filter, size)) FROM filter_sizes WHERE filter IN ({names})) \
             FROM (SELECT x.term_id FROM cohorts c CROSS JOIN listings l ON l.cohort_id = c.id \
             CROSS JOIN listing_terms x ON x.listing_id = l.id WHERE c.class > 'community' \
             AND c.id NOT IN (SELECT value FROM json_each({included})) {of_items} \
             UNION ALL SELECT x.term_id FROM listing_terms x CROSS JOIN listings l ON l.id = x.listing_id \
             WHERE x.container_filter IN ({names}) AND l.cohort_id NOT IN (SELECT value FROM json_each({included})))"
        );
        let (mut row, mut left_out) = (query.row(hits.db, &sql)?, HashMap::new());
        for term in serde_json::from_str::<Vec<u32>>(&row.take::<String>()?)? {
            *left_out.entry(term).or_default() += 1;
        }
        Ok(Some(Self { hits, left_out, filter_sizes: serde_json::from_str(&row.take::<String>()?)?, total }))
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

    fn hits_with(&self, (id, size): Counted) -> u32 {
        size.saturating_sub(self.left_out.get(&id).copied().unwrap_or(0))
    }

    fn among_hits(&self, sized: &[Counted]) -> Vec<Counted> {
        sized.iter().map(|term| (term.0, self.hits_with(*term))).filter(|(_, count)| *count > 0).collect()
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

    pub fn alphabetical(&self, filter: &Filter, wanted: Wanted, page: &PageRequest) -> Result<Page<FacetValue>> {
        let (absent, name) = (self.absent(filter)?, filter.name.get_ref());
        let listed = serde_json::to_string(&absent)?;
        let (way, onward) =
            if matches!(wanted, Wanted::Starting { descending: true, .. }) { ("DESC", "<=") } else { ("ASC", ">=") };
        // Each test is paid for again by every term before the page, even that for the filter's end.
        let terms = |query: &Query| {
            let mut tests = vec![match wanted.is_narrow() {
                true => format!("t.filter = {} AND {}", query.bind(name), wanted.condition(query)),
                false => format!("t.filter {onward} {}", query.bind(name)),
            }];
            if !absent.is_empty() {
                tests.push(format!("+t.id NOT IN (SELECT value FROM json_each({}))", query.bind(&listed)));
            }
            format!("terms t WHERE {}", tests.join(" AND "))
        };
        let query = Query::by(self.hits.actor);
        let total = match self.filter_sizes.iter().find(|(known, _)| known == name && !wanted.is_narrow()) {
            Some((_, size)) => size.saturating_sub(absent.len() as u64),
            None => {
                let sql = format!("SELECT count(*) FROM {} AND t.filter = {}", terms(&query), query.bind(name));
                query.value(self.hits.db, &sql)?
            }
        };
        if page.offset() >= total {
            return Ok(Page { entries: Vec::new(), total });
        }
        let (query, order) = (Query::by(self.hits.actor), format!("t.key {way}, t.label {way}, t.authority {way}"));
        let sql = format!(
            "SELECT json_group_array(json_array(id, size, label, nullif(authority, ''))) FROM (SELECT t.* \
             FROM (SELECT t.id FROM {} ORDER BY t.filter {way}, {order} {}) page CROSS JOIN terms t ON t.id = page.id \
             WHERE +t.filter = {} ORDER BY {order})",
            terms(&query),
            query.limit(page),
            query.bind(name),
        );
        let found: Vec<(u32, u32, String, Option<String>)> =
            serde_json::from_str(&query.value::<String>(self.hits.db, &sql)?)?;
        let value =
            |(id, size, label, authority)| FacetValue { label, authority, count: self.hits_with((id, size)).into() };
        Ok(Page { entries: found.into_iter().map(value).filter(|value| value.count > 0).collect(), total })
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
