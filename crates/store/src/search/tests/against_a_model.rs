//! Random searches of random items must give what a plain loop over the items gives.

use std::{cmp::Reverse, collections::BTreeMap};

use model::{config::search::Search, ids::ObjectId, metadata::TITLE, paging::PageRequest};
use proptest::{
    prelude::*,
    sample::{select, subsequence},
    test_runner::Config,
};

use super::{restrict, work};
use crate::{
    Actor,
    search::{
        Choice, Criteria, Hits, Operator, Order,
        facets::{Values, Wanted},
        remainder::Remainder,
    },
    settings::config,
    testing::{SampleSite, seeded},
};

const WORDS: &[&str] = &["bat", "elk", "fox", "newt", "owl"];
const AUTHORS: &[&str] = &["Abe", "Bell", "Cole", "Dunn", "Eze", "Ford"];
const ITEMS: usize = 24;
/// So few that the remainder method is still chosen for a search of everything.
const RESTRICTED: [usize; 3] = [2, 11, 19];
/// Only restricted items have this author.
const SECRET_AUTHOR: &str = "Adder";
/// A total that makes a page be found in the ways that are meant for many hits.
const MANY_HITS: u64 = 5000;

#[derive(Clone, Debug)]
struct Item {
    title: Vec<&'static str>,
    authors: Vec<&'static str>,
    year: u32,
}

#[derive(Clone, Debug)]
enum Query {
    Phrase(Vec<&'static str>),
    Not(Box<Query>),
    And(Box<Query>, Box<Query>),
    Or(Box<Query>, Box<Query>),
}

#[derive(Clone, Debug)]
enum Filter {
    Author(&'static str),
    NotAuthor(&'static str),
    Years { first: u32, last: u32 },
}

#[derive(Clone, Debug)]
struct Request {
    query: Option<Query>,
    filters: Vec<Filter>,
    is_by_admin: bool,
    descending: bool,
    page_number: u64,
    page_size: u64,
}

impl Query {
    fn text(&self) -> String {
        match self {
            Self::Phrase(words) if words.len() == 1 => words[0].into(),
            Self::Phrase(words) => format!("\"{}\"", words.join(" ")),
            Self::Not(inner) => format!("(NOT {})", inner.text()),
            Self::And(one, other) => format!("({} AND {})", one.text(), other.text()),
            Self::Or(one, other) => format!("({} OR {})", one.text(), other.text()),
        }
    }

    fn matches(&self, item: &Item) -> bool {
        match self {
            Self::Phrase(words) => item.title.windows(words.len()).any(|window| window == words),
            Self::Not(inner) => !inner.matches(item),
            Self::And(one, other) => one.matches(item) && other.matches(item),
            Self::Or(one, other) => one.matches(item) || other.matches(item),
        }
    }
}

impl Filter {
    fn choice<'a>(&self, search: &'a Search) -> Choice<'a> {
        let choice = |name, operator, value| Choice { filter: search.filter(name).unwrap(), operator, value };
        match self {
            Self::Author(name) => choice("author", Operator::Equals, name.to_string()),
            Self::NotAuthor(name) => choice("author", Operator::NotEquals, name.to_string()),
            Self::Years { first, last } => choice("dateIssued", Operator::Equals, format!("[{first} TO {last}]")),
        }
    }

    fn matches(&self, item: &Item) -> bool {
        match self {
            Self::Author(name) => item.authors.contains(name),
            Self::NotAuthor(name) => !item.authors.contains(name),
            Self::Years { first, last } => (*first..=*last).contains(&item.year),
        }
    }
}

fn items() -> impl Strategy<Value = Item> {
    let title = prop::collection::vec(select(WORDS), 1..5);
    (title, subsequence(AUTHORS, 0..3), 2000..2006_u32).prop_map(|(title, authors, year)| Item { title, authors, year })
}

fn queries() -> impl Strategy<Value = Query> {
    prop::collection::vec(select(WORDS), 1..3).prop_map(Query::Phrase).prop_recursive(3, 6, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|query| Query::Not(query.into())),
            (inner.clone(), inner.clone()).prop_map(|(one, other)| Query::And(one.into(), other.into())),
            (inner.clone(), inner).prop_map(|(one, other)| Query::Or(one.into(), other.into())),
        ]
    })
}

