//! Versions and their histories.

use model::{Kind, Result, ids::IdMap};
use store::{
    Object,
    entities::versions::{self, History, Version},
    submission::submissions::{self, Filter},
};

use super::follow::{self, behind};
use crate::{
    Context,
    hal::{self, Link, Linked, Reload, Represent, Resource, Wanted},
};

impl Represent for Version {
    fn resources(cx: &Context, versions: &[Self]) -> Result<Vec<Resource>> {
        let resource = |version: &Self| {
            let href = cx.url(format_args!("versioning/versions/{}", version.id));
            if version.is_outline {
                return Resource::postponed(href);
            }
            Resource::of_type("version", href)
                .field("id", version.id)
                .field("version", version.number)
                .field("created", &version.created)
                .field("summary", &version.summary)
                .optional_field("submitterName", version.submitter_name.as_ref())
        };
        Ok(versions.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link { name: "versionhistory", follow: histories },
            Link {
                name: "item",
                follow: |cx, all, wanted| {
                    follow::objects(cx, all.iter().map(|one| Some((Kind::Item, one.item_id))), wanted)
                },
            },
        ]
    }

    fn reload(&self) -> Option<Reload<Self>> {
        let id = self.id;
        Some(Box::new(move |cx| versions::load(&cx.db, &cx.actor, id)))
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

fn histories(cx: &Context, all: &[Version], wanted: &Wanted) -> Result<Vec<Linked>> {
    let ids: Vec<_> = all.iter().map(|one| one.history_id).collect();
    let found = versions::histories(&cx.db, &cx.actor, &ids)?;
    hal::each_one(cx, ids.iter().map(|id| found.get(id).cloned()), wanted)
}

impl Represent for History {
    fn resources(cx: &Context, histories: &[Self]) -> Result<Vec<Resource>> {
        let resource = |history: &Self| {
            Resource::of_type("versionhistory", cx.url(format_args!("versioning/versionhistories/{}", history.id)))
                .field("id", history.id)
                .optional_field("draftVersion", history.is_administered.then_some(history.draft.is_some()))
        };
        Ok(histories.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link {
                name: "versions",
                follow: |cx, all, wanted| {
                    hal::each_page(
                        cx,
                        all.iter().map(|one| versions::page(&cx.db, &cx.actor, one.id, wanted.page)),
                        wanted,
                    )
                },
            },
            Link {
                name: "draftVersion",
                follow: |cx, all, wanted| all.iter().map(|one| draft(cx, one, wanted)).collect(),
            },
        ]
    }
}

/// The draft of the next version. Only the history's administrators and those who may read the draft learn whether
/// there is one.
fn draft(cx: &Context, history: &History, wanted: &Wanted) -> Result<Linked> {
    let first = model::paging::PageRequest::first(1);
    let drafts = match history.draft {
        Some(item) => submissions::page(&cx.db, &cx.actor, &[Filter::Item(item)], &first)?.entries,
        None => Vec::new(),
    };
    Ok(match hal::render(cx, &drafts, wanted.embeds)?.pop() {
        Some(json) => Linked::One(json),
        None if history.is_administered && history.draft.is_none() => Linked::Nothing,
        None => Linked::Forbidden,
    })
}

pub(super) fn of_items(cx: &Context, items: &[Object], wanted: &Wanted) -> Result<Vec<Linked>> {
    behind(items, |ids| {
        let found = if items.iter().filter_map(Object::status).any(|status| status.is_versioned) {
            versions::of_each(&cx.db, &cx.actor, ids)?
        } else {
            IdMap::default()
        };
        hal::each_one(cx, ids.iter().map(|id| found.get(id).cloned()), wanted)
    })
}
