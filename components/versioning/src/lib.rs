//! Versions of items, and their histories.

use api::{Context, Reply, Route, etag, objects::authorize_referent};
use model::{
    Error,
    Kind::Item,
    Result,
    patch::{Op, Operation},
};
use store::{
    entities::versions::{self, History, Version},
    may,
};

const ROUTES: &[Route] = &[
    Route::post("/api/versioning/versions", create).about("Begin an item's next version").takes("summary").body("Uris"),
    Route::get("/api/versioning/versions/{id}", |cx| cx.one(load(cx)?)),
    Route::patch("/api/versioning/versions/{id}", patch),
    Route::get("/api/versioning/versions/{id}/item", |cx| cx.follow(load(cx)?)),
    Route::get("/api/versioning/versions/{id}/versionhistory", |cx| cx.follow(load(cx)?)),
    Route::unsupported("/api/versioning/versionhistories"),
    Route::get("/api/versioning/versionhistories/{id}", |cx| cx.one(history(cx)?)),
    Route::get("/api/versioning/versionhistories/{id}/versions", |cx| cx.follow(history(cx)?)),
    Route::get("/api/versioning/versionhistories/{id}/draftVersion", |cx| cx.follow(history(cx)?)),
];

api::component!(ROUTES);

const MAX_SUMMARY_CHARS: usize = 20_000;

fn load(cx: &Context) -> Result<Version> {
    versions::load(&cx.db, &cx.actor, cx.number()?)
}

fn history(cx: &Context) -> Result<History> {
    let id = cx.number()?;
    versions::histories(&cx.db, &cx.actor, &[id])?.remove(&id).ok_or_else(|| Error::not_found("version history", id))
}

fn summary(text: &str) -> Result<&str> {
    match text.chars().count() > MAX_SUMMARY_CHARS || text.contains('\0') {
        true => Err(Error::unprocessable(format!("A summary may have {MAX_SUMMARY_CHARS} characters, and no NUL"))),
        false => Ok(text),
    }
}

fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let summary = cx.parameter("summary").map(summary).transpose()?;
    cx.created(cx.db.write(|tx| {
        let item = authorize_referent(cx, tx, cx.uri()?, Item, may::Admin).map_err(Error::into_bad_request)?;
        versions::create(tx, &cx.actor, &item, summary)
    })?)
}

fn patch(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.one(cx.db.write(|tx| {
        let version = load(cx)?;
        let item = authorize_referent(cx, tx, &version.item_uuid, Item, may::Admin)?;
        etag::require_match(cx, version.revision)?;
        for operation in cx.patch()? {
            versions::set_summary(tx, &item, new_summary(&operation).map_err(Error::into_unprocessable)?)?;
        }
        load(cx)
    })?)
}

fn new_summary(operation: &Operation) -> Result<&str> {
    match (operation.op, operation.path.as_str()) {
        (Op::Add | Op::Replace, "/summary") => summary(operation.text()?),
        (Op::Remove, "/summary") => Ok(""),
        _ => Err(operation.unsupported()),
    }
}
