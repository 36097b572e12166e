//! The hits of a search, as tables and conditions that statements are built from.

use model::{
    Error, Result,
    config::search::Coverage,
    language::alphabet::Alphabet,
    metadata::ENTITY_TYPE,
    search::{
        query::{Match, Node},
        words::words,
    },
};
use sql::{Sql, sql};

use super::{
    cohorts::Cohorts,
    conditions::{Split, Translator},
    criteria::Criteria,
    in_files::InFiles,
    phrases,
    tested_entry::{FoundBy, TestedEntry},
    understanding,
    vocabulary::Vocabulary,
};
use crate::{
    Actor, Db,
    access::Permissions,
    db::{fragments::all, full_text::Words},
    settings::languages,
    submission::submissions,
};

const MAX_QUERY_CHARS: usize = 20_000;
const MAX_FILTERS: usize = 50;

/// The communities, collections and items that meet some criteria and that the actor may read.
pub struct Hits<'a> {
    pub(super) db: &'a Db,
    pub(super) permissions: Permissions<'a>,
    pub(super) criteria: &'a Criteria<'a>,
    pub(super) translator: Translator<'a>,
    pub(super) cohorts: Cohorts,
    /// The query as it was understood.
    pub query: Node,
}

impl<'a> Hits<'a> {
    /// Parses the query, and works out what the actor may read. No hit is read yet.
    pub fn of(db: &'a Db, actor: &'a Actor, criteria: &'a Criteria<'a>) -> Result<Self> {
        if criteria.text.chars().count() > MAX_QUERY_CHARS || criteria.choices.len() > MAX_FILTERS {
            return Err(Error::bad_request(format!(
                "A search may have {MAX_QUERY_CHARS} characters and {MAX_FILTERS} filters"
            )));
        }
        let permissions = Permissions::of(actor);
        let vocabulary = Vocabulary::load(db, criteria)?;
        let languages = languages::of_site()?;
        let query = understanding::query(db, criteria.text, &vocabulary, &languages)?;
        let in_files = InFiles::find(db, &permissions, &query, &languages)?;
        let cohorts = Cohorts::readable(db, &permissions, criteria)?;
        Ok(Self {
            db,
            permissions,
            criteria,
            translator: Translator { vocabulary, languages, in_files },
            cohorts,
            query,
        })
    }

    /// How many hits there are.
    pub fn count(&self) -> Result<u64> {
        if self.are_whole_cohorts() && self.criteria.span.is_none() {
            return Ok(self.cohorts.members);
        }
        self.db.fetch_value(&sql!("SELECT count(*) FROM {}", self.tables()))
    }

    pub(super) fn alphabet(&self) -> &Alphabet {
        self.translator.languages.alphabet()
    }

    /// An expression with the same matches, which ranks first those whose whole title is the query.
    pub(super) fn favouring_the_title(&self, expression: String) -> String {
        let typed = self.criteria.text;
        if self.query.is_plain() && words(typed).nth(1).is_some() {
            format!("({expression} OR {})", phrases::title(typed))
        } else {
            expression
        }
    }

    /// The part of the query that the full-text index answers, and the rest.
    pub(super) fn split_query(&self) -> Split<'_> {
        self.translator.split(std::slice::from_ref(&self.query))
    }

    /// The tables and the `WHERE` clause that give each hit as `l`.
    pub(super) fn tables(&self) -> Sql {
        self.tables_with(Sql::empty())
    }

    /// As [`tables`](Self::tables), with further joins.
    pub(super) fn tables_with(&self, joins: Sql) -> Sql {
        if let Some(expression) = self.split_query().expression {
            return self.tables_matching(&expression, joins);
        }
        let scope_is_narrowest = self.criteria.scope.is_some() && self.criteria.choices.is_empty();
        let found_by = if scope_is_narrowest { FoundBy::Cohorts } else { FoundBy::Ids };
        sql!("listings l {joins} WHERE {}", self.conditions(found_by))
    }

    /// As [`tables_with`](Self::tables_with), with an expression that has the same matches as the query's.
    pub(super) fn tables_matching(&self, expression: &str, joins: Sql) -> Sql {
        sql!(
            "listing_text CROSS JOIN listings l ON l.id = listing_text.rowid {joins} WHERE {} AND {}",
            Words::OfIndexEntries.matching(expression),
            self.conditions(FoundBy::Ids),
        )
    }

    /// The conditions on the entry `l`, apart from the query's full-text expression.
    pub(super) fn conditions(&self, found_by: FoundBy) -> Sql {
        let entry = TestedEntry { permissions: &self.permissions, alphabet: self.alphabet(), found_by };
        let mut tests = vec![self.cohorts.ids.has(entry.cohort())];
        tests.extend(self.split_query().others.into_iter().map(|node| self.translator.condition(entry, node)));
        tests.extend(self.criteria.choices.iter().map(|choice| choice.condition(entry)));
        tests.extend(self.criteria.span.iter().map(|span| span.condition(entry)));
        tests.extend(self.entity_types().map(|expression| entry.has_words(&expression)));
        tests.extend(self.covered_items().map(|items| entry.is_in(items)));
        all(tests)
    }

    /// An expression for the entity types that the configuration is limited to, if it is.
    fn entity_types(&self) -> Option<String> {
        let names = self.criteria.configuration.entity_types.iter();
        let in_field = |name: &String| phrases::in_field(ENTITY_TYPE, name, &Match::Words, &self.translator.languages);
        let alternatives: Vec<_> = names.filter_map(in_field).collect();
        if alternatives.is_empty() { None } else { Some(alternatives.join(" OR ")) }
    }

    /// A query for the items that the configuration covers, where their cohorts do not tell.
    fn covered_items(&self) -> Option<Sql> {
        let submitted_where = |test: Sql| sql!("SELECT s.item_id FROM {} WHERE {test}", submissions::TABLES);
        match self.criteria.configuration.covers {
            Coverage::Own => Some(sql!("SELECT id FROM items WHERE submitter_id = {}", self.permissions.actor.id())),
            Coverage::Tasks => Some(submitted_where(submissions::is_my_task(&self.permissions))),
            Coverage::InProgress => Some(submitted_where(submissions::is_visible(&self.permissions))),
            Coverage::Archive | Coverage::Administered | Coverage::Nothing => None,
        }
    }

    /// Whether nothing but a span picks among the members of the cohorts.
    pub(super) fn are_whole_cohorts(&self) -> bool {
        matches!(&self.query, Node::All(parts) if parts.is_empty()) && self.are_unfiltered()
    }

    /// Whether nothing but the query and a span pick among the members of the cohorts.
    pub(super) fn are_unfiltered(&self) -> bool {
        let Criteria { configuration, choices, .. } = self.criteria;
        choices.is_empty()
            && configuration.entity_types.is_empty()
            && matches!(configuration.covers, Coverage::Archive | Coverage::Administered)
    }
}
