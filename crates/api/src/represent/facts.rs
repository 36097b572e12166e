//! Small resources that are worked out from an object: its access status, its licence.

use model::{Kind, Result};
use store::{
    Object,
    files::access_status::{self, AccessStatus},
    submission::submissions,
};

use crate::{
    Context,
    hal::{Linked, Resource, Wanted},
};

pub(super) fn below(cx: &Context, object: &Object, name: &str) -> Resource {
    Resource::of_type(name, format!("{}/{name}", cx.url_of(object)))
}

/// A file's status is part of its record, so it shows under an embargo too.
pub(super) fn access_status(cx: &Context, objects: &[Object], _: &Wanted) -> Result<Vec<Linked>> {
    let linked = |(object, status): (&Object, AccessStatus)| {
        if object.kind == Kind::Item && !object.readable {
            return Linked::Forbidden;
        }
        let (status, date) = match status {
            AccessStatus::MetadataOnly => ("metadata.only", None),
            AccessStatus::Open => ("open.access", None),
            AccessStatus::Embargo(day) => ("embargo", Some(day)),
            AccessStatus::Restricted => ("restricted", None),
        };
        Linked::One(below(cx, object, "accessStatus").field("status", status).field("embargoDate", date).into_json())
    };
    Ok(objects.iter().zip(access_status::of_each(&cx.db, &cx.actor, objects)?).map(linked).collect())
}

pub(super) fn licence(cx: &Context, collections: &[Object], _: &Wanted) -> Result<Vec<Linked>> {
    let linked = |collection: &Object| {
        let submissions::Licence { text, is_custom } = submissions::licence_of(collection)?;
        Ok(Linked::One(below(cx, collection, "license").field("custom", is_custom).field("text", text).into_json()))
    };
    collections.iter().map(linked).collect()
}
