//! Runs slow work in bounded steps, whenever a timer calls, and shows it as scripts and processes.

mod csv_export;
mod csv_import;
mod datacite;
mod mail;
mod processes;
mod scheduler;
mod scripts;
mod steps;

use api::{Context, Reply, Route, hal::Resource};
use model::Result;
use store::{
    commit::refresh,
    files::blobs,
    jobs::{self, Queue},
    search,
    trash::{self, Retention},
};

const ROUTES: &[Route] = &[
    Route::get("/api/system/jobs", count_waiting).about("Count the jobs that wait").gives("Jobs"),
    Route::post_streaming("/api/system/jobs/run", |cx, _| Box::pin(run(cx)))
        .about("Take some steps of the general queue's jobs")
        .responds("JobSteps")
        .without_csrf(),
    Route::get_streaming("/api/system/jobs/all", |cx, _| Box::pin(scheduler::run_all(cx)))
        .about("Run every queue for a while, for a scheduler that has the jobs' secret")
        .takes(&["secret"])
        .responds("StepsOfQueues"),
    Route::post("/api/system/jobs/retry", retry).about("Try the failed jobs again").gives_nothing(),
    Route::get("/api/system/scripts", scripts::list)
        .about("List the scripts that you may run")
        .gives_page("scripts", "Script"),
    Route::get("/api/system/scripts/{id}", scripts::read).about("Read a script's description").gives("Script"),
    Route::post_streaming("/api/system/scripts/{id}/processes", |cx, body| Box::pin(scripts::start(cx, body)))
        .about("Start a script")
        .body("Script")
        .responds("StartedProcess"),
    Route::get("/api/system/processes", processes::list)
        .about("List the processes, which are the runs of scripts")
        .gives_page("processes", "Process"),
    Route::get("/api/system/processes/search/byProperty", processes::by_property)
        .about("Search for processes")
        .takes(&["userId", "scriptName", "processStatus"])
        .gives_page("processes", "Process"),
    Route::get("/api/system/processes/search/own", processes::own)
        .about("List the processes that you started")
        .gives_page("processes", "Process"),
    Route::get("/api/system/processes/{id}", |cx| cx.one(processes::load(cx)?))
        .about("Read a process")
        .gives("Process"),
    Route::delete("/api/system/processes/{id}", processes::delete)
        .about("Delete a process with its files")
        .gives_nothing(),
    Route::get("/api/system/processes/{id}/output", |cx| cx.follow(processes::load(cx)?))
        .about("Read the record of a process's log")
        .gives_or_nothing("Bitstream"),
    Route::get("/api/system/processes/{id}/filetypes", |cx| cx.follow(processes::load(cx)?))
        .about("List the types of a process's files")
        .gives("ProcessFileTypes"),
    Route::get("/api/system/processes/{id}/files", |cx| cx.follow(processes::load(cx)?))
        .about("List a process's files")
        .gives_page("files", "Bitstream"),
    Route::get("/api/system/processes/{id}/files/{type}", processes::file_of_type)
        .about("Read the record of a process's file of one type")
        .gives("Bitstream"),
];

api::family!(ROUTES);

fn count_waiting(cx: &Context) -> Result<Reply> {
    let kinds = jobs::summaries(&cx.db, cx.actor.require_site_admin()?)?;
    Ok(Reply::hal(Resource::of_type("jobs", cx.url("system/jobs")).field("kinds", kinds).into_json()))
}

fn retry(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| jobs::retry(tx, admin))?;
    Ok(Reply::no_content())
}

fn retention() -> Result<Retention> {
    api::settings::variable("trash_days").map(Retention::days)
}

/// Adds the jobs that have become due, and takes some steps of the general queue.
async fn run(cx: &Context<'_>) -> Result<Reply> {
    let add_due_jobs = || {
        trash::expiry::schedule(&cx.db, retention()?)?;
        blobs::schedule_removals(&cx.db)?;
        search::index::schedule_rewrite(&cx.db)?;
        search::known_words::schedule(&cx.db)?;
        datacite::schedule(cx)?;
        refresh::schedule_refreshes(&cx.db)
    };
    api::jobs::run(cx, Queue::General, add_due_jobs, async |job| steps::take(cx, job).await).await
}
