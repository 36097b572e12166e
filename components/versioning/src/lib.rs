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
    Route::post("/api/versioning/versions", create)
        .about("Begin an item's next version")
        .takes(&["summary"])
        .body("Uris")
        .creates("Version"),
    Route::get("/api/versioning/versions/{id}", |cx| cx.one(load(cx)?)).about("Read a version").gives("Version"),
    Route::patch("/api/versioning/versions/{id}", patch)
        .about("Change a version's summary")
        .body("Patch")
        .gives("Version"),
    Route::get("/api/versioning/versions/{id}/item", |cx| cx.follow(load(cx)?))
        .about("Read a version's item")
        .gives_or_nothing("Item"),
    Route::get("/api/versioning/versions/{id}/versionhistory", |cx| cx.follow(load(cx)?))
        .about("Read a version's history")
        .gives_or_nothing("VersionHistory"),
    Route::unsupported("/api/versioning/versionhistories"),
    Route::get("/api/versioning/versionhistories/{id}", |cx| cx.one(load_history(cx)?))
        .about("Read a version history")
        .gives("VersionHistory"),
    Route::get("/api/versioning/versionhistories/{id}/versions", |cx| cx.follow(load_history(cx)?))
        .about("List the versions in a history")
        .gives_page("versions", "Version"),
    Route::get("/api/versioning/versionhistories/{id}/draftVersion", |cx| cx.follow(load_history(cx)?))
        .about("Read the version that is in progress")
        .gives_or_nothing("Submission"),
];

api::family!(ROUTES);

const MAX_SUMMARY_CHARS: usize = 20_000;

fn load(cx: &Context) -> Result<Version> {
    versions::load(&cx.db, &cx.actor, cx.number()?)
}

fn load_history(cx: &Context) -> Result<History> {
    let id = cx.number()?;
    let mut found = versions::histories(&cx.db, &cx.actor, &[id])?;
    found.remove(&id).ok_or_else(|| Error::not_found("version history", id))
}

fn check_summary(text: &str) -> Result<()> {
    if text.chars().count() > MAX_SUMMARY_CHARS || text.contains('\0') {
        return Err(Error::unprocessable(format!("A summary may have {MAX_SUMMARY_CHARS} characters, and no NUL")));
    }
    Ok(())
}

/// Begins the next version of the item that the body names.
fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let summary = cx.parameter("summary");
    if let Some(summary) = summary {
        check_summary(summary)?;
    }
    let version = cx.db.write(|tx| {
        let item = authorize_referent(cx, tx, cx.uri()?, Item, may::Admin).map_err(Error::into_bad_request)?;
        versions::create(tx, &cx.actor, &item, summary)
    })?;
    cx.created(version)
}

/// Only a version's summary can be changed.
fn patch(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let version = cx.db.write(|tx| {
        let version = load(cx)?;
        let item = authorize_referent(cx, tx, &version.item_uuid, Item, may::Admin)?;
        etag::require_match(cx, version.revision)?;
        let operations = cx.patch()?;
        let summaries = operations.iter().map(new_summary).collect::<Result<Vec<_>>>();
        if let Some(summary) = summaries.map_err(Error::into_unprocessable)?.last() {
            versions::set_summary(tx, &item, summary)?;
        }
        load(cx)
    })?;
    cx.one(version)
}

fn new_summary(operation: &Operation) -> Result<&str> {
    let summary = match (operation.op, operation.path.as_str()) {
        (Op::Add | Op::Replace, "/summary") => operation.text()?,
        (Op::Remove, "/summary") => "",
        _ => return Err(operation.unsupported()),
    };
    check_summary(summary)?;
    Ok(summary)
}
