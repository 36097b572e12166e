//! One page of some hits, in order.

use std::collections::BTreeMap;

use model::{
    Error, Kind, Result,
    config::search::{LAST_MODIFIED, SCORE, Search},
    paging::PageRequest,
};

use super::Hits;
use crate::{
    Object,
    legacy::{
        dialect::{self, Words::OfListings},
        query::Query,
    },
    objects::links::{self, Target},
};

/// With more hits than this, a page is found sooner by walking all listings in order, or by ranking titles first.
const FEW_HITS: u64 = 3000;

#[derive(Clone, Copy)]
pub enum Order<'a> {
    Score,
    LastModified,
    Field(&'a str),
}

impl<'a> Order<'a> {
    pub fn named(search: &'a Search, name: &str) -> Result<Self> {
        match (name, search.sort(name)) {
            (SCORE, _) => Ok(Self::Score),
            (LAST_MODIFIED, _) => Ok(Self::LastModified),
            (_, Some(sort)) => Ok(Self::Field(&sort.field)),
            (_, None) => Err(Error::unprocessable(format!("A search cannot be sorted by {name}"))),
        }
    }
}

impl Hits<'_> {
    /// The hits on a page. `total` is what `count` or a tally gave.
    pub fn objects(&self, order: Order, descending: bool, page: &PageRequest, total: u64) -> Result<Vec<Object>> {
        let (found, mut loaded) = (self.page(order, descending, page, total)?, BTreeMap::new());
        for kind in [Kind::Item, Kind::Collection, Kind::Community] {
            let ids: Vec<_> = found.iter().filter(|(_, other)| *other == kind).map(|(id, _)| *id).collect();
            if !ids.is_empty() {
                loaded.append(&mut links::one_each(self.db, self.actor, &links::itself(kind), &ids)?);
            }
        }
        Ok(found.iter().filter_map(|(id, _)| loaded.remove(id).and_then(Target::visible)).collect())
    }

    /// How many listings at most have the words but are no hits, if they are few beside the hits.
    fn few_other_matches(&self, words: &str, total: u64) -> Result<Option<u64>> {
        let is_only_words = self.vocabulary.split(std::slice::from_ref(&self.query)).1.is_empty();
        if is_only_words && self.are_unfiltered() && self.criteria.span.is_none() && self.cohorts.others <= total / 100
        {
            return Ok(Some(self.cohorts.others));
        }
        let query = Query::by(self.actor);
        let matches: u64 = query.value(
            self.db,
            &format!("SELECT count(*) FROM listing_text WHERE {}", OfListings.matching(&query, words)),
        )?;
        Ok(matches.checked_sub(total).filter(|others| *others <= total / 4))
    }

    /// The id and kind of each hit on a page.
    fn page(&self, order: Order, descending: bool, page: &PageRequest, total: u64) -> Result<Vec<(i64, Kind)>> {
        if page.offset() >= total {
            return Ok(Vec::new());
        }
        let (query, words) = (Query::by(self.actor), self.text_expression());
        let (forward, backward) = if descending { ("DESC", "ASC") } else { ("ASC", "DESC") };
        let sorted =
            |more: &str, order: String| format!("SELECT l.id FROM {} ORDER BY {order}", self.from(&query, more));
        let ids = match order {
            Order::Score if !self.vocabulary.in_files.items.is_empty() => {
                let scores =
                    format!("LEFT JOIN {} ranked ON ranked.id = l.id", self.vocabulary.in_files.scores(&query));
                sorted(&scores, format!("coalesce(ranked.score, 0) {backward}, l.id {forward}"))
            }
            Order::Score if let Some(words) = &words => match self.few_other_matches(words, total)? {
                // Ranked first, so that only the best are looked up.
                Some(others) => {
                    let reach = query.bind(page.offset() + page.size + others);
                    let best = |words: &String| {
                        format!(
                            "SELECT * FROM (SELECT l.id FROM (SELECT rowid AS id, {} AS score FROM listing_text WHERE {} \
                             ORDER BY score {backward}, rowid {forward} LIMIT {reach} + 0) best \
                             CROSS JOIN listings l ON l.id = best.id WHERE {} \
                             ORDER BY best.score {backward}, best.id {forward} LIMIT {reach} + 0)",
                            OfListings.rank(&query, words),
                            OfListings.matching(&query, words),
                            self.conditions(&query, false),
                        )
                    };
                    let tiers = if total > FEW_HITS { dialect::titles_first(words) } else { vec![words.clone()] };
                    let mut tiers: Vec<_> = tiers.iter().map(best).collect();
                    if !descending {
                        tiers.reverse();
                    }
                    tiers.join(" UNION ALL ")
                }
                None => sorted("", format!("{} {backward}, l.id {forward}", OfListings.rank(&query, words))),
            },
            Order::Score => sorted("", format!("l.id {forward}")),
            Order::LastModified => {
                sorted("CROSS JOIN objects m ON m.id = l.id", format!("m.last_modified {forward}, l.id {forward}"))
            }
            Order::Field(field) if words.is_some() || total <= FEW_HITS => {
                let keys = format!("LEFT JOIN sort_keys k ON k.listing_id = l.id AND k.field = {}", query.bind(field));
                sorted(&keys, format!("coalesce(k.key, '') = '', k.key {forward}, l.id {forward}"))
            }
            Order::Field(field) => {
                let (field, tests, reach) = (
                    query.bind(field),
                    self.conditions(&query, false).replace("l.id IN", "+l.id IN"),
                    query.bind(page.offset() + page.size),
                );
                let walk = |keys| {
                    format!(
                        "SELECT * FROM (SELECT l.id FROM sort_keys k INDEXED BY sort_keys_in_order CROSS JOIN listings l ON l.id = k.listing_id \
                     WHERE k.field = {field} AND k.key {keys} '' AND {tests} ORDER BY k.key {forward}, k.listing_id {forward} LIMIT {reach} + 0)"
                    )
                };
                // Those with no value come last in both directions.
                format!("{} UNION ALL {}", walk(">"), walk("="))
            }
        };
        let sql = format!(
            "SELECT hit.id, (SELECT kind FROM objects WHERE id = hit.id) FROM ({ids} {}) hit",
            query.limit(page)
        );
        query
            .run(self.db, &sql)?
            .iter_mut()
            .map(|row| Ok((row.take()?, crate::legacy::query::variant(row, Kind::from_name)?)))
            .collect()
    }
}
