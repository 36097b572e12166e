//! Redirects from a handle, a DOI or a UUID to its object.

use api::{Context, Reply};
use formats::identifiers;
use http::{StatusCode, header};
use model::{Error, Kind, Result};
use store::{
    Need, Object,
    entities::dois,
    objects::{
        self, Identified,
        handles::{self, Holder},
    },
};

pub fn by_handle(cx: &Context) -> Result<Reply> {
    let id = cx.required_parameter("id")?.trim();
    // A handle also comes as `hdl:prefix/suffix`, or at the end of a URL.
    let mut parts = id.trim_end_matches('/').rsplit('/');
    let suffix = parts.next().unwrap_or_default();
    let prefix = parts.next().unwrap_or_default();
    let handle = format!("{}/{suffix}", prefix.trim_start_matches("hdl:"));
    let by_doi =
        dois::resolve(&cx.db, &identifiers::doi(id).unwrap_or_default())?.map(|uuid| Holder { kind: Kind::Item, uuid });
    let Holder { kind, uuid } = handles::resolve(&cx.db, &handle)?
        .or(by_doi)
        .ok_or_else(|| Error::not_found("object with the identifier", id))?;
    redirect(cx, &objects::load(&cx.db, &cx.actor, kind, uuid, Need::View)?)
}

pub fn by_uuid(cx: &Context) -> Result<Reply> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    let Identified { kind, .. } = objects::identify(&cx.db, uuid)?.ok_or_else(|| Error::not_found("object", uuid))?;
    redirect(cx, &objects::load(&cx.db, &cx.actor, kind, uuid, Need::View)?)
}

fn redirect(cx: &Context, object: &Object) -> Result<Reply> {
    Reply::empty(StatusCode::FOUND).with_header(header::LOCATION, cx.url_of(object))
}
