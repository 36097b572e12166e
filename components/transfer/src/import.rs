//! Writes records, edits and entries of the audit trail in bulk. Each request keeps its instance to itself.

use api::{BodyStream, Context, Reply, settings};
use formats::edits::Edit;
use model::{Result, records::Record};
use platform::instance::Reserved;
use store::{
    audit,
    transfer::{Import, edits::Editor},
};

use crate::request::{MAX_WRITES, list, source};

/// Stores records, and gives an outcome for each.
pub async fn records(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let records: Vec<Record> = list(cx, body, MAX_WRITES).await?;
    let import = Import { actor: &cx.actor, source: source(cx)?, overwrites: cx.flag("overwrite")? };
    let outcomes = cx.db.write_in_bulk(|tx| import.apply(tx, &records))?;
    Reply::serialized(&outcomes)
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
    Reply::serialized(&outcomes?)
}

/// Adds the entries of the audit trail that are not here yet.
pub async fn audit_trail(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let entries = list(cx, body, MAX_WRITES).await?;
    let admin = cx.actor.require_site_admin()?;
    cx.db.write_in_bulk(|tx| audit::restore(tx, admin, &entries))?;
    Ok(Reply::no_content())
}
