//! Runs a Spin application in Wasmtime, with just the Spin interfaces that Carrel imports.
//!
//! It knows nothing of repositories. The binary describes its application in an [`Application`], and calls [`serve`].

mod admission;
mod application;
mod cache;
mod connections;
mod deadline;
mod engine;
mod exchange;
mod heap;
mod imports;
mod instances;
mod limits;
mod log;
mod manifest;
mod metrics;
mod options;
mod precompiled;
mod request_body;
mod runtime_config;
mod server;
mod start;
#[cfg(test)]
mod testing;
mod timer;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use crate::{
    application::{Application, Binary, Compilation, Jobs, Source},
    log::report_failure,
    options::Options,
    start::{precompile, serve},
};

/// Locks a mutex even if a thread has panicked while holding it, so that one panic does not stop every request.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
