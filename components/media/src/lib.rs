//! Makes thumbnails and extracts texts for search.
//!
//! It parses strangers' files, so it has its own instances and its own queue of jobs.

mod pdf;
mod queue;
mod right_to_left;
mod text;
mod thumbnail;
mod watchdog;

use api::Route;

const ROUTES: &[Route] = &[Route::post_streaming("/api/system/jobs/media/run", |cx, _| Box::pin(queue::run(cx)))
    .about("Make some thumbnails, and extract some texts")
    .responds("JobSteps")
    .without_csrf()];

api::family!(ROUTES);
