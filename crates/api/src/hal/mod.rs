//! HAL replies. Records are rendered in batches, so an embed costs the same statements for a page as for one.

mod embeds;
pub(crate) mod later;
mod pages;
mod replies;
mod resource;

use std::{borrow::Cow, rc::Rc};

use model::{
    Error, Result,
    paging::{Page, PageRequest},
};

pub use self::{embeds::Embeds, resource::Resource};
use crate::Context;

/// The most resources that one reply may hold, embedded ones included.
pub(crate) const MAX_RESOURCES: u64 = 25_000;

/// A kind of record that can be a reply.
pub trait Represent: Sized + 'static {
    /// One resource for each record, in order, with the record's own fields. Links and embeds are added afterwards.
    fn resources(cx: &Context, records: &[Self]) -> Result<Vec<Resource>>;

    /// The links that can be followed and embedded: the same for every record of a batch.
    fn links(&self) -> &'static [Link<Self>] {
        &[]
    }

    /// The links that DSpace embeds unasked. What is asked of the record is then asked of their targets too.
    fn always_embedded(&self) -> &'static [&'static str] {
        &[]
    }

    /// How to load the record by itself. A kind whose resources can be [postponed](Resource::postponed) needs this.
    fn reload(&self) -> Option<Reload<Self>> {
        None
    }

    /// What `If-Match` is compared with, for a record that can be changed.
    fn revision(&self) -> i64 {
        0
    }
}

/// Loads a record whole, with a new check of the actor's right to see it. It should hold little memory itself.
pub type Reload<T> = Box<dyn Fn(&Context) -> Result<T>>;

/// A link of records of the type `T`. It serves both the link's own endpoint and its embed.
pub struct Link<T> {
    /// Its key in `_links` and `_embedded`, and the last segment of its URL.
    pub name: &'static str,
    /// Loads and renders what is behind the link for a batch of records. It gives one result for each, in order.
    pub follow: fn(&Context, &[T], &Wanted) -> Result<Vec<Linked>>,
}

/// How much is wanted of a link's targets.
pub struct Wanted<'a> {
    /// The page of targets, for a link that has many.
    pub page: &'a PageRequest,
    /// What to embed in each target.
    pub embeds: &'a Embeds,
}

/// What is behind a link, as JSON.
pub enum Linked {
    /// The actor may not see it. An embed is left out, and the link's endpoint refuses.
    Forbidden,
    /// There is no target. An embed is null, and the link's endpoint answers 204.
    Nothing,
    /// A single resource.
    One(String),
    /// A page of resources.
    Many(Page<String>),
}

/// A record as a reply shows it.
pub struct Rendered {
    /// Its self link.
    pub href: String,
    /// Its whole resource, with embeds.
    pub json: String,
}

impl Linked {
    /// Treats a target that the actor may not see as absent.
    pub(crate) fn or_nothing(self) -> Self {
        if matches!(self, Self::Forbidden) { Self::Nothing } else { self }
    }
}

pub(crate) fn require_room(resources: u64) -> Result<()> {
    if resources > MAX_RESOURCES {
        return Err(Error::bad_request(format!(
            "A reply may hold {MAX_RESOURCES} resources. Ask for a smaller page or fewer embeds."
        )));
    }
    Ok(())
}

/// Each record's resource, with its links and embeds.
///
/// Generic code is compiled again in every component, so most of the work is in [`add_link`].
fn build<T: Represent>(cx: &Context, records: &[T], embeds: &Embeds) -> Result<Vec<Resource>> {
    let Some(first) = records.first() else { return Ok(Vec::new()) };
    cx.rendered.set(cx.rendered.get() + records.len() as u64);
    require_room(cx.rendered.get())?;
    let mut resources = T::resources(cx, records)?;
    let mut shared_embeds = None;
    let mut done = 0;
    // Unless a record is postponed, all are one run.
    for run in resources.chunk_by_mut(|one, next| !one.is_postponed() && !next.is_postponed()) {
        let records = &records[done..done + run.len()];
        done += run.len();
        if run[0].is_postponed() {
            let embeds = shared_embeds.get_or_insert_with(|| Rc::new(embeds.clone()));
            run[0].set_marker(postpone(cx, &records[0], Rc::clone(embeds))?);
            continue;
        }
        for link in first.links() {
            add_link(run, link.name, embeds, first.always_embedded(), &|wanted| (link.follow)(cx, records, wanted))?;
        }
    }
    Ok(resources)
}

