//! Sets up Wasmtime, and links the components.

use std::{thread, time::Duration};

use anyhow::{Context, Result, anyhow};
use wasmtime::{Config, Engine};
use wasmtime_wasi_http::p3::bindings::ServicePre;

use crate::{
    Binary, cache,
    imports::{self, Guest},
};

/// How long a guest computes before others get its thread.
const TIME_SLICE: Duration = Duration::from_millis(5);

/// Each binary, compiled and linked, in order.
pub fn prepare(binaries: &[&Binary]) -> Result<Vec<ServicePre<Guest>>> {
    let mut config = Config::new();
    // Tables for unwinding and for addresses serve only debuggers, and would be read at each start.
    config
        .wasm_component_model_async(true)
        .epoch_interruption(true)
        .native_unwind_info(false)
        .generate_address_map(false);
    let engine = Engine::new(&config)?;
    let linker = imports::linker(&engine)?;
    let ticking = engine.clone();
    thread::spawn(move || {
        loop {
            thread::sleep(TIME_SLICE);
            ticking.increment_epoch();
        }
    });
    let link = |binary| -> Result<_> { Ok(ServicePre::new(linker.instantiate_pre(&cache::load(&engine, binary)?)?)?) };
    thread::scope(|scope| {
        let started: Vec<_> = binaries.iter().map(|binary| (binary.id, scope.spawn(|| link(*binary)))).collect();
        let finished = started.into_iter().map(|(id, compiling)| {
            let outcome = compiling.join().map_err(|_| anyhow!("the compiler failed"))?;
            outcome.with_context(|| format!("loading the component {id}"))
        });
        finished.collect()
    })
}
