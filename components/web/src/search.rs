//! The page of a search and its facets. Its parameters are those of DSpace's UI.

use api::{Context, Reply, objects};
use askama::Template;
use model::{
    Result,
    config::search::{Fact, Filter, FilterType, SCORE, Search},
    paging::{Page, PageRequest},
};
use store::{
    Object,
    search::{
        Choice, Criteria, Hits, Order,
        facets::{self, Counts, FacetValue, Wanted},
        suggest,
    },
    settings::config,
};

use crate::{
    links::{self, Link, Pager, Paging},
    listing::{self, Entry},
    page::{self, Frame},
    site::Site,
    text,
};

const PAGE: &str = "spc.page";
const HITS: u64 = 20;
/// The parameter that names the one facet of which more values are shown.
const OPENED: &str = "facet";
const OPENED_VALUES: u64 = 40;

struct Facet {
    heading: String,
    values: Vec<Link>,
    more: Option<String>,
}

#[derive(Template)]
#[template(path = "search.html")]
struct Results<'a> {
    frame: Frame,
    query: &'a str,
    scope: &'a str,
    found: String,
    /// The query in another spelling, if this one found nothing.
    suggestion: Option<Link>,
    /// Each leads to the search without it.
    chosen: Vec<Link>,
    sorts: Vec<Link>,
    facets: Vec<Facet>,
    entries: Vec<Entry>,
    pager: Option<Pager>,
}

/// A parameter `f.NAME` is a value and an operator. The UI gives years as `f.NAME.min` and `f.NAME.max`.
pub fn criteria<'a>(cx: &'a Context, search: &'a Search, scope: Option<&'a Object>) -> Result<Criteria<'a>> {
    let configuration = search.configuration(cx.parameter("configuration"));
    let choice = |(name, value): (&str, &str)| {
        let (name, value) = match name.rsplit_once('.') {
            Some((name, "min")) => (name, format!("[{value} TO *],equals")),
            Some((name, "max")) => (name, format!("[* TO {value}],equals")),
            _ => (name, value.into()),
        };
        Choice::parse(search.offered(configuration, name)?, &value)
    };
    let choices = cx.parameters_starting("f.").map(choice).collect::<Result<_>>()?;
    let text = cx.parameter("query").filter(|text| text.trim() != "*").unwrap_or_default();
    Ok(Criteria { configuration, text, choices, ..Criteria::of_items(search, scope) })
}

fn value_label(filter: &Filter, value: &str) -> String {
    let is_fact = filter.fields.0.iter().any(|field| Fact::from_name(field).is_some());
    match value {
        "true" if is_fact => "Yes".into(),
        "false" if is_fact => "No".into(),
        _ if is_fact => text::label(value),
        _ if filter.kind == FilterType::Date => {
            value.trim_matches(['[', ']']).replace(" TO ", "–").replace(" - ", "–").replace('*', "")
        }
        _ => text::cut(&value.replace("::", " › "), 100),
    }
}

fn facet(cx: &Context, site: &Site, counts: &Counts, filter: &Filter) -> Result<Facet> {
    let name = filter.name.get_ref();
    let parameter = format!("f.{}", filter.name.get_ref());
    let is_opened = cx.parameter(OPENED) == Some(name);
    let page = PageRequest::first(if is_opened { OPENED_VALUES } else { filter.facet_size.max(1) });
    let Page { entries, total } = match filter.kind {
        FilterType::Date => {
            PageRequest::first(OPENED_VALUES).cut(facets::periods(&counts.all(filter)?).into_iter().rev().collect())
        }
        _ => counts.page(filter, Wanted::Commonest(None), &page)?,
    };
    let to = |more: (&str, &str)| links::varied(cx, site, |name, _| [PAGE, OPENED].contains(&name), &[more]);
    let link = |value: &FacetValue| {
        Link::new(value_label(filter, &value.label), to((&parameter, &value.choice(filter))))
            .noting(text::number(value.count))
    };
    Ok(Facet {
        heading: text::label(name),
        // One that every hit has would narrow nothing.
        values: entries.iter().filter(|value| value.count < counts.total).map(link).collect(),
        more: (!is_opened && total > entries.len() as u64).then(|| to((OPENED, name))),
    })
}

