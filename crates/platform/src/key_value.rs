//! Spin's key-value store.

use anyhow::{Context, Result};

use crate::bindings::fermyon::spin::key_value::Error;
#[cfg(target_family = "wasm")]
use crate::bindings::fermyon::spin::key_value::Store;
#[cfg(not(target_family = "wasm"))]
use crate::testing::KeyValueStore as Store;

/// The key-value store cannot be reached, or is failing.
#[derive(Debug)]
pub struct Failure(Error);

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Failure {}

/// The site's key-value store. Every error of its methods holds a [`Failure`].
pub struct KeyValue(Store);

impl KeyValue {
    /// Opens the `default` store, the only one that a bare `spin up` has.
    pub fn open() -> Result<Self> {
        Store::open("default").map(Self).map_err(Failure).context("opening the key-value store")
    }

    /// The value under `key`, or `None` if there is none.
    pub fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.0.get(key).map_err(Failure).context("reading from the key-value store")
    }

    /// Stores `value` under `key`, in place of any that was there.
    pub fn set(&self, key: &str, value: &[u8]) -> Result<()> {
        self.0.set(key, value).map_err(Failure).context("writing to the key-value store")
    }

    /// Whether `key` has a value. The value is not read.
    pub fn exists(&self, key: &str) -> Result<bool> {
        self.0.exists(key).map_err(Failure).context("reading from the key-value store")
    }

    /// Removes the value under `key`. It is no error if there is none.
    pub fn delete(&self, key: &str) -> Result<()> {
        self.0.delete(key).map_err(Failure).context("deleting from the key-value store")
    }
}
