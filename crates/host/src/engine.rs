//! Sets up Wasmtime, and compiles and links the components.

use std::{
    path::Path,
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
    log,
    precompiled::{self, MappedCode, Precompiled},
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
    match precompiled_components(&binaries) {
        Ok(Some(components)) => return Ok(components),
        Ok(None) => {}
        Err(error) => log::warn!("The machine code in this program cannot be used, so it is compiled anew: {error:#}"),
    }
    let engine = Engine::new(&config(compilation))?;
    let linker = Arc::new(imports::linker(&engine)?);
    count_time_slices(engine);

    let mut components = Vec::new();
    for binary in binaries {
        components.push(Arc::new(Component { binary, linker: linker.clone(), linked: OnceLock::new() }));
    }
    if compilation == Compilation::Optimized {
        link_all(&components)?;
    }
    Ok(components)
}

/// The components, if this program carries machine code for all of them.
fn precompiled_components(binaries: &[Binary]) -> Result<Option<Vec<Arc<Component>>>> {
    let Some(precompiled) = Precompiled::of_this_program()? else { return Ok(None) };
    let engine = Engine::new(config(Compilation::Optimized).with_custom_code_memory(Some(Arc::new(MappedCode))))?;
    let linker = Arc::new(imports::linker(&engine)?);
    let mut components = Vec::new();
    for binary in binaries {
        let Some(compiled) = precompiled.load(&engine, binary)? else { return Ok(None) };
        let linked = OnceLock::from(Ok(ServicePre::new(linker.instantiate_pre(&compiled)?)?));
        components.push(Arc::new(Component { binary: binary.clone(), linker: linker.clone(), linked }));
    }
    count_time_slices(engine);
    Ok(Some(components))
}

/// Writes a copy of this program that carries the components' machine code.
///
/// The code is for this kind of machine, but not only for this processor. On x86-64 it needs AVX2 and its contemporaries.
pub fn precompile(binaries: &[Binary], destination: &Path) -> Result<()> {
    let mut config = config(Compilation::Optimized);
    // Naming a target keeps Wasmtime from using all that this processor can do.
    config.target(&target_lexicon::HOST.to_string())?;
    if cfg!(target_arch = "x86_64") {
        #[expect(unsafe_code, reason = "a flag could make code that the processor cannot run")]
        // SAFETY: Wasmtime checks the processor against the flags whenever it loads the code.
        unsafe {
            config.cranelift_flag_enable("x86-64-v3");
        }
    }
    precompiled::write_program(&Engine::new(&config)?, binaries, destination)
}

fn count_time_slices(engine: Engine) {
    thread::spawn(move || {
        loop {
            thread::sleep(TIME_SLICE);
            engine.increment_epoch();
        }
    });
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
