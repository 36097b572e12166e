//! Variables, site files and a key-value store for tests that run outside a host.
//!
//! A variable has its default from the repository's `spin.toml`, and a site file is the one in its `config/`, unless
//! the test sets another. What a test sets holds for its own thread, so tests can run side by side.

use std::{cell::RefCell, collections::BTreeMap, fs, io, path::Path, sync::LazyLock};

use anyhow::{Context, Result, anyhow};

use crate::bindings::fermyon::spin::key_value;

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

static DEFAULTS: LazyLock<Result<BTreeMap<String, String>>> = LazyLock::new(read_defaults);

thread_local! {
    static VARIABLES: RefCell<BTreeMap<String, String>> = RefCell::default();
    static SITE_FILES: RefCell<BTreeMap<String, Vec<u8>>> = RefCell::default();
    static VALUES: RefCell<BTreeMap<String, Vec<u8>>> = RefCell::default();
}

/// Gives a variable a value for the rest of this thread's life.
pub fn set_variable(name: &str, value: &str) {
    VARIABLES.with_borrow_mut(|variables| variables.insert(name.to_owned(), value.to_owned()));
}

/// Gives a file of `config/` other content for the rest of this thread's life. Nothing is written to disk.
pub fn set_site_file(name: &str, content: impl Into<Vec<u8>>) {
    SITE_FILES.with_borrow_mut(|files| files.insert(name.to_owned(), content.into()));
}

pub(crate) fn variable(name: &str) -> Result<String> {
    if let Some(value) = VARIABLES.with_borrow(|variables| variables.get(name).cloned()) {
        return Ok(value);
    }
    let defaults = DEFAULTS.as_ref().map_err(|error| anyhow!("reading spin.toml: {error:#}"))?;
    defaults.get(name).cloned().context("spin.toml gives it no default")
}

pub(crate) fn site_file(name: &str) -> io::Result<Vec<u8>> {
    match SITE_FILES.with_borrow(|files| files.get(name).cloned()) {
        Some(content) => Ok(content),
        None => fs::read(Path::new(REPOSITORY).join("config").join(name)),
    }
}

fn read_defaults() -> Result<BTreeMap<String, String>> {
    let manifest: toml::Table = fs::read_to_string(Path::new(REPOSITORY).join("spin.toml"))?.parse()?;
    let variables = manifest.get("variables").and_then(toml::Value::as_table).context("it has no [variables]")?;
    let mut defaults = BTreeMap::new();
    for (name, declaration) in variables {
        if let Some(default) = declaration.get("default").and_then(toml::Value::as_str) {
            defaults.insert(name.clone(), default.to_owned());
        }
    }
    Ok(defaults)
}

/// A key-value store that lasts as long as its thread. It has the methods of the host's.
pub(crate) struct KeyValueStore;

impl KeyValueStore {
    pub fn open(_label: &str) -> Result<Self, key_value::Error> {
        Ok(Self)
    }

    pub fn get(&self, key: &str) -> Result<Option<Vec<u8>>, key_value::Error> {
        Ok(VALUES.with_borrow(|values| values.get(key).cloned()))
    }

    pub fn set(&self, key: &str, value: &[u8]) -> Result<(), key_value::Error> {
        VALUES.with_borrow_mut(|values| values.insert(key.to_owned(), value.to_owned()));
        Ok(())
    }

    pub fn exists(&self, key: &str) -> Result<bool, key_value::Error> {
        Ok(self.get(key)?.is_some())
    }

    pub fn delete(&self, key: &str) -> Result<(), key_value::Error> {
        VALUES.with_borrow_mut(|values| values.remove(key));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{site_files, variables};

    #[test]
    fn a_variable_has_its_default_except_on_the_thread_that_sets_it() {
        set_variable("site_name", "Ours");
        assert_eq!(variables::required::<String>("site_name").unwrap(), "Ours");
        let elsewhere = std::thread::spawn(|| variables::required::<String>("site_name")).join().unwrap();
        assert_eq!(elsewhere.unwrap(), "Carrel");
        assert!(variables::optional("never_declared").is_err());
    }

    #[test]
    fn a_site_file_is_the_repositorys_until_it_is_set() {
        assert!(site_files::read("licence.txt").unwrap().is_some());
        assert_eq!(site_files::read("missing.txt").unwrap(), None);
        set_site_file("licence.txt", "Ours");
        assert_eq!(site_files::read("licence.txt").unwrap().unwrap(), "Ours");
    }
}