/// Has the record rendered with its embeds while the reply is sent, and returns the marker that stands for it.
fn postpone<T: Represent>(cx: &Context, record: &T, embeds: Rc<Embeds>) -> Result<String> {
    let reload = record.reload().ok_or_else(|| anyhow::anyhow!("a record that cannot be reloaded was postponed"))?;
    Ok(cx.later(move |cx| {
        // It was counted with its list.
        cx.rendered.set(cx.rendered.get() - 1);
        Ok(render(cx, &[reload(cx)?], &embeds)?.pop().unwrap_or_default())
    }))
}

type Follow<'a> = dyn Fn(&Wanted) -> Result<Vec<Linked>> + 'a;

/// Gives each resource the link `name`, and embeds its targets if they are wanted.
fn add_link(
    resources: &mut [Resource],
    name: &'static str,
    embeds: &Embeds,
    always_embedded: &[&str],
    follow: &Follow,
) -> Result<()> {
    for resource in resources.iter_mut() {
        resource.link_below(name);
    }
    let embeds = match embeds.below(name) {
        Some(below) => below,
        None if always_embedded.contains(&name) => Cow::Borrowed(embeds),
        None => return Ok(()),
    };
    let page = PageRequest::first(embeds.size());
    let targets = follow(&Wanted { page: &page, embeds: &embeds })?;
    for (resource, linked) in resources.iter_mut().zip(targets) {
        match linked {
            Linked::Forbidden => {}
            Linked::Nothing => resource.embed(name, "null"),
            Linked::One(json) => resource.embed(name, &json),
            Linked::Many(found) => {
                let href = format!("{}/{name}", resource.href());
                resource.embed(name, &pages::embedded(&href, name, &page, &found));
            }
        }
    }
    Ok(())
}

fn each_json(resources: Vec<Resource>) -> Vec<String> {
    resources.into_iter().map(Resource::into_json).collect()
}

/// Each record as JSON, with its embeds.
pub fn render<T: Represent>(cx: &Context, records: &[T], embeds: &Embeds) -> Result<Vec<String>> {
    Ok(each_json(build(cx, records, embeds)?))
}

/// The targets of a link that leads to at most one record from each source.
pub fn each_one<T: Represent>(
    cx: &Context,
    targets: impl Iterator<Item = Option<T>>,
    wanted: &Wanted,
) -> Result<Vec<Linked>> {
    let targets: Vec<_> = targets.collect();
    let exists: Vec<_> = targets.iter().map(Option::is_some).collect();
    let records: Vec<_> = targets.into_iter().flatten().collect();
    Ok(spread(render(cx, &records, wanted.embeds)?, &exists))
}

/// Hands the rendered targets out, in order, to the sources that have one.
fn spread(rendered: Vec<String>, has_target: &[bool]) -> Vec<Linked> {
    let mut rendered = rendered.into_iter();
    let mut linked = Vec::with_capacity(has_target.len());
    for &has_target in has_target {
        let json = if has_target { rendered.next() } else { None };
        linked.push(json.map_or(Linked::Nothing, Linked::One));
    }
    linked
}

/// The targets of a link that leads to a page from each source.
///
/// Each page is rendered by itself, so use this only if the targets need no statement or the sources are few.
pub fn each_page<T: Represent>(
    cx: &Context,
    pages: impl Iterator<Item = Result<Page<T>>>,
    wanted: &Wanted,
) -> Result<Vec<Linked>> {
    let linked = |Page { entries, total }: Page<T>| {
        Ok(Linked::Many(Page { entries: render(cx, &entries, wanted.embeds)?, total }))
    };
    pages.map(|page| linked(page?)).collect()
}
