//! The handlers for the groups that have a role in a community or a collection.

use model::{Error, Kind, Result, metadata::TITLE, role::Role};
use serde::Deserialize;
use store::{Need, accounts::roles, may, objects::links};

use crate::{
    Context, Reply,
    objects::{self, Described},
};

#[derive(Deserialize)]
struct NewGroup {
    #[serde(flatten)]
    described: Described,
    permanent: Option<bool>,
}

/// Answers with the group that has the role in the container at the path's `{id}`, or with 204 if there is none.
pub fn read(cx: &Context, kind: Kind, role: Role) -> Result<Reply> {
    let container = objects::load(cx, kind, Need::Admin)?;
    match links::one_each(&cx.db, &cx.actor, &roles::relation(role), &[container.id])?.into_iter().next() {
        Some((_, links::Target::Visible(group))) => cx.one(*group),
        Some(_) => Err(cx.actor.refusal()),
        None => Ok(Reply::no_content()),
    }
}

/// Makes the group for a role.
pub fn create(cx: &Context, kind: Kind, role: Role) -> Result<Reply> {
    cx.created(objects::change(cx, kind, may::Admin, |tx, container| {
        let new: NewGroup = cx.json()?;
        let is_named = new.described.name.as_ref().is_some_and(|name| !name.trim().is_empty());
        let metadata = new.described.metadata();
        if is_named || metadata.first(TITLE).is_some() || new.permanent == Some(true) {
            return Err(Error::unprocessable("A role's group cannot be given a name or a title, or be permanent"));
        }
        roles::create(tx, &cx.actor, &container, role, &metadata)
    })?)
}

/// Deletes a role's group. For the administrators' group, that takes an administrator of a container above.
pub fn delete(cx: &Context, kind: Kind, role: Role) -> Result<Reply> {
    if role == Role::Admin {
        objects::change(cx, kind, may::AdminAbove, |tx, container| roles::dismiss_administrators(tx, &container))?;
    } else {
        objects::change(cx, kind, may::Admin, |tx, container| roles::delete(tx, &container, role))?;
    }
    Ok(Reply::no_content())
}
