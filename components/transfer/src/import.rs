//! Writes records, edits and entries of the audit trail in bulk. Each request keeps its instance to itself.

use api::{BodyStream, Context, Reply, settings};
use formats::edits::Edit;
use model::{
    Error, Result,
    records::{Purpose, Record},
};
use platform::instance::Reserved;
use serde::de::IgnoredAny;
use store::{
    audit,
    transfer::{self, Import, edits::Editor, staging},
};

use crate::request::{MAX_BODY_BYTES, MAX_WRITES, list, list_up_to, source};

/// The most objects that one request may ask about.
const MAX_ASKED: usize = 10_000;
/// An entry cannot be split, and may be as large as any that an instance had the memory to write.
const MAX_TRAIL_BYTES: usize = 96 << 20;

/// Stores records, and gives an outcome for each.
pub async fn records(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let records: Vec<Record> = list(cx, body, MAX_WRITES).await?;
    let purpose = cx.parameter("purpose").map_or(Some(Purpose::Import), Purpose::from_name);
    let purpose = purpose.ok_or_else(|| Error::bad_request("The `purpose` must be import, restore or scope"))?;
    let import = Import { actor: &cx.actor, source: source(cx)?, overwrites: cx.flag("overwrite")?, purpose };
    let outcomes = cx.db.write_in_bulk(|tx| import.apply(tx, &records))?;
    Reply::serialized(&outcomes)
}

/// Keeps a piece of a record or an edit that is too large for one request.
pub async fn piece(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let batch = cx.uuid()?;
    let number = cx.required_parameter("number")?;
    let number = number.parse().map_err(|_| Error::bad_request("The parameter `number` must be a whole number"))?;
    let _instance = Reserved::for_this_request();
    let bytes = cx.large_body(body, MAX_BODY_BYTES).await?;
    let content = str::from_utf8(&bytes).map_err(|_| Error::unprocessable("The body must be in UTF-8"))?;
    serde_json::from_str::<Vec<IgnoredAny>>(content)
        .map_err(|error| Error::unprocessable(format!("The body must be a JSON list: {error}")))?;
    cx.db.write(|tx| staging::keep(tx, admin, batch, number, content))?;
    Ok(Reply::no_content())
}

/// Says which of some objects are here.
pub async fn presence(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let uuids = list(cx, body, MAX_ASKED).await?;
    Reply::serialized(&transfer::presence(&cx.db, cx.actor.require_site_admin()?, source(cx)?, &uuids)?)
}

/// Applies edits to items, and gives an outcome for each. A dry run gives the outcomes and changes nothing.
pub async fn edits(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let edits: Vec<Edit> = list(cx, body, MAX_WRITES).await?;
    let handles = settings::handles(cx)?;
    let outcomes: Result<Vec<_>> = if cx.flag("dryRun")? {
        let editor = Editor::new(&cx.db, &cx.actor, &handles)?;
        edits.iter().map(|edit| editor.preview(edit)).collect()
    } else {
        cx.db.write_in_bulk(|tx| {
            let editor = Editor::new(tx, &cx.actor, &handles)?;
            edits.iter().map(|edit| editor.apply(tx, edit)).collect()
        })
    };
    let outcomes = outcomes?;
    for staged in edits.iter().filter_map(|edit| edit.package.as_ref()?.staged.as_ref()) {
        cx.db.write(|tx| staging::discard(tx, staged))?;
    }
    Reply::serialized(&outcomes)
}

/// Adds the entries of the audit trail that are not here yet.
pub async fn audit_trail(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let entries = list_up_to(cx, body, MAX_WRITES, MAX_TRAIL_BYTES).await?;
    let admin = cx.actor.require_site_admin()?;
    cx.db.write_in_bulk(|tx| audit::restore(tx, admin, &entries))?;
    Ok(Reply::no_content())
}
