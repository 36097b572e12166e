//! Sets up Wasmtime, and compiles and links the components.

use std::{
    sync::{Arc, OnceLock},
    thread,
    time::Duration,
};

use anyhow::{Result, anyhow};
use tokio::task::block_in_place;
use wasmtime::{Config, Engine, OptLevel, RegallocAlgorithm, component::Linker};
use wasmtime_wasi_http::p3::bindings::ServicePre;

use crate::{
    Binary, Compilation, cache,
    imports::{self, Guest},
};

/// How long a guest computes before others get its thread.
const TIME_SLICE: Duration = Duration::from_millis(5);

/// A component, which is compiled and linked the first time that it is needed.
pub struct Component {
    binary: Binary,
    linker: Arc<Linker<Guest>>,
    linked: OnceLock<Result<ServicePre<Guest>>>,
}

impl Component {
    /// Its id in the manifest.
    pub fn id(&self) -> &'static str {
        self.binary.id
    }

    /// The component in the form from which instances are made. The first call may take seconds.
    pub fn linked(&self) -> Result<&ServicePre<Guest>> {
        let linked = match self.linked.get() {
            Some(linked) => linked,
            None => block_in_place(|| self.linked.get_or_init(|| self.link())),
        };
        linked.as_ref().map_err(|error| anyhow!("loading the component {}: {error:#}", self.id()))
    }

    fn link(&self) -> Result<ServicePre<Guest>> {
        let compiled = cache::load(self.linker.engine(), &self.binary.contents()?)?;
        Ok(ServicePre::new(self.linker.instantiate_pre(&compiled)?)?)
    }
}

/// Makes a component of each binary. Unless the compilation is quick, all are linked when this returns.
pub fn prepare(binaries: Vec<Binary>, compilation: Compilation) -> Result<Vec<Arc<Component>>> {
    let engine = Engine::new(&config(compilation))?;
    let linker = Arc::new(imports::linker(&engine)?);
    thread::spawn(move || {
        loop {
            thread::sleep(TIME_SLICE);
            engine.increment_epoch();
        }
    });

    let mut components = Vec::new();
    for binary in binaries {
        components.push(Arc::new(Component { binary, linker: linker.clone(), linked: OnceLock::new() }));
    }
    if compilation == Compilation::Optimized {
        link_all(&components)?;
    }
    Ok(components)
}

fn config(compilation: Compilation) -> Config {
    let mut config = Config::new();
    config.wasm_component_model_async(true);
    config.epoch_interruption(true);
    // Tables for unwinding and for addresses serve only debuggers, and would be read at each start.
    config.native_unwind_info(false);
    config.generate_address_map(false);
    if compilation == Compilation::Quick {
        config.cranelift_opt_level(OptLevel::None);
        config.cranelift_regalloc_algorithm(RegallocAlgorithm::SinglePass);
    }
    config
}

fn link_all(components: &[Arc<Component>]) -> Result<()> {
    thread::scope(|scope| {
        let threads: Vec<_> = components.iter().map(|component| scope.spawn(|| component.linked())).collect();
        for thread in threads {
            // A panic has printed its own message.
            thread.join().map_err(|_| anyhow!("the compiler failed"))??;
        }
        Ok(())
    })
}
