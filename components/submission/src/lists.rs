//! Listing and finding the submissions at one stage.

use api::{Context, Reply};
use model::{Error, Kind, Result, kind::ItemState, paging::Page};
use store::{
    Need, objects,
    submission::submissions::{self, Filter},
};

/// The key of the entries in a page's `_embedded`.
fn list_name(stage: ItemState) -> &'static str {
    if stage == ItemState::Draft { "workspaceitems" } else { "workflowitems" }
}

/// Lists them all, for a site administrator.
pub fn all(cx: &Context, stage: ItemState) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.list(list_name(stage), |page| submissions::page(&cx.db, &cx.actor, &[Filter::Stage(stage)], page))
}

/// Lists those of one person. A person who does not exist has none.
pub fn by_submitter(cx: &Context, stage: ItemState) -> Result<Reply> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    if stage == ItemState::Review {
        cx.actor.require_site_admin()?;
    } else {
        cx.actor.require_login()?;
    }
    cx.list(list_name(stage), |page| {
        let person = match objects::load(&cx.db, &cx.actor, Kind::Person, uuid, Need::View) {
            Ok(person) => person,
            Err(Error::NotFound(_)) => return Ok(Page::default()),
            Err(error) => return Err(error),
        };
        submissions::page(&cx.db, &cx.actor, &[Filter::Stage(stage), Filter::Submitter(person.id)], page)
    })
}

/// Finds the submission of one item.
pub fn by_item(cx: &Context, stage: ItemState) -> Result<Reply> {
    let item = objects::identify(&cx.db, cx.required_uuid_parameter("uuid")?)?;
    cx.actor.require_login()?;
    let Some(item) = item else { return Ok(Reply::no_content()) };
    cx.one_or_none(submissions::find(&cx.db, &cx.actor, &[Filter::Stage(stage), Filter::Item(item.id)])?)
}
