//! Feeds the parsers that Carrel has of its own. `scripts/fuzz` runs it.
//!
//! The variable `FUZZ_TARGET` names a target. A target gives each input to all of its parsers.

#![no_main]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a panic is how a fault is reported to the fuzzer")]

mod citation;
mod config;
mod csv;
mod json;
mod private;
mod request;
mod search;
mod xml;

use std::sync::LazyLock;

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| match std::env::var("FUZZ_TARGET").as_deref() {
    Ok("citation") => citation::feed,
    Ok("config") => config::feed,
    Ok("csv") => csv::feed,
    Ok("json") => json::feed,
    Ok("request") => request::feed,
    Ok("search") => search::feed,
    Ok("xml") => xml::feed,
    _ => panic!("FUZZ_TARGET must be the name of a folder in fuzz/seeds"),
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| TARGET(input));

/// Most inputs are refused, which is no fault. But an error that would be answered with 500 is one.
fn unless_refused<T>(outcome: model::Result<T>) -> Option<T> {
    match outcome {
        Ok(value) => Some(value),
        Err(model::Error::Internal(cause)) => panic!("an internal error: {cause:?}"),
        Err(_) => None,
    }
}

/// For a call that only must not panic or hang. The compiler may not leave it out.
fn survives<T>(outcome: T) {
    std::hint::black_box(outcome);
}
