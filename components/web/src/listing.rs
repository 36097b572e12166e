//! Objects as the entries of a list.

use api::Context;
use model::{
    Kind, Metadata, Result,
    config::search::Search,
    metadata::ACCESSIONED,
    paging::{Page, PageRequest},
};
use store::{
    Object,
    entities::relationships::virtuals,
    search::{Criteria, Hits, Order},
    settings::config,
};

use crate::{describe::work, site::Site, text};

const AUTHORS: usize = 3;

pub struct Entry {
    pub title: String,
    pub href: String,
    pub byline: String,
    pub summary: String,
    /// Parts of a file in which a search found its words. They are HTML, whose only tags mark those words.
    pub passages: Vec<String>,
}

/// Makes something small of each whole object and its public metadata. Large objects are loaded one at a time.
pub fn summarize<T>(
    cx: &Context,
    objects: &[Object],
    mut summary: impl FnMut(&Object, Metadata) -> Result<T>,
) -> Result<Vec<T>> {
    let borrowed = virtuals::of_each(&cx.db, &cx.actor, objects.iter())?;
    let mut summaries = Vec::new();
    for object in objects {
        let (whole, metadata) = borrowed.public(&cx.db, &cx.actor, object)?;
        summaries.push(summary(&whole, metadata)?);
    }
    Ok(summaries)
}

pub fn entries(cx: &Context, site: &Site, objects: &[Object]) -> Result<Vec<Entry>> {
    summarize(cx, objects, |object, metadata| {
        let authors: Vec<_> =
            work::authors(&metadata).map(|author| text::cut(&author.value, 80)).take(AUTHORS + 1).collect();
        let parts = match object.kind {
            Kind::Item => [
                authors[..authors.len().min(AUTHORS)].join("; ") + if authors.len() > AUTHORS { " et al." } else { "" },
                work::date(&metadata).get(..4).unwrap_or_default().into(),
                text::cut(work::type_name(&metadata), 60),
            ],
            kind => [text::label(kind.as_str()), String::new(), String::new()],
        };
        Ok(Entry {
            title: text::cut(&work::title(&metadata), 350),
            href: site.href(object),
            byline: parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · "),
            summary: text::cut(metadata.first(work::ABSTRACT).unwrap_or_default(), 220),
            passages: Vec::new(),
        })
    })
}

/// Where a site's settings have no such sort, the order of ids is nearly the same.
pub fn by_arrival(search: &Search) -> Order<'_> {
    Order::named(search, ACCESSIONED).unwrap_or(Order::Score)
}

pub fn newest(cx: &Context, site: &Site, scope: Option<&Object>, page: &PageRequest) -> Result<Page<Entry>> {
    let search = config::load::<Search>()?;
    cx.db.snapshot(|| {
        let criteria = Criteria::of_items(&search, scope);
        let hits = Hits::of(&cx.db, &cx.actor, &criteria)?;
        let total = hits.count()?;
        Ok(Page { entries: entries(cx, site, &hits.objects(by_arrival(&search), true, page, total)?)?, total })
    })
}

pub fn count_view(cx: &Context, object: &Object) {
    if cx.is_counted() {
        store::operations::usage::count(&cx.db, &[object.id], store::operations::usage::Event::View);
    }
}

pub fn metadata_of(cx: &Context, object: &Object) -> Result<Metadata> {
    Ok(summarize(cx, std::slice::from_ref(object), |_, metadata| Ok(metadata))?.pop().unwrap_or_default())
}
