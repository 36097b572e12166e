//! Follows a link for a batch of sources, and renders its targets.

use model::{
    Kind, Result,
    ids::{IdMap, ObjectId},
    paging::Page,
};
use store::{
    Object,
    objects::links::{self, Target, ToMany, ToOne},
};

use crate::{
    Context,
    hal::{self, Linked, Represent, Wanted},
};

/// Runs `follow` on the ids of the sources that the actor may look behind. The others are forbidden.
pub(super) fn behind(
    sources: &[Object],
    follow: impl FnOnce(&[ObjectId]) -> Result<Vec<Linked>>,
) -> Result<Vec<Linked>> {
    let ids: Vec<_> = sources.iter().filter(|source| source.readable).map(|source| source.id).collect();
    let mut found = follow(&ids)?.into_iter();
    let mut linked = Vec::with_capacity(sources.len());
    for source in sources {
        let target = if source.readable { found.next() } else { None };
        linked.push(target.unwrap_or(Linked::Forbidden));
    }
    Ok(linked)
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

/// For each id, the one object that the relation leads to.
pub fn targets(cx: &Context, ids: &[ObjectId], wanted: &Wanted, relation: &ToOne) -> Result<Vec<Linked>> {
    let found = links::one_each_in_list(&cx.db, &cx.actor, relation, ids)?;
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
    ids: &[ObjectId],
    pages: &IdMap<Page<T>>,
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

/// Renders objects of any kinds by their ids, with one statement for each kind. `None` leads to nothing.
pub fn objects(
    cx: &Context,
    named: impl Iterator<Item = Option<(Kind, ObjectId)>>,
    wanted: &Wanted,
) -> Result<Vec<Linked>> {
    objects_by_kind(cx, named.collect(), wanted)
}

fn objects_by_kind(cx: &Context, mut waiting: Vec<Option<(Kind, ObjectId)>>, wanted: &Wanted) -> Result<Vec<Linked>> {
    let mut linked: Vec<_> = waiting.iter().map(|_| Linked::Nothing).collect();
    while let Some(&(kind, _)) = waiting.iter().flatten().next() {
        let mut places = Vec::new();
        let mut ids = Vec::new();
        for (place, named) in waiting.iter_mut().enumerate() {
            if let Some((_, id)) = named.take_if(|(its_kind, _)| *its_kind == kind) {
                places.push(place);
                ids.push(id);
            }
        }
        for (place, target) in places.into_iter().zip(targets(cx, &ids, wanted, &links::itself(kind))?) {
            linked[place] = target;
        }
    }
    Ok(linked)
}
