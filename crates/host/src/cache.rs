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

use crate::{application::Contents, heap, lock, log};

const EXTENSION: &str = "cwasm";
/// How long an entry is kept. Another release on this machine may still use one that this release does not.
const MAX_AGE: Duration = Duration::from_secs(30 * 24 * 3600);

static FIRST_COMPILATION: Once = Once::new();
static FIRST_FAILURE_TO_STORE: Once = Once::new();
/// One component keeps the cores busy, and all at once would take over a gigabyte.
static COMPILER: Mutex<()> = Mutex::new(());

/// The component's machine code from the cache. If it is not there, it is compiled and stored.
pub fn load(engine: &Engine, contents: &Contents) -> Result<Component> {
    let Some(folder) = folder() else {
        return one_at_a_time(|| Component::new(engine, &contents.bytes));
    };
    let path = folder.join(entry_name(engine, contents));
    // An entry that is absent or damaged is dealt with below.
    if let Ok(component) = map(engine, &path) {
        return Ok(component);
    }

    // Of servers that start together, one compiles and the others wait for it.
    let entry_lock = lock_entry(&folder, &path);
    if let Err(error) = &entry_lock {
        log::debug!("cannot lock {}, so other servers may compile it too: {error}", path.display());
    }
    match map(engine, &path) {
        Ok(component) => return Ok(component),
        Err(error) if path.exists() => log::warn!("{} is damaged, and will be replaced: {error:#}", path.display()),
        Err(_) => {}
    }

    FIRST_COMPILATION.call_once(|| {
        log::info!("Compiling the components. Later starts will be quick.");
        if let Err(error) = remove_old_entries(&folder) {
            log::debug!("cannot remove old entries from {}: {error}", folder.display());
        }
    });
    let compiled = one_at_a_time(|| engine.precompile_component(&contents.bytes))?;
    match store(&folder, &path, &compiled).and_then(|()| map(engine, &path)) {
        Ok(component) => Ok(component),
        Err(error) => {
            FIRST_FAILURE_TO_STORE.call_once(|| {
                log::warn!("Starts will be slow: no cache in {}: {error}", folder.display());
            });
            #[expect(unsafe_code, reason = "Wasmtime cannot check machine code")]
            // SAFETY: this engine has just made these bytes.
            Ok(unsafe { Component::deserialize(engine, &compiled) }?)
        }
    }
}

fn folder() -> Option<PathBuf> {
    let caches = match env::var_os("XDG_CACHE_HOME") {
        Some(caches) => PathBuf::from(caches),
        None => env::home_dir()?.join(".cache"),
    };
    Some(caches.join("carrel"))
}

/// Machine code depends on the component, and on Wasmtime's version and settings.
fn entry_name(engine: &Engine, contents: &Contents) -> String {
    let mut hasher = DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut hasher);
    format!("{:032x}-{:016x}.{EXTENSION}", contents.digest, hasher.finish())
}

#[expect(unsafe_code, reason = "Wasmtime cannot check machine code")]
fn map(engine: &Engine, path: &Path) -> Result<Component> {
    // SAFETY: the folder is this user's own, and an entry is whole before it has its name and never changes after.
    Ok(unsafe { Component::deserialize_file(engine, path) }?)
}

fn one_at_a_time<T>(compile: impl FnOnce() -> wasmtime::Result<T>) -> Result<T> {
    let _compiler = lock(&COMPILER);
    let compiled = compile();
    heap::release_free_memory();
    Ok(compiled?)
}

/// Keeps other processes from compiling this entry until the file is closed.
fn lock_entry(folder: &Path, path: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::create(path.with_extension("lock"))?;
    file.lock()?;
    Ok(file)
}

fn store(folder: &Path, path: &Path, compiled: &[u8]) -> Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(compiled)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

fn remove_old_entries(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Err(error) = remove_if_old(&path) {
            log::debug!("cannot remove {} if it is old: {error}", path.display());
        }
    }
    Ok(())
}

fn remove_if_old(path: &Path) -> io::Result<()> {
    let modified = fs::symlink_metadata(path)?.modified()?;
    // A time in the future has no age, and is not old.
    if modified.elapsed().is_ok_and(|age| age > MAX_AGE) {
        fs::remove_file(path)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn only_entries_past_the_age_limit_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let day = Duration::from_secs(24 * 3600);
        let now = SystemTime::now();
        for (name, modified) in [("old", now - 31 * day), ("recent", now - 29 * day), ("future", now + day)] {
            File::create(folder.path().join(name)).unwrap().set_modified(modified).unwrap();
        }
        remove_old_entries(folder.path()).unwrap();
        assert!(!folder.path().join("old").exists());
        assert!(folder.path().join("recent").exists());
        assert!(folder.path().join("future").exists());
    }
}
