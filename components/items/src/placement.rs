//! Moving an item, and mapping it into other collections.

use api::{Context, Reply, objects};
use model::{
    Error,
    Kind::{Collection, Item},
    Result,
};
use store::{Need, content::placement};

use crate::unless_template;

/// Answers with the new collection, as DSpace does.
pub fn move_item(cx: &Context) -> Result<Reply> {
    cx.one(objects::change(cx, Item, Need::AdminAbove, |tx, item| {
        let target = objects::claim_referent(cx, tx, cx.uri()?, Collection, Need::Add)?;
        placement::move_to(tx, &cx.actor, &item, &target, cx.flag("inheritPolicies")?)?;
        store::objects::refreshed(tx, &cx.actor, &target)
    })?)
}

pub fn set_mapped<'a>(
    cx: &Context,
    collections: impl FnOnce() -> Result<Vec<&'a str>>,
    is_mapped: bool,
) -> Result<Reply> {
    let need = if is_mapped { Need::Add } else { Need::Remove };
    let changed = objects::change(cx, Item, Need::Write, |tx, item| {
        for uri in collections()? {
            placement::set_mapped(tx, &item, &objects::claim_referent(cx, tx, uri, Collection, need)?, is_mapped)?;
        }
        Ok(Reply::no_content())
    });
    changed.or_else(|error| unless_template(cx, error, |_| Error::MethodNotAllowed { allow: String::new() }))
}
