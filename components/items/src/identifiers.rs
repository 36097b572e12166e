//! Listing an item's identifiers, and asking for a DOI.

use api::{Context, Reply, identifiers, last_segment, parse_uuid};
use model::{Error, Kind::Item, Result};
use store::{Need, entities::dois, may, objects};

pub fn by_item(cx: &Context) -> Result<Reply> {
    let item = objects::load(&cx.db, &cx.actor, Item, cx.required_uuid_parameter("uuid")?, Need::Read)?;
    cx.list("identifiers", |page| Ok(page.cut(identifiers::of_each(cx, &[item])?.remove(0))))
}

pub fn mint(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    if cx.required_parameter("type")? != "doi" {
        return Err(Error::bad_request("The only `type` that can be asked for is doi"));
    }
    let uri = cx.uri().map_err(Error::into_bad_request)?;
    let uuid =
        parse_uuid(last_segment(uri)).ok_or_else(|| Error::bad_request(format!("{uri} is not an item's URI")))?;
    let item = cx.db.write(|tx| {
        let item = objects::authorize(tx, &cx.actor, Item, uuid, may::Admin)?;
        dois::mint(tx, &item)?;
        Ok(item.clone())
    })?;
    let doi = identifiers::of_each(cx, &[item])?.into_iter().flatten().next();
    cx.created(doi.ok_or_else(|| Error::not_found("item", uuid))?)
}
