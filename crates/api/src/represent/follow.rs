//! Follows a link for a batch of sources, and renders its targets.

use std::collections::BTreeMap;

use model::{Kind, Result, paging::Page};
use store::{
    Object,
    objects::links::{self, Target, ToMany, ToOne},
};

use crate::{
    Context,
    hal::{self, Linked, Represent, Wanted},
};

/// Runs `follow` on the ids of the sources that the actor may look behind. The others are forbidden.
pub(super) fn behind(sources: &[Object], follow: impl FnOnce(&[i64]) -> Result<Vec<Linked>>) -> Result<Vec<Linked>> {
    let ids: Vec<_> = sources.iter().filter(|source| source.readable).map(|source| source.id).collect();
    let mut found = follow(&ids)?.into_iter();
    Ok(sources
        .iter()
        .map(|source| source.readable.then(|| found.next()).flatten().unwrap_or(Linked::Forbidden))
        .collect())
}

pub(super) fn one(cx: &Context, sources: &[Object], wanted: &Wanted, relation: &ToOne) -> Result<Vec<Linked>> {
    behind(sources, |ids| targets(cx, ids, wanted, relation))
}

/// As [`one`], but a target that the actor may not see counts as absent.
pub(super) fn one_or_nothing(
    cx: &Context,
    sources: &[Object],
    wanted: &Wanted,
    relation: &ToOne,
) -> Result<Vec<Linked>> {
    behind(sources, |ids| Ok(targets(cx, ids, wanted, relation)?.into_iter().map(Linked::or_nothing).collect()))
}

pub fn targets(cx: &Context, ids: &[i64], wanted: &Wanted, relation: &ToOne) -> Result<Vec<Linked>> {
    let found = links::one_each(&cx.db, &cx.actor, relation, ids)?;
    let visible = ids.iter().filter_map(|id| match found.get(id)? {
        Target::Visible(object) => Some(Object::clone(object)),
        Target::Forbidden => None,
    });
    let mut rendered = hal::render(cx, &visible.collect::<Vec<_>>(), wanted.embeds)?.into_iter();
    let linked = |id| match found.get(id) {
        Some(Target::Visible(_)) => rendered.next().map_or(Linked::Nothing, Linked::One),
        Some(Target::Forbidden) => Linked::Forbidden,
        None => Linked::Nothing,
    };
    Ok(ids.iter().map(linked).collect())
}

pub(super) fn many(cx: &Context, sources: &[Object], wanted: &Wanted, relation: &ToMany) -> Result<Vec<Linked>> {
    behind(sources, |ids| {
        let pages = links::page_each(&cx.db, &cx.actor, relation, ids, wanted.page, hal::MAX_RESOURCES)?;
        all_pages(cx, ids, &pages, wanted)
    })
}

/// Renders the page of each source as one batch. A source that has none has an empty one.
pub(super) fn all_pages<T: Represent + Clone>(
    cx: &Context,
    ids: &[i64],
    pages: &BTreeMap<i64, Page<T>>,
    wanted: &Wanted,
) -> Result<Vec<Linked>> {
    let empty = Page::default();
    let pages: Vec<_> = ids.iter().map(|id| pages.get(id).unwrap_or(&empty)).collect();
    hal::require_room(pages.iter().map(|page| page.entries.len() as u64).sum())?;
    let all: Vec<_> = pages.iter().flat_map(|page| page.entries.iter().cloned()).collect();
    let mut rendered = hal::render(cx, &all, wanted.embeds)?.into_iter();
    let linked = |page: &Page<T>| {
        Linked::Many(Page { entries: rendered.by_ref().take(page.entries.len()).collect(), total: page.total })
    };
    Ok(pages.into_iter().map(linked).collect())
}

/// Objects of any kinds, by id, in one statement for each kind.
pub fn objects(cx: &Context, named: impl Iterator<Item = Option<(Kind, i64)>>, wanted: &Wanted) -> Result<Vec<Linked>> {
    let mut waiting: Vec<_> = named.collect();
    let mut linked: Vec<_> = waiting.iter().map(|_| Linked::Nothing).collect();
    while let Some(&(kind, _)) = waiting.iter().flatten().next() {
        let of_kind = waiting
            .iter_mut()
            .enumerate()
            .filter_map(|(place, one)| Some((place, one.take_if(|one| one.0 == kind)?.1)));
        let (places, ids): (Vec<_>, Vec<_>) = of_kind.unzip();
        for (place, target) in places.into_iter().zip(targets(cx, &ids, wanted, &links::itself(kind))?) {
            linked[place] = target;
        }
    }
    Ok(linked)
}
