//! The home page, and those of communities and collections.

use api::{Context, Reply, objects};
use askama::Template;
use model::{
    Kind, Metadata, Result,
    paging::{Page, PageRequest},
};
use store::{
    Need, Object,
    objects::{
        links as object_links,
        lists::{self, Filter},
    },
    search,
};

use crate::{
    describe::work,
    links::{self, Link, Pager, Paging},
    listing::{self, Entry},
    page::{self, Frame},
    site::Site,
    text,
};

const ON_HOME_PAGE: u64 = 12;
const NEWEST_ON_HOME_PAGE: u64 = 6;
const CHILDREN: u64 = 40;
const ITEMS: u64 = 20;

#[derive(Template)]
#[template(path = "home.html")]
struct Home {
    frame: Frame,
    introduction: Vec<String>,
    places: Vec<Link>,
    has_more_places: bool,
    entries: Vec<Entry>,
    holdings: String,
}

#[derive(Template)]
#[template(path = "communities.html")]
struct Communities {
    frame: Frame,
    places: Vec<Link>,
    pager: Option<Pager>,
}

struct Children {
    heading: &'static str,
    places: Vec<Link>,
    pager: Option<Pager>,
}

#[derive(Template)]
#[template(path = "container.html")]
struct Container {
    frame: Frame,
    kind: Kind,
    uuid: String,
    logo: Option<String>,
    introduction: Vec<String>,
    rights: String,
    children: Vec<Children>,
    entries: Vec<Entry>,
    holdings: String,
    pager: Option<Pager>,
}

fn places(cx: &Context, site: &Site, kind: Kind, filter: Filter, page: &PageRequest) -> Result<Page<Link>> {
    let Page { entries, total } = lists::page(&cx.db, &cx.actor, kind, &[filter], page)?;
    let counts = search::count_items(&cx.db, &cx.actor, &entries.iter().map(|place| place.id).collect::<Vec<_>>())?;
    let link = |place: &Object, _| {
        Ok(Link::to(site, place)?.noting(text::counted(counts.get(&place.id).copied().unwrap_or(0), "item")))
    };
    Ok(Page { entries: listing::summarize(cx, &entries, link)?, total })
}

fn introduction(metadata: &Metadata) -> String {
    let long = text::plain(metadata.first("dc.description").unwrap_or_default());
    text::cut(if long.is_empty() { metadata.first(work::ABSTRACT).unwrap_or_default() } else { &long }, 4000)
}

fn feed(site: &Site, scope: &str) -> Option<String> {
    Some(format!("{}/opensearch/search{}", site.server, links::query([("format", "atom"), ("scope", scope)])))
}

pub fn home(cx: &Context) -> Result<Reply> {
    let mut frame = Frame::new(cx, "")?;
    let site = lists::page(&cx.db, &cx.actor, Kind::Site, &[], &PageRequest::first(2))?.entries.pop();
    let about = match site {
        Some(site) => introduction(&listing::metadata_of(cx, &site)?),
        None => String::new(),
    };
    frame.canonical = Some(format!("{}/", frame.site.base));
    frame.feed = feed(&frame.site, "");
    frame.description = text::cut(&about, 200);
    let top = places(cx, &frame.site, Kind::Community, Filter::TopLevel, &PageRequest::first(ON_HOME_PAGE))?;
    let Page { entries, total } = listing::newest(cx, &frame.site, None, &PageRequest::first(NEWEST_ON_HOME_PAGE))?;
    let introduction = text::paragraphs(&about);
    let holdings = text::counted(total, "item");
    page::html(&Home {
        frame,
        introduction,
        places: top.entries,
        has_more_places: top.total > ON_HOME_PAGE,
        entries,
        holdings,
    })
}

pub fn all(cx: &Context) -> Result<Reply> {
    let mut frame = Frame::new(cx, "Communities")?;
    let paging = Paging::asked(cx, "page", 2 * CHILDREN)?;
    frame.canonical = paging.is_first().then(|| format!("{}/community-list", frame.site.base));
    let Page { entries, total } = places(cx, &frame.site, Kind::Community, Filter::TopLevel, &paging.request)?;
    page::html(&Communities { pager: paging.pager(cx, &frame.site, total)?, frame, places: entries })
}

fn children(cx: &Context, site: &Site, community: &Object) -> Result<Vec<Children>> {
    let mut found = Vec::new();
    for (kind, heading, parameter) in
        [(Kind::Community, "Communities", "cmscm.page"), (Kind::Collection, "Collections", "cmcl.page")]
    {
        let paging = Paging::asked(cx, parameter, CHILDREN)?;
        let Page { entries, total } = places(cx, site, kind, Filter::ChildOf(community.id), &paging.request)?;
        found.push(Children { heading, places: entries, pager: paging.pager(cx, site, total)? });
    }
    found.retain(|children| !children.places.is_empty());
    Ok(found)
}

pub fn one(cx: &Context, kind: Kind) -> Result<Reply> {
    let container = objects::load(cx, kind, Need::View)?;
    let metadata = listing::metadata_of(cx, &container)?;
    let is_community = kind == Kind::Community;
    let mut frame = Frame::of(cx, &container, &work::title(&metadata))?;
    let about = introduction(&metadata);
    frame.description = text::cut(&about, 200);
    frame.feed = feed(&frame.site, &container.uuid);
    let site = &frame.site;
    let paging = Paging::asked(cx, "spc.page", if is_community { ITEMS / 2 } else { ITEMS })?;
    let Page { entries, total } = listing::newest(cx, site, Some(&container), &paging.request)?;
    if paging.is_first() {
        listing::count_view(cx, &container);
    }
    page::html(&Container {
        kind,
        logo: page::related(cx, &container, &object_links::LOGO)?.map(|logo| site.content_href(&logo)),
        introduction: text::paragraphs(&about),
        rights: text::cut(&text::plain(metadata.first("dc.rights").unwrap_or_default()), 500),
        children: if is_community { children(cx, site, &container)? } else { Vec::new() },
        entries,
        holdings: text::counted(total, "item"),
        pager: paging.pager(cx, site, total)?,
        uuid: container.uuid,
        frame,
    })
}
