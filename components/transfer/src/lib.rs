//! Bulk import and export, fixity checks and the way back in. All of it is for site administrators.

mod accounts;
mod contents;
mod fixity;

use api::{BodyStream, Context, Reply, Route, settings};
use formats::edits::Edit;
use model::{Error, Kind, Result, records::Record, text};
use platform::instance::Reserved;
use serde::de::DeserializeOwned;
use serde_json::json;
use store::{
    audit,
    transfer::{self, Import, edits::Editor},
};

const ROUTES: &[Route] = &[
    Route::get("/api/transfer", |cx| Reply::serialized(&transfer::summary(&cx.db, cx.actor.require_site_admin()?)?))
        .about("Count the objects")
        .gives("Json"),
    Route::get("/api/transfer/changes", |cx| {
        Reply::serialized(&transfer::changes(&cx.db, cx.actor.require_site_admin()?, after(cx)?)?)
    })
    .about("Read records in the order of their last change")
    .takes("after")
    .gives("Json"),
    Route::get("/api/transfer/items", items)
        .about("Read the records of items")
        .takes("within withdrawn after")
        .gives("Json"),
    Route::get("/api/transfer/origins", origins)
        .about("List what came from a source")
        .takes("source! after")
        .gives("Json"),
    Route::post_streaming("/api/transfer/records", |cx, body| Box::pin(import(cx, body)))
        .about("Store records")
        .takes("source! overwrite")
        .body("Records")
        .gives("Json"),
    Route::post_streaming("/api/transfer/edits", |cx, body| Box::pin(edit(cx, body)))
        .about("Apply edits")
        .takes("dryRun")
        .body("Edits")
        .gives("Json"),
    Route::post_streaming("/api/transfer/contents/missing", |cx, body| Box::pin(contents::missing(cx, body)))
        .about("Say which contents are not here")
        .body("Contents")
        .gives("Json"),
    Route::get_streaming("/api/transfer/contents/{id}", |cx, _| Box::pin(contents::read(cx)))
        .about("Download a content")
        .gives("Bytes"),
    Route::put_streaming("/api/transfer/contents/{id}", |cx, body| Box::pin(contents::write(cx, body)))
        .about("Upload a content")
        .takes("md5! sha256")
        .body("Bytes")
        .gives("Nothing"),
    Route::get("/api/transfer/audit", |cx| {
        Reply::serialized(&audit::after(&cx.db, cx.actor.require_site_admin()?, after(cx)?)?)
    })
    .about("Read all of the audit trail")
    .takes("after")
    .gives("Json"),
    Route::post_streaming("/api/transfer/audit", |cx, body| Box::pin(restore_trail(cx, body)))
        .about("Restore entries of the audit trail")
        .body("Trail")
        .gives("Nothing"),
    Route::get("/api/transfer/damage", fixity::damage).about("List the damaged files").gives("Json"),
    Route::post_streaming("/api/transfer/checks", |cx, _| Box::pin(fixity::check_some(cx)))
        .about("Check the next files")
        .takes("after")
        .gives("Json"),
    Route::post("/api/transfer/accounts", accounts::set_up)
        .about("Set a password, or make an administrator")
        .body("Account")
        .gives("Json"),
    Route::post_streaming("/api/system/jobs/fixity/run", |cx, _| Box::pin(fixity::run(cx)))
        .about("Take some steps of this queue's jobs")
        .gives("Json")
        .without_csrf(),
];

api::component!(ROUTES);

const MAX_BODY_BYTES: usize = 32 << 20;
/// One request is one transaction, which other writers wait for.
const MAX_WRITES: usize = 500;

fn after(cx: &Context) -> Result<i64> {
    cx.parameter("after")
        .map_or(Ok(0), str::parse)
        .map_err(|_| Error::bad_request("The parameter `after` must be a position"))
}

fn source<'a>(cx: &'a Context) -> Result<&'a str> {
    text::name("source", cx.parameter("source")).map_err(Error::into_bad_request)
}

async fn list<T: DeserializeOwned>(cx: &Context<'_>, body: BodyStream, max: usize) -> Result<Vec<T>> {
    cx.actor.require_site_admin()?;
    let sent = serde_json::from_slice::<Vec<T>>(&cx.large_body(body, MAX_BODY_BYTES).await?);
    match sent.map_err(|error| Error::unprocessable(format!("The body must be a JSON list: {error}")))? {
        sent if sent.len() > max => Err(Error::TooLarge(format!("The list may have {max} entries"))),
        sent => Ok(sent),
    }
}

fn items(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let scope = cx
        .parameter("scope")
        .map(|name| cx.identify(name, &[Kind::Community, Kind::Collection, Kind::Item]))
        .transpose()?;
    Reply::serialized(&transfer::items(&cx.db, admin, scope, after(cx)?, cx.flag("withdrawn")?)?)
}

fn origins(cx: &Context) -> Result<Reply> {
    let (origins, position) = transfer::origins(&cx.db, cx.actor.require_site_admin()?, source(cx)?, after(cx)?)?;
    Reply::serialized(&json!({"origins": origins, "position": position}))
}

async fn import(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let records: Vec<Record> = list(cx, body, MAX_WRITES).await?;
    let import = Import { actor: &cx.actor, source: source(cx)?, overwrites: cx.flag("overwrite")? };
    Reply::serialized(&cx.db.write_in_bulk(|tx| import.apply(tx, &records))?)
}

async fn restore_trail(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let (entries, admin) = (list(cx, body, MAX_WRITES).await?, cx.actor.require_site_admin()?);
    cx.db.write_in_bulk(|tx| audit::restore(tx, admin, &entries)).map(|()| Reply::no_content())
}

async fn edit(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let _instance = Reserved::for_this_request();
    let (edits, handles): (Vec<Edit>, _) = (list(cx, body, MAX_WRITES).await?, settings::handles(cx)?);
    let outcomes: Vec<_> = match cx.flag("dryRun")? {
        true => Editor::new(&cx.db, &cx.actor, &handles)
            .and_then(|editor| edits.iter().map(|edit| editor.preview(edit)).collect())?,
        false => cx.db.write_in_bulk(|tx| {
            let editor = Editor::new(tx, &cx.actor, &handles)?;
            edits.iter().map(|edit| editor.apply(tx, edit)).collect()
        })?,
    };
    Reply::serialized(&outcomes)
}
