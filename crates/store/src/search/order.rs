//! One page of a search's hits, in order.

use model::{
    Error, Kind, Result,
    config::search::{LAST_MODIFIED, SCORE, Search},
    ids::{IdMap, ObjectId},
    paging::PageRequest,
};
use sql::{FromRow, Literal, Sql, literal, sql};

use super::{hits::Hits, ranking_by_parts, tested_entry::FoundBy};
use crate::{
    Object,
    db::{
        full_text::{self, Words},
        paging::{self, direction},
    },
    objects::links::{self, Target},
};

/// With more hits than this, a page is found sooner by walking all entries in order, or by ranking titles first.
const FEW_HITS: u64 = 3000;

/// What hits are sorted by.
#[derive(Clone, Copy)]
pub enum Order<'a> {
    /// How well they match the query's words.
    Score,
    /// When they were last changed.
    LastModified,
    /// The first value of this metadata field. Those that have none come last.
    Field(&'a str),
}

impl<'a> Order<'a> {
    /// The order that a request names. One that the settings do not have gives 422.
    pub fn named(search: &'a Search, name: &str) -> Result<Self> {
        match name {
            SCORE => Ok(Self::Score),
            LAST_MODIFIED => Ok(Self::LastModified),
            _ => match search.sort(name) {
                Some(sort) => Ok(Self::Field(&sort.field)),
                None => Err(Error::unprocessable(format!("A search cannot be sorted by {name}"))),
            },
        }
    }
}

#[derive(FromRow)]
struct Hit {
    id: ObjectId,
    kind: Kind,
}

impl Hits<'_> {
    /// The hits on a page. `total` is what `count` or a tally gave. Large hits may be outlines.
    pub fn objects(&self, order: Order, descending: bool, page: &PageRequest, total: u64) -> Result<Vec<Object>> {
        if page.offset() >= total {
            return Ok(Vec::new());
        }
        let sorting = Sorting { hits: self, descending, reach: page.offset() + page.size, total };
        let found: Vec<Hit> = self.db.fetch_all(&sql!(
            "SELECT hit.id, (SELECT kind FROM objects WHERE id = hit.id) AS kind FROM ({} {}) hit",
            sorting.ids(order)?,
            paging::limit(page),
        ))?;
        let mut loaded = IdMap::default();
        for kind in [Kind::Item, Kind::Collection, Kind::Community] {
            let ids: Vec<_> = found.iter().filter(|hit| hit.kind == kind).map(|hit| hit.id).collect();
            if !ids.is_empty() {
                let actor = self.permissions.actor;
                loaded.extend(links::one_each_in_list(self.db, actor, &links::itself(kind), &ids)?);
            }
        }
        Ok(found.iter().filter_map(|hit| loaded.remove(&hit.id).and_then(Target::visible)).collect())
    }
}

/// Chooses the quickest query for the ids of the hits in order. Each is right at least as far as `reach`.
struct Sorting<'a> {
    hits: &'a Hits<'a>,
    descending: bool,
    /// How many hits there are up to the end of the page.
    reach: u64,
    total: u64,
}

