//! Workspace items and workflow items: the same submission, before and after it is deposited.

mod conditions;
mod create;
mod files;
mod licences;
mod patch;

use api::{Context, Reply, Route, etag, last_segment, settings};
use http::StatusCode;
use model::{
    Error, Kind, Result,
    kind::ItemState::{self, Draft, Review},
    paging::Page,
};
use store::{
    Need, Tx, deletion, objects, review,
    submission::submissions::{self, Editable, Filter, Submission},
};

const ROUTES: &[Route] = &[
    Route::post_streaming("/api/submission/workspaceitems", |cx, body| Box::pin(create::draft(cx, body)))
        .about("Begin a draft")
        .takes("owningCollection")
        .body("Draft"),
    Route::delete("/api/submission/workspaceitems/{id}", discard),
    Route::post("/api/workflow/workflowitems", deposit).about("Deposit a draft").body("Uris"),
    Route::delete("/api/workflow/workflowitems/{id}", end_review).about("Return it to its submitter").takes("expunge"),
    Route::get("/api/workflow/workflowitems/{id}/step", |cx| cx.follow(load(cx, Review)?)),
    Route::get("/api/submission/workspaceitems", |cx| list(cx, Draft)),
    Route::get("/api/submission/workspaceitems/search/findBySubmitter", |cx| by_submitter(cx, Draft)).takes("uuid!"),
    Route::get("/api/submission/workspaceitems/search/item", |cx| by_item(cx, Draft)).takes("uuid!"),
    Route::get("/api/submission/workspaceitems/{id}", |cx| cx.one(load(cx, Draft)?)),
    Route::patch_streaming("/api/submission/workspaceitems/{id}", |cx, body| Box::pin(patch::apply(cx, Draft, body))),
    Route::post_streaming("/api/submission/workspaceitems/{id}", |cx, body| Box::pin(files::upload(cx, Draft, body)))
        .about("Add files")
        .body("File"),
    Route::get("/api/submission/workspaceitems/{id}/collection", |cx| cx.follow(load(cx, Draft)?)),
    Route::get("/api/submission/workspaceitems/{id}/item", |cx| cx.follow(load(cx, Draft)?)),
    Route::get("/api/submission/workspaceitems/{id}/submissionDefinition", |cx| cx.follow(load(cx, Draft)?)),
    Route::get("/api/submission/workspaceitems/{id}/submitter", |cx| cx.follow(load(cx, Draft)?)),
    Route::get("/api/workflow/workflowitems", |cx| list(cx, Review)),
    Route::get("/api/workflow/workflowitems/search/findBySubmitter", |cx| by_submitter(cx, Review)).takes("uuid!"),
    Route::get("/api/workflow/workflowitems/search/item", |cx| by_item(cx, Review)).takes("uuid!"),
    Route::get("/api/workflow/workflowitems/{id}", |cx| cx.one(load(cx, Review)?)),
    Route::patch_streaming("/api/workflow/workflowitems/{id}", |cx, body| Box::pin(patch::apply(cx, Review, body))),
    Route::post_streaming("/api/workflow/workflowitems/{id}", |cx, body| Box::pin(files::upload(cx, Review, body)))
        .about("Add files")
        .body("File"),
    Route::get("/api/workflow/workflowitems/{id}/collection", |cx| cx.follow(load(cx, Review)?)),
    Route::get("/api/workflow/workflowitems/{id}/item", |cx| cx.follow(load(cx, Review)?)),
    Route::get("/api/workflow/workflowitems/{id}/submissionDefinition", |cx| cx.follow(load(cx, Review)?)),
    Route::get("/api/workflow/workflowitems/{id}/submitter", |cx| cx.follow(load(cx, Review)?)),
];

api::component!(ROUTES);

fn load(cx: &Context, stage: ItemState) -> Result<Submission> {
    submissions::load(&cx.db, &cx.actor, stage, cx.number()?)
}

/// Runs a change in one transaction with its permission and `If-Match` checks, and gives the result.
fn change(
    cx: &Context,
    stage: ItemState,
    change: impl for<'tx> FnOnce(&'tx Tx, &mut Editable<'tx>) -> Result<()>,
) -> Result<Submission> {
    cx.db.write(|tx| {
        let mut submission = submissions::authorize(tx, &cx.actor, stage, cx.number()?)?;
        etag::require_match(cx, submission.item.revision)?;
        change(tx, &mut submission)?;
        load(cx, stage)
    })
}

fn list_name(stage: ItemState) -> &'static str {
    if stage == Draft { "workspaceitems" } else { "workflowitems" }
}

fn list(cx: &Context, stage: ItemState) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.list(list_name(stage), |page| submissions::page(&cx.db, &cx.actor, &[Filter::Stage(stage)], page))
}

fn by_submitter(cx: &Context, stage: ItemState) -> Result<Reply> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    if stage == Review { cx.actor.require_site_admin().map(drop) } else { cx.actor.require_login().map(drop) }?;
    cx.list(list_name(stage), |page| match objects::load(&cx.db, &cx.actor, Kind::Person, uuid, Need::View) {
        Err(Error::NotFound(_)) => Ok(Page::default()),
        person => submissions::page(&cx.db, &cx.actor, &[Filter::Stage(stage), Filter::Submitter(person?.id)], page),
    })
}

fn by_item(cx: &Context, stage: ItemState) -> Result<Reply> {
    let item = objects::identify(&cx.db, cx.required_uuid_parameter("uuid")?)?;
    cx.actor.require_login()?;
    let found = item.map(|(id, _)| submissions::find(&cx.db, &cx.actor, &[Filter::Stage(stage), Filter::Item(id)]));
    cx.one_or_none(found.transpose()?.flatten())
}

fn discard(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.db.write(|tx| {
        let draft = submissions::authorize(tx, &cx.actor, Draft, cx.number()?)?;
        etag::require_match(cx, draft.item.revision)?;
        deletion::discard(tx, draft).map(|()| Reply::no_content())
    })
}

/// An empty reply means that the item went straight into the archive.
fn deposit(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let uri = cx.uri().map_err(Error::into_unprocessable)?;
    let id = last_segment(uri).parse().ok().filter(|_| !uri.contains("/workflow/"));
    let id = id.ok_or_else(|| Error::unprocessable(format!("There is no workspace item at {uri}")))?;
    let in_review = cx.db.write(|tx| {
        let draft =
            submissions::authorize(tx, &cx.actor, Draft, id).map_err(|error| error.missing_as(Error::Unprocessable))?;
        review::deposit(tx, &cx.actor, &draft, &settings::handles(cx)?)?;
        submissions::find(tx, &cx.actor, &[Filter::Id(id)])
    })?;
    in_review.map_or(Ok(Reply::empty(StatusCode::CREATED)), |submission| cx.created(submission))
}

fn end_review(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| match (load(cx, Review)?, cx.flag("expunge")?) {
        (submission, true) => deletion::expunge(tx, admin, submission),
        (submission, false) => review::abort(tx, &cx.actor, admin, &submission),
    })?;
    Ok(Reply::no_content())
}
