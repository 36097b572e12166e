//! Reviewers' tasks, and the workflows that they come from. Workflow items are in the `submission` component.

mod definitions;
mod tasks;

use api::Route;

const POOLED: bool = false;
const CLAIMED: bool = true;

const ROUTES: &[Route] = &[
    Route::unsupported("/api/workflow/pooltasks"),
    Route::get("/api/workflow/pooltasks/search/findByUser", |cx| tasks::of_person(cx, POOLED)).takes("uuid!"),
    Route::get("/api/workflow/pooltasks/search/findByItem", |cx| tasks::own_on_item(cx, POOLED)).takes("uuid!"),
    Route::get("/api/workflow/pooltasks/search/findAllByItem", |cx| tasks::all_on_item(cx, POOLED)).takes("uuid!"),
    Route::get("/api/workflow/pooltasks/{id}", |cx| cx.one(tasks::load(cx, POOLED)?)),
    Route::get("/api/workflow/pooltasks/{id}/step", |cx| cx.follow(tasks::load(cx, POOLED)?)),
    Route::get("/api/workflow/pooltasks/{id}/action", |cx| cx.follow(tasks::load(cx, POOLED)?)),
    Route::get("/api/workflow/pooltasks/{id}/workflowitem", |cx| cx.follow(tasks::load(cx, POOLED)?)),
    Route::get("/api/workflow/pooltasks/{id}/eperson", |cx| cx.follow(tasks::load(cx, POOLED)?)),
    Route::get("/api/workflow/pooltasks/{id}/group", |cx| cx.follow(tasks::load(cx, POOLED)?)),
    Route::post("/api/workflow/claimedtasks", tasks::claim).about("Claim a pool task").body("Uris"),
    Route::post("/api/workflow/claimedtasks/{id}", tasks::decide).about("Decide").body("Decision").gives("Nothing"),
    Route::delete("/api/workflow/claimedtasks/{id}", tasks::return_to_pool).about("Return the task to its pool"),
    Route::get("/api/workflow/claimedtasks/search/findByUser", |cx| tasks::of_person(cx, CLAIMED)).takes("uuid!"),
    Route::get("/api/workflow/claimedtasks/search/findByItem", |cx| tasks::own_on_item(cx, CLAIMED)).takes("uuid!"),
    Route::get("/api/workflow/claimedtasks/search/findAllByItem", |cx| tasks::all_on_item(cx, CLAIMED)).takes("uuid!"),
    Route::get("/api/workflow/claimedtasks/{id}", |cx| cx.one(tasks::load(cx, CLAIMED)?)),
    Route::get("/api/workflow/claimedtasks/{id}/step", |cx| cx.follow(tasks::load(cx, CLAIMED)?)),
    Route::get("/api/workflow/claimedtasks/{id}/action", |cx| cx.follow(tasks::load(cx, CLAIMED)?)),
    Route::get("/api/workflow/claimedtasks/{id}/workflowitem", |cx| cx.follow(tasks::load(cx, CLAIMED)?)),
    Route::get("/api/workflow/claimedtasks/{id}/owner", |cx| cx.follow(tasks::load(cx, CLAIMED)?)),
    Route::get("/api/config/workflowdefinitions", definitions::list),
    Route::get("/api/config/workflowdefinitions/search/findByCollection", definitions::of_collection).takes("uuid!"),
    Route::get("/api/config/workflowdefinitions/{id}", |cx| cx.one(definitions::workflow(cx)?)),
    Route::get("/api/config/workflowdefinitions/{id}/collections", |cx| cx.follow(definitions::workflow(cx)?)),
    Route::get("/api/config/workflowdefinitions/{id}/steps", |cx| cx.follow(definitions::workflow(cx)?)),
    Route::unsupported("/api/config/workflowsteps"),
    Route::get("/api/config/workflowsteps/{id}", |cx| cx.one(definitions::step(cx)?)),
    Route::get("/api/config/workflowsteps/{id}/workflowactions", |cx| cx.follow(definitions::step(cx)?)),
    Route::unsupported("/api/config/workflowactions"),
    Route::get("/api/config/workflowactions/{id}", definitions::action),
];

api::component!(ROUTES);
