//! Search and browse. Run one request's calls in a [`Db::snapshot`], so that its totals and pages agree.

mod cohorts;
mod conditions;
pub mod facets;
mod in_files;
pub mod index;
mod item_counts;
pub(crate) mod item_facts;
mod order;
mod pass;
mod remainder;
mod sitemap;

use model::{
    Error, Kind, Result,
    config::search::{Configuration, Coverage, Search},
    search::query::{self as syntax, Node},
};

use self::{cohorts::Cohorts, conditions::Vocabulary, in_files::InFiles};
pub use self::{
    conditions::{Choice, Operator, Span},
    item_counts::count_items,
    order::Order,
};
use crate::{
    Actor, Db, Object,
    legacy::{
        dialect::{self, Words::OfListings},
        query::Query,
    },
    settings::hidden_fields,
};

const MAX_QUERY_CHARS: usize = 20_000;
const MAX_FILTERS: usize = 50;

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

impl<'a> Criteria<'a> {
    /// Every item in the scope that a public search can find.
    pub fn of_items(search: &'a Search, scope: Option<&'a Object>) -> Self {
        let configuration = search.configuration(None);
        Self { search, configuration, text: "", scope, kinds: vec![Kind::Item], choices: Vec::new(), span: None }
    }
}

/// The listings that meet some criteria and that the actor may read.
pub struct Hits<'a> {
    db: &'a Db,
    actor: &'a Actor,
    criteria: &'a Criteria<'a>,
    vocabulary: Vocabulary<'a>,
    cohorts: Cohorts,
    pub query: Node,
}

impl<'a> Hits<'a> {
    pub fn of(db: &'a Db, actor: &'a Actor, criteria: &'a Criteria<'a>) -> Result<Self> {
        if criteria.text.chars().count() > MAX_QUERY_CHARS || criteria.choices.len() > MAX_FILTERS {
            return Err(Error::bad_request(format!(
                "A search may have {MAX_QUERY_CHARS} characters and {MAX_FILTERS} filters"
            )));
        }
        let mut vocabulary = Vocabulary {
            search: criteria.search,
            configuration: criteria.configuration,
            registered: Vec::new(),
            in_files: InFiles::default(),
        };
        if criteria.text.contains(':') {
            let hidden = hidden_fields::all()?;
            vocabulary.registered =
                serde_json::from_str(&db.value::<String>("SELECT json_group_array(name) FROM metadata_fields", &[])?)?;
            vocabulary.registered.retain(|field| !hidden.contains(field));
        }
        let query = syntax::parse(criteria.text, &|name| vocabulary.is_field(name));
        vocabulary.in_files = InFiles::find(db, actor, &query)?;
        Ok(Self { cohorts: cohorts::readable(db, actor, criteria)?, db, actor, criteria, vocabulary, query })
    }

    fn text_expression(&self) -> Option<String> {
        self.vocabulary.split(std::slice::from_ref(&self.query)).0
    }

    /// The conditions on the listing `l`, but for the words that `text_expression` has.
    fn conditions(&self, query: &Query, by_cohort: bool) -> String {
        let Criteria { configuration, choices, span, .. } = self.criteria;
        let cohort = if by_cohort { "l.cohort_id" } else { "+l.cohort_id" };
        let mut tests = vec![dialect::in_list(query, cohort, &self.cohorts.ids)];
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
        let among =
            |test: String| format!("l.id IN (SELECT s.item_id FROM {} WHERE {test})", crate::legacy::fragments::TABLES);
        tests.extend(match configuration.covers {
            Coverage::Own => {
                Some(format!("l.id IN (SELECT id FROM items WHERE submitter_id = {})", query.bind(self.actor.id())))
            }
            Coverage::Tasks => Some(among(crate::legacy::fragments::is_my_task(query))),
            Coverage::InProgress => Some(among(crate::legacy::fragments::is_visible(query))),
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

    /// Whether nothing but a span picks among the members of the cohorts.
    fn are_whole_cohorts(&self) -> bool {
        matches!(&self.query, Node::All(parts) if parts.is_empty()) && self.are_unfiltered()
    }

    fn are_unfiltered(&self) -> bool {
        let Criteria { configuration, choices, .. } = self.criteria;
        choices.is_empty()
            && configuration.entity_types.is_empty()
            && matches!(configuration.covers, Coverage::Archive | Coverage::Administered)
    }

    pub fn count(&self) -> Result<u64> {
        if self.criteria.span.is_none() && self.are_whole_cohorts() {
            return Ok(self.cohorts.members);
        }
        let query = Query::by(self.actor);
        if let Some(Span { field, from: "", to: "" }) = &self.criteria.span
            && self.are_whole_cohorts()
        {
            let sql = format!(
                "SELECT count(*) FROM sort_keys k CROSS JOIN listings l ON l.id = k.listing_id \
                 WHERE k.field = {} AND k.key = '' AND {}",
                query.bind(field),
                dialect::in_list(&query, "+l.cohort_id", &self.cohorts.ids)
            );
            return Ok(self.cohorts.members.saturating_sub(query.value(self.db, &sql)?));
        }
        query.value(self.db, &format!("SELECT count(*) FROM {}", self.from(&query, "")))
    }
}
