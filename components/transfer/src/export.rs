//! Reads records and the audit trail in bulk, a page for each request.

use api::{Context, Reply};
use futures::{StreamExt, stream};
use http::{StatusCode, header};
use model::{Kind, Result};
use serde_json::json;
use store::{
    audit,
    transfer::{self, Document},
};

use crate::request::{after, source};

/// Counts the objects of each kind.
pub fn summary(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    Reply::serialized(&transfer::summary(&cx.db, admin)?)
}

/// Gives records in the order of their last change.
pub fn changes(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    store::operations::usage::merge_backlog(&cx.db)?;
    reply(transfer::changes(store::open()?, admin, after(cx)?)?)
}

/// Gives the records of all items, or of those within the parameter `scope`.
pub fn items(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let scope = match cx.parameter("scope") {
        Some(name) => Some(cx.identify(name, &[Kind::Community, Kind::Collection, Kind::Item])?),
        None => None,
    };
    reply(transfer::whole_items(store::open()?, admin, scope, after(cx)?, cx.flag("withdrawn")?)?)
}

/// Gives one object's record as it is now.
pub fn current(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    reply(transfer::current(store::open()?, admin, cx.uuid()?)?)
}

/// A streamed document outlives its handler, which is why each is read through a `Db` of its own.
fn reply(document: Document) -> Result<Reply> {
    const JSON: &str = "application/json;charset=UTF-8";
    match document {
        Document::Whole(text) => Ok(Reply::document(StatusCode::OK, JSON, text)),
        Document::Streamed(texts) => {
            let bytes = texts.map(|text| text.map(Into::into).map_err(|error| anyhow::anyhow!("{error}")));
            Reply::stream(StatusCode::OK, None, stream::iter(bytes).boxed_local())
                .with_header(header::CONTENT_TYPE, JSON)
        }
    }
}

/// Lists the objects that were imported from one source.
pub fn origins(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let transfer::OriginPage { origins, position } = transfer::origins(&cx.db, admin, source(cx)?, after(cx)?)?;
    Reply::serialized(&json!({"origins": origins, "position": position}))
}

/// Gives entries of the audit trail in the order that they were written.
pub fn audit_trail(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    Reply::serialized(&audit::after(&cx.db, admin, after(cx)?.into())?)
}