fn filters() -> impl Strategy<Value = Filter> {
    prop_oneof![
        select(AUTHORS).prop_map(Filter::Author),
        select(AUTHORS).prop_map(Filter::NotAuthor),
        (2000..2006_u32, 0..4_u32).prop_map(|(first, more)| Filter::Years { first, last: first + more }),
    ]
}

prop_compose! {
    fn requests()(
        query in prop::option::weighted(0.7, queries()),
        filters in prop::collection::vec(filters(), 0..2),
        is_by_admin in prop::bool::weighted(0.25),
        descending in any::<bool>(),
        page_number in 0..3_u64,
        page_size in 1..5_u64,
    ) -> Request {
        Request { query, filters, is_by_admin, descending, page_number, page_size }
    }
}

struct Stored {
    id: ObjectId,
    item: Item,
    is_restricted: bool,
}

fn store(site: &SampleSite, items: Vec<Item>) -> Vec<Stored> {
    let mut stored = Vec::new();
    for (index, mut item) in items.into_iter().enumerate() {
        let is_restricted = RESTRICTED.contains(&index);
        if is_restricted {
            item.authors.push(SECRET_AUTHOR);
        }
        let object = site.add_item(work(&item.title.join(" "), &item.authors, Some(&item.year.to_string())));
        if is_restricted {
            restrict(site, &object);
        }
        stored.push(Stored { id: object.id, item, is_restricted });
    }
    stored
}

impl Request {
    fn finds(&self, stored: &Stored) -> bool {
        (self.is_by_admin || !stored.is_restricted)
            && self.query.as_ref().is_none_or(|query| query.matches(&stored.item))
            && self.filters.iter().all(|filter| filter.matches(&stored.item))
    }

    fn page(&self) -> PageRequest {
        PageRequest { number: self.page_number, size: self.page_size, sort: None }
    }

    fn check(&self, site: &SampleSite, stored: &[Stored]) {
        let search = config::load::<Search>().unwrap();
        let text = self.query.as_ref().map(Query::text).unwrap_or_default();
        let choices = self.filters.iter().map(|filter| filter.choice(&search)).collect();
        let criteria = Criteria { text: &text, choices, ..Criteria::of_items(&search, None) };
        let actor = if self.is_by_admin { site.admin.clone() } else { Actor::default() };
        let hits = Hits::of(&site.db, &actor, &criteria).unwrap();
        let expected: Vec<_> = stored.iter().filter(|stored| self.finds(stored)).collect();

        assert_eq!(hits.count().unwrap(), expected.len() as u64, "the total of {self:?}");
        self.check_pages(&hits, &expected);
        self.check_facets(&hits, &search, &expected);
        let is_of_everything = self.query.is_none() && self.filters.is_empty();
        assert_eq!(Remainder::of(&hits, &[]).unwrap().is_some(), is_of_everything, "the method of {self:?}");
    }

    fn check_pages(&self, hits: &Hits, expected: &[&Stored]) {
        let ids = |order, page: &PageRequest, total| -> Vec<ObjectId> {
            hits.objects(order, self.descending, page, total).unwrap().iter().map(|object| object.id).collect()
        };
        let mut by_title = expected.to_vec();
        by_title.sort_by_key(|stored| (stored.item.title.join(" "), stored.id));
        if self.descending {
            by_title.reverse();
        }
        let on_page = self.page().cut(by_title.iter().map(|stored| stored.id).collect()).entries;
        let all_ids: Vec<_> = expected.iter().map(|stored| stored.id).collect();

        for total in [expected.len() as u64, MANY_HITS] {
            assert_eq!(ids(Order::Field(TITLE), &self.page(), total), on_page, "the page of {self:?}");
            let mut ranked = ids(Order::Score, &PageRequest::first(100), total);
            let ranked_page = self.page().cut(ranked.clone()).entries;
            assert_eq!(ids(Order::Score, &self.page(), total), ranked_page, "the ranked page of {self:?}");
            ranked.sort();
            assert_eq!(ranked, all_ids, "the ranked hits of {self:?}");
        }
    }

