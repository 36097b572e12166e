//! Browsing all items in an order, or a filter's values and the items of each.

use api::{Context, Reply, objects};
use askama::Template;
use model::{
    Result,
    config::search::{Search, is_date},
    metadata::TITLE,
};
use store::{
    search::{
        Choice, Criteria, Hits, Operator, Order, Span,
        facets::{FacetValue, Wanted},
    },
    settings::config,
};

use crate::{
    links::{self, Link, Pager, Paging},
    listing::{self, Entry},
    page::{self, Frame},
    text,
};

const PAGE: &str = "bbm.page";
const VALUES: u64 = 60;
const ITEMS: u64 = 20;

#[derive(Template)]
#[template(path = "browse.html")]
struct Browsed<'a> {
    frame: Frame,
    scope: &'a str,
    start: &'a str,
    /// What the field for `start` is called, if there is one.
    prompt: Option<&'static str>,
    found: String,
    places: Vec<Link>,
    entries: Vec<Entry>,
    pager: Option<Pager>,
}

pub fn page(cx: &Context) -> Result<Reply> {
    let search = config::load::<Search>()?;
    let scope = objects::scope(cx)?;
    let browse = cx.named("browse", |name| search.browses.iter().find(|browse| browse.name.get_ref() == name))?;
    let filter = browse.filter.as_ref().and_then(|name| search.filter(name.get_ref()));
    let sort = search.usual_sort(browse.sort.as_ref().map_or(TITLE, |name| name.get_ref()));
    let descending =
        cx.parameter("bbm.sd").map_or(filter.is_none() && sort.descending, |way| way.eq_ignore_ascii_case("desc"));
    let start = cx.parameter("startsWith").unwrap_or_default();
    let value = cx.parameter("value");
    // The value whose items are listed, if one has been picked.
    let choice = match (filter, cx.parameter("authority"), value) {
        (Some(filter), Some(key), _) => Some(Choice { filter, operator: Operator::Authority, value: key.into() }),
        (Some(filter), None, Some(value)) => Some(Choice { filter, operator: Operator::Equals, value: value.into() }),
        _ => None,
    };
    let has_choice = choice.is_some();
    let subject = match &browse.filter {
        Some(filter) if browse.vocabulary.is_some() => text::label(filter.get_ref()),
        _ => text::label(browse.name.get_ref()),
    };
    let title = match &choice {
        Some(choice) => format!("{subject}: {}", value.unwrap_or(&choice.value)),
        None => format!("Browse by {}", subject.to_lowercase()),
    };
    let mut frame = Frame::new(cx, &title)?;
    if let Some(scope) = &scope {
        frame.crumbs.push(Link::to(&frame.site, scope)?);
    }
    let site = &frame.site;
    let mut criteria = Criteria::of_items(&search, scope.as_ref());
    criteria.choices.extend(choice);
    criteria.span = Span::starting(&sort.field, start, descending).filter(|_| filter.is_none());
    let hits = Hits::of(&cx.db, &cx.actor, &criteria)?;
    // The filter whose values are listed. Without one, the page lists items.
    let listed = if has_choice { None } else { filter };
    let paging = Paging::asked(cx, PAGE, if listed.is_some() { VALUES } else { ITEMS })?;
    let (total, places, entries) = match listed {
        Some(filter) => {
            let link = |FacetValue { label, authority, count }| {
                let chosen = [("value", label.as_str()), ("authority", authority.as_deref().unwrap_or_default())];
                let href = links::varied(cx, site, |name, _| name != "scope", &chosen);
                Link::new(text::cut(&label.replace("::", " › "), 120), href).noting(text::number(count))
            };
            let found =
                hits.tally(&[filter])?.page(filter, Wanted::Starting { with: start, descending }, &paging.request)?;
            (found.total, found.map(link).entries, Vec::new())
        }
        None => {
            let total = hits.count()?;
            let order = Order::named(&search, &sort.field).unwrap_or(Order::Score);
            (total, Vec::new(), listing::entries(cx, site, &hits.objects(order, descending, &paging.request, total)?)?)
        }
    };
    page::html(&Browsed {
        scope: scope.as_ref().map_or("", |scope| &scope.uuid),
        start,
        prompt: (!has_choice).then_some(if is_date(&sort.field) { "Go to a year" } else { "Starting with" }),
        found: text::counted(total, if listed.is_some() { "value" } else { "item" }),
        places,
        entries,
        pager: paging.pager(cx, site, total)?,
        frame,
    })
}
