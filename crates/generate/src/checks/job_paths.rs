//! Checks that the binary's timer and worker call exactly the routes that run queues of jobs.

use std::collections::BTreeSet;

use super::{binary_sources, captures};
use crate::{
    declarations::Declarations,
    routes::{self, Route},
};

#[test]
fn the_binary_calls_every_queue_of_jobs() {
    let routes = routes::load(&Declarations::load().unwrap()).unwrap();
    let declared: BTreeSet<&str> = routes.iter().filter_map(Route::job_queue).collect();
    let called = captures(r#"system/jobs/([\w/]*run)""#, &binary_sources().concat());
    let called: BTreeSet<&str> = called.iter().map(String::as_str).collect();
    assert_eq!(called, declared, "The binary's list of job paths, on the left, must match the route tables.");
}
