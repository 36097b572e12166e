//! Moving an item, and mapping it into other collections.

use api::{Context, Reply, objects};
use model::{
    Error,
    Kind::{Collection, Item},
    Result,
};
use store::{
    content::placement::{self, Readers},
    may,
};

use crate::unless_template;

/// Answers with the new collection, as DSpace does.
pub fn move_item(cx: &Context) -> Result<Reply> {
    cx.one(objects::change(cx, Item, may::AdminAbove, |tx, item| {
        let target = objects::authorize_referent(cx, tx, cx.uri()?, Collection, may::Add)?;
        let readers = if cx.flag("inheritPolicies")? { Readers::Inherit } else { Readers::Keep };
        placement::move_to(tx, &cx.actor, &item, &target, readers)?;
        store::objects::refreshed(tx, &cx.actor, &target)
    })?)
}

pub fn set_mapped<'a>(
    cx: &Context,
    collections: impl FnOnce() -> Result<Vec<&'a str>>,
    is_mapped: bool,
) -> Result<Reply> {
    let changed = objects::change(cx, Item, may::Write, |tx, item| {
        for uri in collections()? {
            if is_mapped {
                placement::map(tx, &item, &objects::authorize_referent(cx, tx, uri, Collection, may::Add)?)?;
            } else {
                placement::unmap(tx, &item, &objects::authorize_referent(cx, tx, uri, Collection, may::Remove)?)?;
            }
        }
        Ok(Reply::no_content())
    });
    changed.or_else(|error| unless_template(cx, error, |_| Error::MethodNotAllowed { allow: String::new() }))
}
