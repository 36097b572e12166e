//! An item's page. What could make it large is cut short, and is whole in the full record.

pub mod files;
pub mod full;

use api::{Context, Reply, objects};
use askama::Template;
use citation_styles::Reference;
use http::{StatusCode, header};
use model::{
    Error, Kind, Metadata, Result, config::search::Search, paging::PageRequest, virtual_metadata::FOR_DISCOVERY,
};
use store::{Need, Object, entities::versions, objects::links as object_links, settings::config};

use self::files::File;
use crate::{
    describe::{
        self, json_ld, references, scholar, signposting,
        work::{self, Work},
    },
    links::{self, Link, Pager, Paging},
    listing,
    page::{self, Frame, Notice},
    site::{self, Site},
    text,
};

pub const AUTHORS: usize = 30;
pub const KEYWORDS: usize = 20;
const FILES: u64 = 20;
const VERSIONS: u64 = 20;
const RELATED: usize = 10;

#[derive(Template)]
#[template(path = "item.html")]
struct Page {
    frame: Frame,
    tags: Vec<(&'static str, String)>,
    json_ld: String,
    href: String,
    kind: String,
    title: String,
    language: Option<String>,
    authors: Vec<Link>,
    more_authors: usize,
    newer: Option<Link>,
    embargo: Option<String>,
    summary: Vec<String>,
    thumbnail: Option<String>,
    files: Vec<File>,
    pager: Option<Pager>,
    zip: Option<String>,
    facts: Vec<(&'static str, Vec<Link>)>,
    versions: Vec<Link>,
    related: Vec<Link>,
    references: Vec<Reference>,
    citation_files: Vec<Link>,
}

/// A draft is not found, even if a policy lets everyone read it.
fn load(cx: &Context) -> Result<Object> {
    let item = objects::load(cx, Kind::Item, Need::View)?;
    if item.is_in_progress() { Err(Error::not_found(Kind::Item, &item.uuid)) } else { Ok(item) }
}

/// Loads the item for a citation or another description. A withdrawn one is not found.
pub fn load_open(cx: &Context) -> Result<Object> {
    let item = load(cx)?;
    if item.is_withdrawn() {
        return Err(Error::NotFound("The item was withdrawn".into()));
    }
    Ok(item)
}

/// The page of a withdrawn item. It shows only the identifier, since the title may be why it was withdrawn.
fn tombstone(cx: &Context, item: &Object) -> Result<Reply> {
    let frame = Frame::new(cx, "This item has been withdrawn")?;
    let name = match &item.handle {
        Some(handle) => frame.site.handle_url(handle)?,
        None => item.uuid.clone(),
    };
    let message =
        format!("The item {name} is no longer available. Its identifier stays reserved, so that citations lead here.");
    Ok(page::html(&Notice { frame, message, onward: None })?.with_status(StatusCode::GONE))
}

/// Each value leads to its browse, if the field has one.
fn browsable(site: &Site, search: &Search, field: &str, value: &str) -> Link {
    let lists = |browse: &&model::config::search::Browse| {
        let filter = browse.filter.as_ref().and_then(|name| search.filter(name.get_ref()));
        browse.vocabulary.is_none() && filter.is_some_and(|filter| filter.fields.contains(field))
    };
    let browse = search.browses.iter().find(lists).filter(|_| value.len() <= 150);
    let href = browse
        .map(|browse| format!("{}/browse/{}{}", site.root, browse.name.get_ref(), links::query([("value", value)])));
    Link::new(text::cut(&value.replace("::", " › "), 120), href.unwrap_or_default())
}

fn facts(site: &Site, search: &Search, work: &Work) -> Vec<(&'static str, Vec<Link>)> {
    let plain = |value: &str| vec![Link::new(text::cut(value, 300), "")];
    let address =
        |name: &str, url: &str| vec![Link::new(text::cut(name, 200), if url.len() <= 500 { url } else { "" })];
    let keywords = work.keywords.iter().take(KEYWORDS).map(|(field, word)| browsable(site, search, field, word));
    let mut facts = vec![
        ("Date", plain(&text::date(&work.date))),
        ("Published in", plain(&work.source())),
        ("Publisher", plain(&work.publisher)),
        ("Subjects", keywords.collect()),
        ("Rights", address(if work.rights.is_empty() { &work.licence } else { &work.rights }, &work.licence)),
        ("DOI", address(&work.doi, &work.doi_url())),
        ("Permanent link", address(&work.identifier, &work.identifier)),
    ];
    facts.retain(|(_, values)| values.iter().any(|value| !value.text.is_empty()));
    facts
}

/// Links to the item's versions, the latest first. The entry for the item itself has no `href`.
fn versions(cx: &Context, site: &Site, item: &Object) -> Result<Vec<Link>> {
    if !item.status().is_some_and(|status| status.is_versioned) {
        return Ok(Vec::new());
    }
    let Some(own) = versions::of_each(&cx.db, &cx.actor, &[item.id])?.remove(&item.id) else { return Ok(Vec::new()) };
    let link = |version: versions::Version| {
        let href = if version.id == own.id {
            String::new()
        } else {
            format!("{}{}", site.root, site::path_of(Kind::Item, &version.item_uuid))
        };
        let note = [text::date(&version.created), text::cut(&version.summary.unwrap_or_default(), 150)].join(". ");
        Link::new(format!("Version {}", version.number), href).noting(note.trim_end_matches([' ', '.']))
    };
    Ok(versions::page(&cx.db, &cx.actor, own.history_id, &PageRequest::first(VERSIONS))?.map(link).entries)
}

fn related(cx: &Context, site: &Site, metadata: &Metadata) -> Result<Vec<Link>> {
    let fields = metadata.fields().filter(|field| field.starts_with("relation.") && !field.ends_with(FOR_DISCOVERY));
    let uuids = fields.flat_map(|field| metadata.values(field)).filter_map(|value| api::parse_uuid(&value.value));
    let mut links = Vec::new();
    for uuid in uuids.take(RELATED) {
        let other = match store::objects::load(&cx.db, &cx.actor, Kind::Item, uuid, Need::Read) {
            Ok(other) => other,
            Err(Error::Internal(cause)) => {
                platform::log::warn!("the related item {uuid} was left out of a page: {cause:#}");
                continue;
            }
            // It is gone, or the public may not read it.
            Err(_) => continue,
        };
        if !other.status().is_some_and(|status| status.discoverable) {
            continue;
        }
        let metadata = listing::metadata_of(cx, &other)?;
        let link = Link::new(text::cut(&work::title(&metadata), 200), site.href(&other));
        links.push(link.noting(text::cut(work::type_name(&metadata), 60)));
    }
    Ok(links)
}

pub fn page(cx: &Context) -> Result<Reply> {
    let item = load(cx)?;
    if item.is_withdrawn() {
        return tombstone(cx, &item);
    }
    let search = config::load::<Search>()?;
    let paging = Paging::asked(cx, "files", FILES)?;
    let (work, metadata) = Work::of(cx, &item)?;
    let mut frame = Frame::of(cx, &item, &work.title)?;
    frame.description = text::cut(&work.summary, 200);
    if !item.status().is_some_and(|status| status.discoverable) {
        frame.canonical = None;
    }
    let site = &frame.site;
    let bundle = files::bundle(cx, &item)?;
    let files = files::page_of(cx, site, bundle.as_ref(), &paging.request)?;
    let primary = bundle.filter(|_| files.total > 1).map(|bundle| files::primary(cx, site, &bundle)).transpose()?;
    let versions = versions(cx, site, &item)?;
    let is_superseded = item.status().is_some_and(|status| status.is_superseded);
    let links = signposting::header(site, &work, &files);
    let has_several = files.total > FILES || files.entries.iter().filter(|file| file.is_open).count() > 1;
    listing::count_view(cx, &item);
    let page = Page {
        tags: scholar::tags(&work, &files.entries, primary.flatten()),
        json_ld: json_ld::for_page(site, &work, &files.entries),
        href: site.href(&item),
        kind: text::cut(&work.type_name, 60),
        title: text::cut(&work.title, 1000),
        language: work.language.clone(),
        authors: work
            .authors
            .iter()
            .take(AUTHORS)
            .map(|author| browsable(site, &search, work::AUTHOR, &author.name))
            .collect(),
        more_authors: work.authors.len().saturating_sub(AUTHORS),
        newer: versions
            .first()
            .filter(|latest| is_superseded && !latest.href.is_empty())
            .map(|latest| Link::new(&latest.text, &latest.href)),
        embargo: files::embargo_notice(&files.entries),
        summary: text::paragraphs(&text::cut(&work.summary, 6000)),
        thumbnail: page::related(cx, &item, &object_links::THUMBNAIL_OF_ITEM)?.map(|file| site.content_href(&file)),
        pager: paging.pager(cx, site, files.total)?,
        zip: (has_several && files.entries.iter().any(|file| file.is_open))
            .then(|| format!("{}/api/core/items/{}/zip", site.server, item.uuid)),
        files: files.entries,
        facts: facts(site, &search, &work),
        versions: if versions.len() > 1 { versions } else { Vec::new() },
        related: related(cx, site, &metadata)?,
        references: references::of(&work)?,
        citation_files: describe::CITATIONS
            .iter()
            .map(|form| Link::new(form.label, form.url(&site.server, &work)))
            .collect(),
        frame,
    };
    page::html(&page)?.with_header(header::LINK, links)
}