impl Sorting<'_> {
    fn ids(&self, order: Order) -> Result<Sql> {
        match order {
            Order::Score => self.by_score(),
            Order::LastModified => Ok(self.sorting_all(
                sql!("CROSS JOIN objects m ON m.id = l.id"),
                sql!("m.last_modified {}", self.direction()),
            )),
            Order::Field(field) => Ok(self.by_field(field)),
        }
    }

    fn direction(&self) -> Literal {
        direction(self.descending)
    }

    /// A better match has a lower score in the database.
    fn direction_of_scores(&self) -> Literal {
        direction(!self.descending)
    }

    /// Reads every hit and sorts them. The id breaks ties.
    fn sorting_all(&self, joins: Sql, keys: Sql) -> Sql {
        sql!("SELECT l.id FROM {} ORDER BY {keys}, l.id {}", self.hits.tables_with(joins), self.direction())
    }

    fn by_score(&self) -> Result<Sql> {
        let has_matches_in_files = self.hits.translator.in_files.expression().is_some();
        let Some(expression) = self.hits.split_query().expression.filter(|_| !has_matches_in_files) else {
            return self.by_score_of_parts();
        };
        if let Some(others) = self.few_other_matches(&expression)? {
            return Ok(self.ranking_first(self.hits.favouring_the_title(expression), others));
        }
        let expression = self.hits.favouring_the_title(expression);
        Ok(sql!(
            "SELECT l.id FROM {} ORDER BY {} {}, l.id {}",
            self.hits.tables_matching(&expression, Sql::empty()),
            Words::OfIndexEntries.rank(&expression),
            self.direction_of_scores(),
            self.direction(),
        ))
    }

    fn by_score_of_parts(&self) -> Result<Sql> {
        let reach = usize::try_from(self.reach).unwrap_or(usize::MAX);
        let Some(mut ids) = ranking_by_parts::ids(self.hits, self.descending.then_some(reach))? else {
            return Ok(sql!("SELECT l.id FROM {} ORDER BY l.id {}", self.hits.tables(), self.direction()));
        };
        if !self.descending {
            ids.reverse();
        }
        ids.truncate(reach);
        Ok(sql!("SELECT value AS id FROM {} ORDER BY key", sql::each_number(ids)))
    }

    /// How many entries at most have the words but are no hits, if they are few beside the hits.
    fn few_other_matches(&self, expression: &str) -> Result<Option<u64>> {
        let hits = self.hits;
        let is_only_words =
            hits.split_query().others.is_empty() && hits.are_unfiltered() && hits.criteria.span.is_none();
        if is_only_words && hits.cohorts.others() <= self.total / 100 {
            return Ok(Some(hits.cohorts.others()));
        }
        let matching = Words::OfIndexEntries.matching(expression);
        let matches: u64 = hits.db.fetch_value(&sql!("SELECT count(*) FROM listing_text WHERE {matching}"))?;
        match matches.checked_sub(self.total) {
            Some(others) if others <= self.total / 4 => Ok(Some(others)),
            _ => Ok(None),
        }
    }

    /// Ranks the matches before it tests them, so that only the best are looked up. `others` of them may fail the test.
    fn ranking_first(&self, expression: String, others: u64) -> Sql {
        let mut tiers = if self.total > FEW_HITS { full_text::titles_first(&expression) } else { vec![expression] };
        if !self.descending {
            tiers.reverse();
        }
        let reach = Sql::value(self.reach + others);
        let conditions = self.hits.conditions(FoundBy::Ids);
        let by_score = self.direction_of_scores();
        let by_id = self.direction();
        let best_of = |tier: &String| {
            sql!(
                "SELECT * FROM (
                     SELECT l.id
                     FROM (
                         SELECT rowid AS id, {} AS score FROM listing_text WHERE {}
                         ORDER BY score {by_score}, rowid {by_id}
                         LIMIT {reach} + 0
                     ) best CROSS JOIN listings l ON l.id = best.id
                     WHERE {conditions}
                     ORDER BY best.score {by_score}, best.id {by_id}
                     LIMIT {reach} + 0
                 )",
                Words::OfIndexEntries.rank(tier),
                Words::OfIndexEntries.matching(tier),
            )
        };
        Sql::join(tiers.iter().map(best_of), literal!(" UNION ALL "))
    }

    fn by_field(&self, field: &str) -> Sql {
        if self.total > FEW_HITS && self.hits.split_query().expression.is_none() {
            return self.walking_keys(field);
        }
        self.sorting_all(
            sql!("LEFT JOIN sort_keys k ON k.listing_id = l.id AND k.field = {field}"),
            sql!("coalesce(k.key, '') = '', k.key {}", self.direction()),
        )
    }

    /// Walks the keys of all entries in order, and stops once it has met enough hits.
    fn walking_keys(&self, field: &str) -> Sql {
        let field = Sql::value(field);
        let reach = Sql::value(self.reach);
        let conditions = self.hits.conditions(FoundBy::SortKeys);
        let direction = self.direction();
        let walk = |keys: Literal| {
            sql!(
                "SELECT * FROM (
                     SELECT l.id
                     FROM sort_keys k INDEXED BY sort_keys_in_order CROSS JOIN listings l ON l.id = k.listing_id
                     WHERE k.field = {field} AND {keys} AND {conditions}
                     ORDER BY k.key {direction}, k.listing_id {direction}
                     LIMIT {reach} + 0
                 )"
            )
        };
        // Those with no value come last in both directions.
        sql!("{} UNION ALL {}", walk(literal!("k.key > ''")), walk(literal!("k.key = ''")))
    }
}
