//! Browsing: all items in an order, or the values of a filter and the items of each.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
};
use model::{
    Error, Result,
    config::search::{Browse, Filter, Search, is_date},
    paging::Page,
};
use serde_json::json;
use store::{
    search::{
        Choice, Hits, Operator, Order, Span,
        facets::{FacetValue, Wanted},
    },
    settings::config,
};

use crate::request::{Request, encoded};

pub struct Index(Browse);

impl Index {
    fn filter<'a>(&self, search: &'a Search) -> Option<&'a Filter> {
        search.filter(self.0.filter.as_ref()?.get_ref())
    }

    fn sort_field<'a>(&self, search: &'a Search) -> Option<&'a str> {
        Some(&search.sort(self.0.sort.as_ref()?.get_ref())?.field)
    }
}

impl Represent for Index {
    fn resources(cx: &Context, indexes: &[Self]) -> Result<Vec<Resource>> {
        let search = config::load::<Search>()?;
        let sorts: Vec<_> =
            search.sorts.iter().map(|sort| json!({"name": sort.name, "metadata": sort.field})).collect();
        let resource = |index: &Self| {
            let name = index.0.name.get_ref();
            let filter = index.filter(&search);
            let field = index.sort_field(&search);
            let mut resource = Resource::of_type("browse", cx.url(format_args!("discover/browses/{name}")))
                .field("id", name)
                .field("metadata", filter.map_or(json!([field]), |filter| json!(filter.fields.0)));
            for link in ["entries", "items"] {
                resource.link_below(link);
            }
            let (kind, data) = match (&index.0.vocabulary, field) {
                (Some(vocabulary), _) => {
                    let resource = resource
                        .field("browseType", "hierarchicalBrowse")
                        .field("facetType", &index.0.filter)
                        .field("vocabulary", vocabulary);
                    return resource.link("vocabulary", &cx.url(format_args!("submission/vocabularies/{vocabulary}")));
                }
                (None, Some(field)) => ("flatBrowse", if is_date(field) { "date" } else { "title" }),
                (None, None) => ("valueList", "text"),
            };
            resource
                .field("browseType", kind)
                .field("dataType", data)
                .field("sortOptions", &sorts)
                .field("order", "ASC")
        };
        Ok(indexes.iter().map(resource).collect())
    }
}

pub fn list(cx: &Context) -> Result<Reply> {
    let search = config::load::<Search>()?;
    cx.list("browses", |page| Ok(page.cut(search.browses.iter().cloned().map(Index).collect())))
}

pub fn load(cx: &Context) -> Result<Index> {
    let search = config::load::<Search>()?;
    cx.named("browse", |name| search.browses.iter().find(|browse| browse.name.get_ref() == name).cloned().map(Index))
}

/// The list that the values of these fields link to.
pub fn by_fields(cx: &Context) -> Result<Reply> {
    cx.required_parameter("fields")?;
    let search = config::load::<Search>()?;
    let fields = cx.parameters("fields");
    let mut lists = search.browses.iter().filter(|browse| browse.vocabulary.is_none()).cloned().map(Index);
    cx.one_or_none(lists.find(|index| {
        index.filter(&search).is_some_and(|filter| fields.iter().any(|field| filter.fields.contains(field)))
    }))
}

pub fn entries(cx: &Context) -> Result<Reply> {
    let index = load(cx)?;
    let request = Request::of(cx)?;
    let page = cx.page()?;
    let filter =
        index.filter(&request.search).ok_or_else(|| Error::NotFound("This browse has items, but no entries".into()))?;
    let wanted = Wanted::Starting {
        with: cx.parameter("startsWith").unwrap_or_default(),
        descending: page.sort.as_ref().is_some_and(|sort| sort.descending),
    };
    let criteria = request.browsed();
    let Page { entries, total } =
        Hits::of(&cx.db, &cx.actor, &criteria)?.tally(&[filter])?.page(filter, wanted, &page)?;
    let entry = |FacetValue { label, authority, count }: FacetValue| {
        let choice = match &authority {
            Some(authority) => format!("filterAuthority={}", encoded(authority)),
            None => format!("filterValue={}", encoded(&label)),
        };
        let href = cx.url(format_args!("discover/browses/{}/items?{choice}", index.0.name.get_ref()));
        let [authority, label, href] = [json!(authority), label.into(), href.into()];
        format!(
            r#"{{"authority":{authority},"value":{label},"valueLang":null,"count":{count},"type":"browseEntry","_links":{{"items":{{"href":{href}}}}}}}"#
        )
    };
    cx.linked_page("entries", &Page { entries: entries.into_iter().map(entry).collect(), total })
}

pub fn items(cx: &Context) -> Result<Reply> {
    let index = load(cx)?;
    let request = Request::of(cx)?;
    let page = cx.page()?;
    let search = &request.search;
    let mut criteria = request.browsed();
    let usual = index.sort_field(search).or(search.sorts.first().map(|sort| sort.field.as_str())).unwrap_or_default();
    let field = match page.sort.as_ref().map(|sort| sort.field.as_str()) {
        None | Some("default") => usual,
        Some(name) => {
            &search.sort(name).ok_or_else(|| Error::bad_request(format!("A browse cannot be sorted by {name}")))?.field
        }
    };
    if let Some(filter) = index.filter(search) {
        let (operator, value) = match cx.parameter("filterAuthority") {
            Some(key) => (Operator::Authority, key),
            None => (Operator::Equals, cx.required_parameter("filterValue")?),
        };
        criteria.choices.push(Choice { filter, operator, value: value.into() });
    }
    let start = cx.parameter("startsWith").unwrap_or_default();
    let descending = page.sort.as_ref().is_some_and(|sort| sort.descending);
    criteria.span = Span::starting(usual, start, descending);
    let found = Hits::of(&cx.db, &cx.actor, &criteria)?;
    let total = found.count()?;
    let items = cx.render(&found.objects(Order::Field(field), descending, &page, total)?)?;
    cx.linked_page("items", &Page { entries: items.into_iter().map(|item| item.json).collect(), total })
}
