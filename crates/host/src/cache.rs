//! Compiled components, in a folder that every state folder shares.
//! They are mapped and not read, so a start is quick and only the code that runs takes memory.

use std::{
    env,
    fs::{self, File},
    hash::{DefaultHasher, Hash, Hasher},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Mutex, Once},
    time::Duration,
};

use anyhow::Result;
use wasmtime::{Engine, component::Component};

use crate::{Binary, heap};

const EXTENSION: &str = "cwasm";
/// Another release on this machine may still use an older entry.
const KEEP_OTHERS: Duration = Duration::from_secs(30 * 24 * 3600);

static COMPILING: Once = Once::new();
/// One component keeps the cores busy, and all at once would take over a gigabyte.
static COMPILER: Mutex<()> = Mutex::new(());
static NO_CACHE: Once = Once::new();

pub fn load(engine: &Engine, binary: &Binary) -> Result<Component> {
    let Some(folder) = folder() else { return alone(|| Component::new(engine, &binary.bytes)) };
    let mut hasher = DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut hasher);
    let path = folder.join(format!("{:032x}-{:016x}.{EXTENSION}", binary.digest, hasher.finish()));
    // SAFETY: the folder is this user's own, and an entry is whole before it has its name and never changes after.
    let mapped = || unsafe { Component::deserialize_file(engine, &path) };
    if let Ok(component) = mapped() {
        return Ok(component);
    }
    // Of servers that start together, one compiles and the others wait for it.
    let _turn = fs::create_dir_all(&folder).and_then(|()| lock(&path.with_extension("lock")));
    if let Ok(component) = mapped() {
        return Ok(component);
    }
    COMPILING.call_once(|| {
        eprintln!("Compiling the components. Later starts will be quick.");
        remove_old_entries(&folder);
    });
    let compiled = alone(|| engine.precompile_component(&binary.bytes))?;
    if let Err(error) = store(&folder, &path, &compiled) {
        NO_CACHE.call_once(|| eprintln!("Starts will be slow: no cache in {}: {error}", folder.display()));
    }
    // SAFETY: this engine has just made these bytes.
    Ok(mapped().or_else(|_| unsafe { Component::deserialize(engine, &compiled) })?)
}

fn alone<T>(compile: impl FnOnce() -> wasmtime::Result<T>) -> Result<T> {
    let _turn = COMPILER.lock();
    let compiled = compile();
    heap::give_back();
    Ok(compiled?)
}

fn folder() -> Option<PathBuf> {
    let in_home = || env::home_dir().map(|home| home.join(".cache"));
    Some(env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(in_home)?.join("carrel"))
}

fn lock(path: &Path) -> io::Result<File> {
    let file = File::create(path)?;
    file.lock().map(|()| file)
}

fn store(folder: &Path, path: &Path, compiled: &[u8]) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(compiled)?;
    file.as_file().sync_all()?;
    Ok(file.persist(path).map(drop)?)
}

fn remove_old_entries(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|about| about.modified()).ok().and_then(|at| at.elapsed().ok());
        if age > Some(KEEP_OTHERS) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