    fn check_facets(&self, hits: &Hits, search: &Search, expected: &[&Stored]) {
        let mut by_author = BTreeMap::<String, u64>::new();
        let mut by_year = BTreeMap::<String, u64>::new();
        for stored in expected {
            *by_year.entry(stored.item.year.to_string()).or_default() += 1;
            for name in &stored.item.authors {
                *by_author.entry(name.to_string()).or_default() += 1;
            }
        }
        let author = search.filter("author").unwrap();
        let year = search.filter("dateIssued").unwrap();
        let counts = hits.tally(&[author, year]).unwrap();
        assert_eq!(counts.total, expected.len() as u64, "the tally of {self:?}");
        assert_eq!(counts.all(year).unwrap(), by_year, "the years of {self:?}");

        let first_pages = counts.first_pages(&[author, year]).unwrap();
        let [Values::Page(authors), Values::Years(years)] = &first_pages[..] else { panic!("the facets of {self:?}") };
        let mut first_authors = Vec::from_iter(by_author.clone());
        first_authors.sort_by_key(|(_, count)| Reverse(*count));
        let shown: Vec<_> = authors.entries.iter().map(|value| (value.label.clone(), value.count)).collect();
        assert_eq!(shown, author.first_page().cut(first_authors).entries, "the first authors of {self:?}");
        assert_eq!(authors.total > shown.len() as u64, by_author.len() > shown.len(), "more authors of {self:?}");
        assert_eq!(*years, by_year, "the facet of years of {self:?}");

        // The remainder method has a statement of its own for a single filter.
        let counts = if self.descending { hits.tally(&[author]).unwrap() } else { counts };
        let check = |wanted: Wanted, values: Vec<(String, u64)>| {
            let found = counts.page(author, wanted, &self.page()).unwrap();
            let expected = self.page().cut(values);
            let entries: Vec<_> = found.entries.into_iter().map(|value| (value.label, value.count)).collect();
            assert_eq!(entries, expected.entries, "the authors of {self:?}");
            assert_eq!(found.total, expected.total, "the number of authors of {self:?}");
        };
        let alphabetical = Vec::from_iter(by_author);
        let mut commonest = alphabetical.clone();
        commonest.sort_by_key(|(_, count)| Reverse(*count));
        let with_a: Vec<_> = alphabetical.iter().filter(|(name, _)| name.starts_with('A')).cloned().collect();
        check(Wanted::Commonest(None), commonest);
        check(Wanted::Alphabetical(Some("a")), with_a.clone());
        check(Wanted::Starting { with: "a", descending: false }, with_a);
        check(Wanted::Starting { with: "", descending: true }, alphabetical.iter().rev().cloned().collect());
        check(Wanted::Alphabetical(None), alphabetical);
    }
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(3) })]

    #[test]
    fn totals_pages_and_facets_are_those_of_the_readable_items(
        items in prop::collection::vec(items(), ITEMS),
        requests in prop::collection::vec(requests(), 40),
    ) {
        // Each thread has a database of its own.
        let case = std::thread::spawn(move || {
            let site = SampleSite::new();
            let stored = store(&site, items);
            for request in &requests {
                request.check(&site, &stored);
            }
            // These make sure that the remainder method is tested with restricted items.
            for request in &requests[..4] {
                Request { query: None, filters: Vec::new(), is_by_admin: false, ..*request }.check(&site, &stored);
            }
        });
        prop_assert!(case.join().is_ok(), "the message of the failed assertion is above");
    }
}
