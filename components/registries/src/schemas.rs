//! The registry of metadata schemas.

use api::{Context, Reply};
use model::{Error, Result, ids::SchemaId, text};
use serde::Deserialize;
use store::registry::schemas;

use crate::{change, require_same_id};

const MAX_PREFIX_CHARS: usize = 32;

#[derive(Deserialize)]
struct Sent {
    id: Option<SchemaId>,
    prefix: Option<String>,
    namespace: Option<String>,
}

pub fn list(cx: &Context) -> Result<Reply> {
    cx.list("metadataschemas", |page| schemas::page(&cx.db, page))
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(schemas::load(&cx.db, cx.number()?)?)
}

pub fn create(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let sent: Sent = cx.json()?;
    let prefix = text::field_part("prefix", sent.prefix.as_deref(), MAX_PREFIX_CHARS)?;
    let namespace = text::name("namespace", sent.namespace.as_deref())?;
    cx.created(cx.db.write(|tx| schemas::create(tx, admin, prefix, namespace))?)
}

pub fn put(cx: &Context) -> Result<Reply> {
    cx.one(change(cx, schemas::load, |tx, admin, schema| {
        let sent: Sent = cx.json()?;
        require_same_id(sent.id, schema.id)?;
        if sent.prefix.is_some_and(|prefix| prefix != schema.prefix) {
            return Err(Error::unprocessable("A schema's prefix cannot be changed"));
        }
        schemas::set_namespace(tx, admin, schema, text::name("namespace", sent.namespace.as_deref())?)
    })?)
}

pub fn delete(cx: &Context) -> Result<Reply> {
    change(cx, schemas::load, schemas::delete)?;
    Ok(Reply::no_content())
}
