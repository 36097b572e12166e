//! Workspace items and workflow items: the same submission, before and after it is deposited.

mod conditions;
mod create;
mod file_list;
mod files;
mod licences;
mod lists;
mod patch;
mod stages;

use api::{Context, Route, etag};
use model::{
    Result,
    kind::ItemState::{self, Draft, Review},
};
use store::{
    Tx,
    submission::submissions::{self, Editable, Submission},
};

const ROUTES: &[Route] = &[
    Route::post_streaming("/api/submission/workspaceitems", |cx, body| Box::pin(create::draft(cx, body)))
        .about("Begin a draft")
        .takes(&["owningCollection"])
        .body("Draft")
        .responds("NewDraft"),
    Route::delete("/api/submission/workspaceitems/{id}", stages::discard).about("Discard a draft").gives_nothing(),
    Route::post("/api/workflow/workflowitems", stages::deposit)
        .about("Deposit a draft")
        .body("Uris")
        .responds("Deposit"),
    Route::delete("/api/workflow/workflowitems/{id}", stages::end_review)
        .about("Return a workflow item to its submitter, or delete it")
        .takes(&["expunge"])
        .gives_nothing(),
    Route::get("/api/workflow/workflowitems/{id}/step", |cx| cx.follow(load(cx, Review)?))
        .about("Read the step that a workflow item is at")
        .gives_or_nothing("WorkflowStep"),
    Route::get("/api/submission/workspaceitems", |cx| lists::all(cx, Draft))
        .about("List all drafts")
        .gives_page("workspaceitems", "WorkspaceItem"),
    Route::get("/api/submission/workspaceitems/search/findBySubmitter", |cx| lists::by_submitter(cx, Draft))
        .about("List a submitter's drafts")
        .requires(&["uuid"])
        .gives_page("workspaceitems", "WorkspaceItem"),
    Route::get("/api/submission/workspaceitems/search/item", |cx| lists::by_item(cx, Draft))
        .about("Find the draft of an item")
        .requires(&["uuid"])
        .gives_or_nothing("WorkspaceItem"),
    Route::get("/api/submission/workspaceitems/{id}", |cx| cx.one(load(cx, Draft)?))
        .about("Read a draft")
        .gives("WorkspaceItem"),
    Route::patch_streaming("/api/submission/workspaceitems/{id}", |cx, body| Box::pin(patch::apply(cx, Draft, body)))
        .about("Change a draft's sections")
        .body("Patch")
        .gives("WorkspaceItem"),
    Route::post_streaming("/api/submission/workspaceitems/{id}", |cx, body| Box::pin(files::upload(cx, Draft, body)))
        .about("Add files to a draft")
        .body("File")
        .creates("WorkspaceItem"),
    Route::get("/api/submission/workspaceitems/{id}/collection", |cx| cx.follow(load(cx, Draft)?))
        .about("Read a draft's collection")
        .gives_or_nothing("Collection"),
    Route::get("/api/submission/workspaceitems/{id}/item", |cx| cx.follow(load(cx, Draft)?))
        .about("Read a draft's item")
        .gives_or_nothing("Item"),
    Route::get("/api/submission/workspaceitems/{id}/submissionDefinition", |cx| cx.follow(load(cx, Draft)?))
        .about("Read a draft's submission definition")
        .gives("SubmissionDefinition"),
    Route::get("/api/submission/workspaceitems/{id}/submitter", |cx| cx.follow(load(cx, Draft)?))
        .about("Read a draft's submitter")
        .gives_or_nothing("EPerson"),
    Route::get("/api/workflow/workflowitems", |cx| lists::all(cx, Review))
        .about("List all workflow items, which are the submissions in review")
        .gives_page("workflowitems", "WorkflowItem"),
    Route::get("/api/workflow/workflowitems/search/findBySubmitter", |cx| lists::by_submitter(cx, Review))
        .about("List a submitter's workflow items")
        .requires(&["uuid"])
        .gives_page("workflowitems", "WorkflowItem"),
    Route::get("/api/workflow/workflowitems/search/item", |cx| lists::by_item(cx, Review))
        .about("Find the workflow item of an item")
        .requires(&["uuid"])
        .gives_or_nothing("WorkflowItem"),
    Route::get("/api/workflow/workflowitems/{id}", |cx| cx.one(load(cx, Review)?))
        .about("Read a workflow item")
        .gives("WorkflowItem"),
    Route::patch_streaming("/api/workflow/workflowitems/{id}", |cx, body| Box::pin(patch::apply(cx, Review, body)))
        .about("Change a workflow item's sections")
        .body("Patch")
        .gives("WorkflowItem"),
    Route::post_streaming("/api/workflow/workflowitems/{id}", |cx, body| Box::pin(files::upload(cx, Review, body)))
        .about("Add files to a workflow item")
        .body("File")
        .creates("WorkflowItem"),
    Route::get("/api/workflow/workflowitems/{id}/collection", |cx| cx.follow(load(cx, Review)?))
        .about("Read a workflow item's collection")
        .gives_or_nothing("Collection"),
    Route::get("/api/workflow/workflowitems/{id}/item", |cx| cx.follow(load(cx, Review)?))
        .about("Read a workflow item's item")
        .gives_or_nothing("Item"),
    Route::get("/api/workflow/workflowitems/{id}/submissionDefinition", |cx| cx.follow(load(cx, Review)?))
        .about("Read a workflow item's submission definition")
        .gives("SubmissionDefinition"),
    Route::get("/api/workflow/workflowitems/{id}/submitter", |cx| cx.follow(load(cx, Review)?))
        .about("Read a workflow item's submitter")
        .gives_or_nothing("EPerson"),
];

api::family!(ROUTES);

/// The submission that the path names, if it is at this stage.
fn load(cx: &Context, stage: ItemState) -> Result<Submission> {
    submissions::load(&cx.db, &cx.actor, stage, cx.number()?)
}

/// Runs a change in one transaction with its permission and `If-Match` checks, and gives the changed submission.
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
