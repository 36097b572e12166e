//! Runs slow work in bounded steps, whenever a timer calls, and shows it as scripts and processes.

mod datacite;
mod mail;
mod processes;
mod scripts;
mod sheets;
mod steps;

use api::{Context, Reply, Route, hal::Resource};
use model::Result;
use store::{
    commit::refresh,
    files::blobs,
    jobs::{self, Queue},
    search,
};

const ROUTES: &[Route] = &[
    Route::get("/api/system/jobs", summarise).about("Count the jobs that wait").gives("Resource"),
    Route::post_streaming("/api/system/jobs/run", |cx, _| Box::pin(run(cx)))
        .about("Take some steps of this queue's jobs")
        .gives("Json")
        .without_csrf(),
    Route::post("/api/system/jobs/retry", retry).about("Try the jobs that failed again").gives("Nothing"),
    Route::get("/api/system/scripts", scripts::list),
    Route::get("/api/system/scripts/{id}", scripts::read),
    Route::post_streaming("/api/system/scripts/{id}/processes", |cx, body| Box::pin(scripts::start(cx, body)))
        .about("Start the script")
        .body("Script"),
    Route::get("/api/system/processes", processes::list),
    Route::get("/api/system/processes/search/byProperty", processes::by_property)
        .takes("userId scriptName processStatus"),
    Route::get("/api/system/processes/search/own", processes::own),
    Route::get("/api/system/processes/{id}", |cx| cx.one(processes::load(cx)?)),
    Route::delete("/api/system/processes/{id}", processes::delete),
    Route::get("/api/system/processes/{id}/output", |cx| cx.follow(processes::load(cx)?)),
    Route::get("/api/system/processes/{id}/filetypes", |cx| cx.follow(processes::load(cx)?)),
    Route::get("/api/system/processes/{id}/files", |cx| cx.follow(processes::load(cx)?)),
    Route::get("/api/system/processes/{id}/files/{type}", processes::file_of_type),
];

api::component!(ROUTES);

fn summarise(cx: &Context) -> Result<Reply> {
    let kinds = jobs::summaries(&cx.db, cx.actor.require_site_admin()?)?;
    Ok(Reply::hal(Resource::of_type("jobs", cx.url("system/jobs")).field("kinds", kinds).into_json()))
}

fn retry(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| jobs::retry(tx, admin)).map(|()| Reply::no_content())
}

async fn run(cx: &Context<'_>) -> Result<Reply> {
    let plan = || {
        blobs::schedule_removals(&cx.db)?;
        search::index::schedule_rewrite(&cx.db)?;
        refresh::schedule_refreshes(&cx.db)
    };
    api::jobs::run(cx, Queue::General, plan, async |job| steps::take(cx, job).await).await
}
