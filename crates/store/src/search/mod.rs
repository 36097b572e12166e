//! Search and browse. Run one request's calls in a [`Db::snapshot`], so that its totals and pages agree.

mod conditions;
pub mod facets;
mod in_files;
pub mod index;

use model::{
    Kind, Result,
    config::search::{Configuration, Coverage, Search},
    paging::PageRequest,
    search::query::{self as syntax, Node},
};
use platform::variables;

pub use self::conditions::{Choice, Operator, Span};
use self::{conditions::Vocabulary, in_files::InFiles};
use crate::{Actor, Db, Need, Object, dialect::Words::OfListings, query::Query, submissions};

/// With more hits than this, a page is found sooner by walking all listings in order.
const FEW_HITS: u64 = 3000;

pub struct Criteria<'a> {
    pub search: &'a Search,
    pub configuration: &'a Configuration,
    pub text: &'a str,
    pub scope: Option<&'a Object>,
    /// With none, all kinds.
    pub kinds: Vec<Kind>,
    pub choices: Vec<Choice<'a>>,
    pub span: Option<Span<'a>>,
}

pub enum Order<'a> {
    Score,
    LastModified,
    Field(&'a str),
}

/// The listings that meet some criteria and that the actor may read.
pub struct Hits<'a> {
    db: &'a Db,
    actor: &'a Actor,
    criteria: &'a Criteria<'a>,
    vocabulary: Vocabulary<'a>,
    /// As a JSON list.
    cohorts: String,
    pub query: Node,
}

/// The cohorts that have a place in or below a container.
fn cohorts_below(container: &str) -> String {
    format!(
        "(SELECT at.cohort_id FROM container_tree t CROSS JOIN cohort_places at ON at.container_id = t.descendant_id WHERE t.ancestor_id = {container})"
    )
}

fn readable_cohorts(db: &Db, actor: &Actor, criteria: &Criteria) -> Result<String> {
    let query = Query::by(actor);
    let covered = match criteria.configuration.covers {
        Coverage::Archive => "c.class IN ('community', 'collection', 'listed')".into(),
        Coverage::Administered => format!(
            "(c.class = 'listed' OR c.class IN ('unlisted', 'withdrawn') AND {})",
            query.grants("o", Kind::Item, Need::Admin)
        ),
        Coverage::Own => "c.class IN ('listed', 'unlisted', 'draft', 'review')".into(),
        Coverage::Tasks => "c.class = 'review'".into(),
        Coverage::InProgress => "c.class IN ('draft', 'review')".into(),
        Coverage::Nothing => "FALSE".to_owned(),
    };
    let mut tests = vec![covered, query.permits("o", Kind::Item, Need::Read)];
    if !criteria.kinds.is_empty() {
        tests.push(format!(
            "+o.kind IN ({})",
            criteria.kinds.iter().map(|kind| format!("'{kind}'")).collect::<Vec<_>>().join(", ")
        ));
    }
    tests.extend(
        criteria
            .scope
            .map(|scope| query.bind(scope.id))
            .map(|scope| format!("o.id <> {scope} AND c.id IN {}", cohorts_below(&scope))),
    );
    let sql = format!(
        "SELECT json_group_array(c.id) FROM cohorts c CROSS JOIN objects o ON o.id = (SELECT id FROM listings WHERE cohort_id = c.id LIMIT 1) WHERE {}",
        tests.join(" AND ")
    );
    query.value(db, &sql)
}

impl<'a> Hits<'a> {
    pub fn of(db: &'a Db, actor: &'a Actor, criteria: &'a Criteria<'a>) -> Result<Self> {
        let mut vocabulary = Vocabulary {
            search: criteria.search,
            configuration: criteria.configuration,
            registered: Vec::new(),
            in_files: InFiles::default(),
        };
        if criteria.text.contains(':') {
            let hidden = variables::list("hidden_metadata")?;
            vocabulary.registered =
                serde_json::from_str(&db.value::<String>("SELECT json_group_array(name) FROM metadata_fields", &[])?)?;
            vocabulary.registered.retain(|field| !hidden.contains(field));
        }
        let query = syntax::parse(criteria.text, &|name| vocabulary.is_field(name));
        vocabulary.in_files = InFiles::find(db, actor, &query)?;
        Ok(Self { cohorts: readable_cohorts(db, actor, criteria)?, db, actor, criteria, vocabulary, query })
    }

