//! OpenSearch 1.1 with Atom feeds, at DSpace's paths and with its parameters.

use api::{Context, Reply, objects};
use askama::Template;
use model::{Error, Kind, Metadata, Result, config::search::Search, metadata::ACCESSIONED, paging::PageRequest};
use store::{
    Object,
    search::{Hits, Order},
    settings::config,
};

use crate::{
    describe::work,
    links::{self, Link},
    listing, page, search,
    site::Site,
    text,
};

const USUAL_ENTRIES: u32 = 20;
const MAX_ENTRIES: u32 = 100;
const AUTHORS: usize = 30;

#[derive(Template)]
#[template(path = "opensearch.xml")]
struct Service {
    short_name: String,
    site: Site,
}

struct Entry {
    uuid: String,
    url: String,
    title: String,
    authors: Vec<String>,
    summary: String,
    published: Option<String>,
    updated: String,
}

#[derive(Template)]
#[template(path = "feed.xml")]
struct Feed<'a> {
    site: Site,
    title: String,
    url: String,
    next: Option<String>,
    updated: String,
    query: &'a str,
    total: u64,
    start: u64,
    size: u64,
    entries: Vec<Entry>,
}

pub fn service(cx: &Context) -> Result<Reply> {
    let site = Site::at(&cx.server_url)?;
    // The specification allows a short name 16 characters.
    let service = Service { short_name: site.name.chars().take(16).collect(), site };
    page::render("application/opensearchdescription+xml;charset=UTF-8", &service)
}

fn number(cx: &Context, name: &str, default: u32) -> Result<u64> {
    let Some(text) = cx.parameter(name) else { return Ok(default.into()) };
    match text.parse::<u32>() {
        Ok(number) => Ok(number.into()),
        Err(_) => Err(Error::bad_request(format!("The parameter `{name}` must be a whole number, 0 or more"))),
    }
}

fn entry(site: &Site, item: &Object, metadata: &Metadata) -> Entry {
    Entry {
        uuid: item.uuid.clone(),
        url: site.url(Kind::Item, &item.uuid),
        title: text::cut(&work::title(metadata), 1000),
        authors: work::authors(metadata).take(AUTHORS).map(|author| text::cut(&author.value, 120)).collect(),
        summary: text::cut(metadata.first(work::ABSTRACT).unwrap_or_default(), 2000),
        published: metadata
            .first(ACCESSIONED)
            .filter(|at| chrono::DateTime::parse_from_rfc3339(at).is_ok())
            .map(Into::into),
        updated: item.last_modified.clone(),
    }
}

pub fn search(cx: &Context) -> Result<Reply> {
    if cx.parameter("format").is_some_and(|format| format != "atom") {
        return Err(Error::bad_request("The only `format` is atom"));
    }
    let site = Site::at(&cx.server_url)?;
    let settings = config::load::<Search>()?;
    let scope = objects::scope(cx)?;
    let criteria = search::criteria(cx, &settings, scope.as_ref())?;
    let start = number(cx, "start", 0)?;
    let size = number(cx, "rpp", USUAL_ENTRIES)?.clamp(1, MAX_ENTRIES.into());
    let descending = !cx.parameter("sort_direction").is_some_and(|way| way.eq_ignore_ascii_case("asc"));
    let order = match cx.parameter("sort") {
        Some(name) => Order::named(&settings, name)?,
        None if criteria.text.is_empty() => listing::by_arrival(&settings),
        None => Order::Score,
    };
    let hits = Hits::of(&cx.db, &cx.actor, &criteria)?;
    let total = hits.count()?;
    let mut items = Vec::new();
    // A start can lie inside a page.
    for number in start / size..(start + size).div_ceil(size) {
        items.extend(hits.objects(order, descending, &PageRequest { number, size, sort: None }, total)?);
    }
    let items: Vec<_> = items.into_iter().skip((start % size) as usize).take(size as usize).collect();
    let entries = listing::summarize(cx, &items, |item, metadata| Ok(entry(&site, item, &metadata)))?;
    let at = |start: u64| {
        let start = if start == 0 { String::new() } else { start.to_string() };
        let pairs = links::kept(cx, |name, _| name == "start").into_iter().chain([("start", start.as_str())]);
        format!("{}/opensearch/search{}", site.server_url, links::query(pairs))
    };
    let place = match &scope {
        Some(scope) => Link::to(&site, scope)?.text,
        None => site.name.clone(),
    };
    let feed = Feed {
        title: if criteria.text.is_empty() { place } else { format!("{place}: {}", text::cut(criteria.text, 200)) },
        url: at(start),
        next: (start + size < total).then(|| at(start + size)),
        updated: items.iter().map(|item| item.last_modified.clone()).max().unwrap_or_else(store::now),
        query: criteria.text,
        total,
        start,
        size,
        entries,
        site,
    };
    page::render("application/atom+xml;charset=UTF-8", &feed)
}
