//! Reviewers' tasks, and the workflows that they come from. Workflow items are in the `submission` component.

mod definitions;
mod tasks;

use api::Route;
use store::submission::submissions::TaskState::{Claimed, Pooled};

const ROUTES: &[Route] = &[
    Route::unsupported("/api/workflow/pooltasks"),
    Route::get("/api/workflow/pooltasks/search/findByUser", |cx| tasks::of_person(cx, Pooled))
        .about("List the tasks that a person may claim")
        .requires(&["uuid"])
        .gives_page("pooltasks", "PoolTask"),
    Route::get("/api/workflow/pooltasks/search/findByItem", |cx| tasks::own_on_item(cx, Pooled))
        .about("Find the task on an item that you may claim")
        .requires(&["uuid"])
        .gives_or_nothing("PoolTask"),
    Route::get("/api/workflow/pooltasks/search/findAllByItem", |cx| tasks::all_on_item(cx, Pooled))
        .about("List all pool tasks on an item")
        .requires(&["uuid"])
        .gives_page("pooltasks", "PoolTask"),
    Route::get("/api/workflow/pooltasks/{id}", |cx| cx.one(tasks::load(cx, Pooled)?))
        .about("Read a pool task")
        .gives("PoolTask"),
    Route::get("/api/workflow/pooltasks/{id}/step", |cx| cx.follow(tasks::load(cx, Pooled)?))
        .about("Read a pool task's step")
        .gives_or_nothing("WorkflowStep"),
    Route::get("/api/workflow/pooltasks/{id}/action", |cx| cx.follow(tasks::load(cx, Pooled)?))
        .about("Read the action that claims a pool task")
        .gives("WorkflowAction"),
    Route::get("/api/workflow/pooltasks/{id}/workflowitem", |cx| cx.follow(tasks::load(cx, Pooled)?))
        .about("Read a pool task's workflow item")
        .gives("WorkflowItem"),
    Route::get("/api/workflow/pooltasks/{id}/eperson", |cx| cx.follow(tasks::load(cx, Pooled)?))
        .about("Answer with nothing, since a pool task is always for a group")
        .gives_nothing(),
    Route::get("/api/workflow/pooltasks/{id}/group", |cx| cx.follow(tasks::load(cx, Pooled)?))
        .about("Read the group that may claim a pool task")
        .gives_or_nothing("Group"),
    Route::post("/api/workflow/claimedtasks", tasks::claim)
        .about("Claim a pool task")
        .body("Uris")
        .creates("ClaimedTask"),
    Route::post("/api/workflow/claimedtasks/{id}", tasks::decide)
        .about("Approve or reject the submission, or return the task to its pool")
        .body("Decision")
        .gives_nothing(),
    Route::delete("/api/workflow/claimedtasks/{id}", tasks::return_to_pool)
        .about("Return a task to its pool")
        .gives_nothing(),
    Route::get("/api/workflow/claimedtasks/search/findByUser", |cx| tasks::of_person(cx, Claimed))
        .about("List the tasks that a person has claimed")
        .requires(&["uuid"])
        .gives_page("claimedtasks", "ClaimedTask"),
    Route::get("/api/workflow/claimedtasks/search/findByItem", |cx| tasks::own_on_item(cx, Claimed))
        .about("Find the task on an item that you have claimed")
        .requires(&["uuid"])
        .gives_or_nothing("ClaimedTask"),
    Route::get("/api/workflow/claimedtasks/search/findAllByItem", |cx| tasks::all_on_item(cx, Claimed))
        .about("List all claimed tasks on an item")
        .requires(&["uuid"])
        .gives_page("claimedtasks", "ClaimedTask"),
    Route::get("/api/workflow/claimedtasks/{id}", |cx| cx.one(tasks::load(cx, Claimed)?))
        .about("Read a claimed task")
        .gives("ClaimedTask"),
    Route::get("/api/workflow/claimedtasks/{id}/step", |cx| cx.follow(tasks::load(cx, Claimed)?))
        .about("Read a claimed task's step")
        .gives_or_nothing("WorkflowStep"),
    Route::get("/api/workflow/claimedtasks/{id}/action", |cx| cx.follow(tasks::load(cx, Claimed)?))
        .about("Read the decisions that a claimed task offers")
        .gives_or_nothing("WorkflowAction"),
    Route::get("/api/workflow/claimedtasks/{id}/workflowitem", |cx| cx.follow(tasks::load(cx, Claimed)?))
        .about("Read a claimed task's workflow item")
        .gives("WorkflowItem"),
    Route::get("/api/workflow/claimedtasks/{id}/owner", |cx| cx.follow(tasks::load(cx, Claimed)?))
        .about("Read the person who claimed a task")
        .gives_or_nothing("EPerson"),
    Route::get("/api/config/workflowdefinitions", definitions::list)
        .about("List the workflows")
        .gives_page("workflowdefinitions", "WorkflowDefinition"),
    Route::get("/api/config/workflowdefinitions/search/findByCollection", definitions::of_collection)
        .about("Find a collection's workflow")
        .requires(&["uuid"])
        .gives("WorkflowDefinition"),
    Route::get("/api/config/workflowdefinitions/{id}", |cx| cx.one(definitions::workflow(cx)?))
        .about("Read a workflow")
        .gives("WorkflowDefinition"),
    Route::get("/api/config/workflowdefinitions/{id}/collections", |cx| cx.follow(definitions::workflow(cx)?))
        .about("List the collections that name a workflow")
        .gives_page("collections", "Collection"),
    Route::get("/api/config/workflowdefinitions/{id}/steps", |cx| cx.follow(definitions::workflow(cx)?))
        .about("List a workflow's steps")
        .gives_page("steps", "WorkflowStep"),
    Route::unsupported("/api/config/workflowsteps"),
    Route::get("/api/config/workflowsteps/{id}", |cx| cx.one(definitions::step(cx)?))
        .about("Read a step of a workflow")
        .gives("WorkflowStep"),
    Route::get("/api/config/workflowsteps/{id}/workflowactions", |cx| cx.follow(definitions::step(cx)?))
        .about("List a step's actions")
        .gives_page("workflowactions", "WorkflowAction"),
    Route::unsupported("/api/config/workflowactions"),
    Route::get("/api/config/workflowactions/{id}", definitions::action)
        .about("Read an action of a workflow")
        .gives("WorkflowAction"),
];

api::family!(ROUTES);
