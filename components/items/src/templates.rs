//! In DSpace an item template is an item, so clients send templates' UUIDs to the endpoints of items.

use api::{Context, Reply, objects};
use model::{
    Error,
    Kind::{Item, Template},
    Result,
};
use store::objects::Identified;

fn path_names_a_template(cx: &Context) -> Result<bool> {
    Ok(matches!(store::objects::identify(&cx.db, cx.uuid()?)?, Some(Identified { kind: Template, .. })))
}

/// Passes the error on, unless the item was not found because it is a template.
///
/// DSpace refuses a template with a different status at each endpoint, which `refusal` chooses.
pub fn unless_template(cx: &Context, error: Error, refusal: fn(String) -> Error) -> Result<Reply> {
    if matches!(error, Error::NotFound(_)) && path_names_a_template(cx)? {
        return Err(refusal("This is an item template. It is at /core/itemtemplates.".into()));
    }
    Err(error)
}

/// Follows the link `templateItemOf`, which leads somewhere only from a template.
pub fn collection_of(cx: &Context) -> Result<Reply> {
    let kind = if path_names_a_template(cx)? { Template } else { Item };
    objects::link(cx, kind)
}
