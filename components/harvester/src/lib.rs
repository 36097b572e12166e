//! Harvests collections over OAI-PMH, a page or a file in each step.
//!
//! Only this component may call any host. `fetch` holds it to those that the operator has listed.

mod download;
mod fetch;
mod files;
mod harvest;
mod ping;
mod queue;
mod replies;
mod source;

use api::Route;

const ROUTES: &[Route] = &[Route::post_streaming("/api/system/jobs/harvests/run", |cx, _| Box::pin(queue::run(cx)))
    .about("Take some steps of the harvests")
    .responds("JobSteps")
    .without_csrf()];

api::family!(ROUTES);
