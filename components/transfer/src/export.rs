//! Reads records and the audit trail in bulk, a page for each request.

use api::{Context, Reply};
use model::{Kind, Result};
use serde_json::json;
use store::{audit, transfer};

use crate::request::{after, source};

/// Counts the objects of each kind.
pub fn summary(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    Reply::serialized(&transfer::summary(&cx.db, admin)?)
}

/// Gives records in the order of their last change.
pub fn changes(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    Reply::serialized(&transfer::changes(&cx.db, admin, after(cx)?)?)
}

/// Gives the records of all items, or of those within the parameter `scope`.
pub fn items(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let scope = match cx.parameter("scope") {
        Some(name) => Some(cx.identify(name, &[Kind::Community, Kind::Collection, Kind::Item])?),
        None => None,
    };
    Reply::serialized(&transfer::items(&cx.db, admin, scope, after(cx)?, cx.flag("withdrawn")?)?)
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