    fn text_expression(&self) -> Option<String> {
        self.vocabulary.split(std::slice::from_ref(&self.query)).0
    }

    /// The conditions on the listing `l`, but for the words that `text_expression` has.
    fn conditions(&self, query: &Query, by_cohort: bool) -> String {
        let Criteria { configuration, choices, span, .. } = self.criteria;
        let mut tests = vec![format!(
            "{}l.cohort_id IN (SELECT value FROM json_each({}))",
            if by_cohort { "" } else { "+" },
            query.bind(&self.cohorts)
        )];
        tests.extend(
            self.vocabulary
                .split(std::slice::from_ref(&self.query))
                .1
                .into_iter()
                .map(|part| self.vocabulary.sql(query, part)),
        );
        tests.extend(choices.iter().map(|choice| choice.sql(query)));
        tests.extend(span.iter().map(|span| span.sql(query)));
        tests.extend(conditions::of_entity_types(query, &configuration.entity_types));
        let among = |test: String| format!("l.id IN (SELECT s.item_id FROM {} WHERE {test})", submissions::TABLES);
        tests.extend(match configuration.covers {
            Coverage::Own => {
                Some(format!("l.id IN (SELECT id FROM items WHERE submitter_id = {})", query.bind(self.actor.id())))
            }
            Coverage::Tasks => Some(among(submissions::is_my_task(query))),
            Coverage::InProgress => Some(among(submissions::is_visible(query))),
            Coverage::Archive | Coverage::Administered | Coverage::Nothing => None,
        });
        tests.join(" AND ")
    }

    /// Tables and conditions that give each hit as `l`, joined to `more`.
    fn from(&self, query: &Query, more: &str) -> String {
        match self.text_expression() {
            Some(words) => format!(
                "listing_text CROSS JOIN listings l ON l.id = listing_text.rowid {more} WHERE {} AND {}",
                OfListings.matching(query, &words),
                self.conditions(query, false)
            ),
            None => format!(
                "listings l {more} WHERE {}",
                self.conditions(query, self.criteria.scope.is_some() && self.criteria.choices.is_empty())
            ),
        }
    }

    pub fn count(&self) -> Result<u64> {
        let query = Query::by(self.actor);
        query.value(self.db, &format!("SELECT count(*) FROM {}", self.from(&query, "")))
    }

    /// How many listings have the words but are no hits, if they are few beside the hits.
    fn few_other_matches(&self, words: &str, total: u64) -> Result<Option<u64>> {
        let query = Query::by(self.actor);
        let matches: u64 = query.value(
            self.db,
            &format!("SELECT count(*) FROM listing_text WHERE {}", OfListings.matching(&query, words)),
        )?;
        Ok(matches.checked_sub(total).filter(|others| *others <= total / 4))
    }

    /// The id and kind of each hit on a page. `total` is what `count` or a tally gave.
    pub fn page(&self, order: Order, descending: bool, page: &PageRequest, total: u64) -> Result<Vec<(i64, Kind)>> {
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
                Some(others) => format!(
                    "SELECT l.id FROM (SELECT rowid AS id, {} AS score FROM listing_text WHERE {} \
                     ORDER BY score {backward}, rowid {forward} LIMIT {} + 0) best \
                     CROSS JOIN listings l ON l.id = best.id WHERE {} ORDER BY best.score {backward}, best.id {forward}",
                    OfListings.rank(&query, words),
                    OfListings.matching(&query, words),
                    query.bind(page.offset() + page.size + others),
                    self.conditions(&query, false),
                ),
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
            .map(|row| Ok((row.take()?, crate::query::variant(row, Kind::from_name)?)))
            .collect()
    }
}
