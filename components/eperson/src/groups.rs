//! Making and renaming groups, and changing their members.

use api::{
    Context, Reply,
    objects::{self, Described},
};
use model::{Error, Kind, Result, patch::Op, text};
use serde::Deserialize;
use store::{accounts::groups, may};

#[derive(Deserialize)]
struct NewGroup {
    #[serde(flatten)]
    described: Described,
    permanent: Option<bool>,
}

pub fn create(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let new: NewGroup = cx.json()?;
    if new.permanent == Some(true) {
        return Err(Error::unprocessable("A new group cannot be permanent"));
    }
    let name = text::name("group's name", new.described.name.as_deref())?.to_owned();
    cx.created(cx.db.write(|tx| groups::create(tx, &cx.actor, admin, &name, &new.described.metadata()))?)
}

pub fn patch(cx: &Context) -> Result<Reply> {
    objects::patch_together(cx, Kind::Group, &mut |tx, group, operations| {
        let mut last_name = "";
        for operation in operations {
            if (operation.op, operation.path.as_str()) != (Op::Replace, "/name") {
                return Err(operation.unsupported());
            }
            last_name = text::name("group's name", Some(operation.text()?))?;
        }
        groups::rename(tx, group, last_name)
    })
}

pub fn add_members(cx: &Context, kind: Kind) -> Result<Reply> {
    objects::change(cx, Kind::Group, may::Write, |tx, group| {
        let members = cx.uris()?.into_iter().map(|uri| cx.referent(uri, kind)).collect::<Result<Vec<_>>>()?;
        groups::add_members(tx, &cx.actor, &group, kind, &members)?;
        Ok(Reply::no_content())
    })
}

pub fn remove_member(cx: &Context, kind: Kind) -> Result<Reply> {
    objects::change(cx, Kind::Group, may::Write, |tx, group| {
        groups::remove_member(tx, &group, cx.referent(cx.path_parameter("member"), kind)?)?;
        Ok(Reply::no_content())
    })
}