fn chosen(cx: &Context, site: &Site, criteria: &Criteria) -> Result<Vec<Link>> {
    let without =
        |pair: (&str, &str)| links::varied(cx, site, |name, value| name == PAGE || (name, value) == pair, &[]);
    let mut chosen = Vec::new();
    if let Some(scope) = criteria.scope {
        let pair = ("scope", cx.parameter("scope").unwrap_or_default());
        chosen.push(Link::new(format!("In {}", Link::to(site, scope)?.text), without(pair)));
    }
    for (choice, pair) in criteria.choices.iter().zip(links::kept(cx, |name, _| !name.starts_with("f."))) {
        let not = if choice.operator.as_str().starts_with("not") { "not " } else { "" };
        let text = format!(
            "{}: {not}{}",
            text::label(choice.filter.name.get_ref()),
            value_label(choice.filter, &choice.value)
        );
        chosen.push(Link::new(text, without(pair)));
    }
    Ok(chosen)
}

pub fn page(cx: &Context) -> Result<Reply> {
    let search = config::load::<Search>()?;
    let scope = objects::scope(cx)?;
    let paging = Paging::asked(cx, PAGE, HITS)?;
    let criteria = Criteria { kinds: Vec::new(), ..criteria(cx, &search, scope.as_ref())? };
    let mut frame = Frame::new(
        cx,
        &if criteria.text.is_empty() { "Search".into() } else { format!("Search for {}", criteria.text) },
    )?;
    let asked = links::kept(cx, |name, _| !["query", "scope"].contains(&name) && !name.starts_with("f."));
    frame.feed = Some(format!("{}/opensearch/search{}", frame.site.server, links::query(asked)));
    let site = &frame.site;
    let offered = &criteria.configuration.sorts;
    let sort = search
        .usual_sort(cx.parameter("spc.sf").or(offered.first().map(|name| name.get_ref().as_str())).unwrap_or(SCORE));
    let descending = cx.parameter("spc.sd").map_or(sort.descending, |way| way.eq_ignore_ascii_case("desc"));
    let sort_link = |name: &str| {
        let field = search.usual_sort(name).field;
        let href = links::varied(cx, site, |name, _| name.starts_with("spc."), &[("spc.sf", &field)]);
        Link::new(text::label(name), if field == sort.field { String::new() } else { href })
    };
    let hits = Hits::of(&cx.db, &cx.actor, &criteria)?;
    let filters = Vec::from_iter(search.filters_named(&criteria.configuration.facets));
    let counts = hits.tally(&filters)?;
    let objects = hits.objects(Order::named(&search, &sort.field)?, descending, &paging.request, counts.total)?;
    let mut facets = filters.iter().map(|filter| facet(cx, site, &counts, filter)).collect::<Result<Vec<_>>>()?;
    facets.retain(|facet| !facet.values.is_empty());
    let mut entries = listing::entries(cx, site, &objects)?;
    let mut passages = hits.passages(&objects)?;
    for (entry, object) in entries.iter_mut().zip(&objects) {
        entry.passages = passages.remove(&object.id).unwrap_or_default();
    }
    let suggestion = if counts.total == 0 { suggest(&hits)? } else { None };
    let search_for = |query: String| {
        let href = links::varied(cx, site, |name, _| [PAGE, "query"].contains(&name), &[("query", &query)]);
        Link::new(query, href)
    };
    page::html(&Results {
        suggestion: suggestion.map(search_for),
        query: criteria.text,
        scope: scope.as_ref().map_or("", |scope| &scope.uuid),
        found: text::counted(counts.total, "result"),
        chosen: chosen(cx, site, &criteria)?,
        sorts: offered.iter().map(|name| sort_link(name.get_ref())).collect(),
        facets,
        entries,
        pager: paging.pager(cx, site, counts.total)?,
        frame,
    })
}
