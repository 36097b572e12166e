//! `fermyon:spin/key-value`, in the file and table that Spin would use, or in Redis under the same keys.

mod file;
mod pages;

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use redis::{Commands, RedisResult};
use rusqlite::OptionalExtension;
use tokio::task::block_in_place;
use wasmtime::{Result, component::Resource};

use self::file::File;
use super::{
    Guest, LABEL,
    bindings::fermyon::spin::key_value::{self, Error},
};
use crate::{lock, log, runtime_config::KeyValueLocation};

const REDIS_TIMEOUT: Duration = Duration::from_secs(5);

/// Reading this key clears the file of all that was ever deleted, and gives an empty value. In Redis it has no value.
const SCRUB_KEY: &str = "host/scrub";

/// A handle to the server's one key-value store. All guests take turns on one connection.
#[derive(Clone)]
pub struct Store(Arc<Mutex<Backend>>);

enum Backend {
    File(File),
    Redis(Redis),
}

struct Redis {
    client: redis::Client,
    /// Made when it is first needed, and dropped when a command fails.
    connection: Option<redis::Connection>,
}

impl Redis {
    fn run<T>(&mut self, command: impl Fn(&mut redis::Connection) -> RedisResult<T>) -> RedisResult<T> {
        if let Some(connection) = &mut self.connection {
            match command(connection) {
                Ok(value) => return Ok(value),
                // The connection may have broken while it was idle, and each of our commands is safe to repeat.
                Err(error) => log::debug!("connecting to Redis again, after: {error}"),
            }
        }
        self.connection = None;
        let mut connection = self.connect()?;
        let value = command(&mut connection)?;
        self.connection = Some(connection);
        Ok(value)
    }

    fn connect(&self) -> RedisResult<redis::Connection> {
        let connection = self.client.get_connection_with_timeout(REDIS_TIMEOUT)?;
        connection.set_read_timeout(Some(REDIS_TIMEOUT))?;
        connection.set_write_timeout(Some(REDIS_TIMEOUT))?;
        Ok(connection)
    }
}

impl Store {
    /// Opens the file, or checks the URL of Redis without connecting.
    pub fn open(location: &KeyValueLocation) -> anyhow::Result<Self> {
        let backend = match location {
            KeyValueLocation::Redis(url) => {
                Backend::Redis(Redis { client: redis::Client::open(url.as_str())?, connection: None })
            }
            KeyValueLocation::File(path) => Backend::File(File::open(path)?),
        };
        Ok(Self(Arc::new(Mutex::new(backend))))
    }

    /// Runs whichever of the two forms of a command suits the backend.
    fn run<T>(
        &self,
        in_file: impl FnOnce(&rusqlite::Connection) -> rusqlite::Result<T>,
        in_redis: impl Fn(&mut redis::Connection) -> RedisResult<T>,
    ) -> Result<T, Error> {
        block_in_place(|| match &mut *lock(&self.0) {
            Backend::File(file) => in_file(&file.connection).map_err(|error| Error::Other(error.to_string())),
            Backend::Redis(redis) => redis.run(in_redis).map_err(|error| Error::Other(error.to_string())),
        })
    }

    fn scrub(&self) -> Result<Option<Vec<u8>>, Error> {
        block_in_place(|| match &mut *lock(&self.0) {
            Backend::File(file) => {
                file.scrub().map_err(|error| Error::Other(format!("{error:#}")))?;
                Ok(Some(Vec::new()))
            }
            Backend::Redis(_) => Ok(None),
        })
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>, Error> {
        if key == SCRUB_KEY {
            return self.scrub();
        }
        let sql = "SELECT value FROM spin_key_value WHERE store = ?1 AND key = ?2";
        self.run(|file| file.query_row(sql, (LABEL, key), |row| row.get(0)).optional(), |redis| redis.get(key))
    }

    fn set(&self, key: &str, value: &[u8]) -> Result<(), Error> {
        let sql = "INSERT OR REPLACE INTO spin_key_value (store, key, value) VALUES (?1, ?2, ?3)";
        self.run(|file| file.execute(sql, (LABEL, key, value)).map(drop), |redis| redis.set(key, value))
    }

    fn delete(&self, key: &str) -> Result<(), Error> {
        let sql = "DELETE FROM spin_key_value WHERE store = ?1 AND key = ?2";
        self.run(|file| file.execute(sql, (LABEL, key)).map(drop), |redis| redis.del(key))
    }

    fn exists(&self, key: &str) -> Result<bool, Error> {
        let sql = "SELECT 1 FROM spin_key_value WHERE store = ?1 AND key = ?2";
        self.run(|file| file.prepare_cached(sql)?.exists((LABEL, key)), |redis| redis.exists(key))
    }
}

impl key_value::Host for Guest {}

impl key_value::HostStore for Guest {
    fn open(&mut self, label: String) -> Result<Result<Resource<Store>, Error>> {
        if label != LABEL || !self.grants.allows_key_value {
            return Ok(Err(Error::AccessDenied));
        }
        Ok(Ok(self.table.push(self.grants.stores.key_value.clone())?))
    }

    fn get(&mut self, store: Resource<Store>, key: String) -> Result<Result<Option<Vec<u8>>, Error>> {
        Ok(self.table.get(&store)?.get(&key))
    }

    fn set(&mut self, store: Resource<Store>, key: String, value: Vec<u8>) -> Result<Result<(), Error>> {
        if value.len() > self.grants.stores.limits.value_bytes {
            return Ok(Err(Error::Other("the value is larger than this host allows".into())));
        }
        Ok(self.table.get(&store)?.set(&key, &value))
    }

    fn delete(&mut self, store: Resource<Store>, key: String) -> Result<Result<(), Error>> {
        Ok(self.table.get(&store)?.delete(&key))
    }

    fn exists(&mut self, store: Resource<Store>, key: String) -> Result<Result<bool, Error>> {
        Ok(self.table.get(&store)?.exists(&key))
    }

    fn drop(&mut self, store: Resource<Store>) -> Result<()> {
        self.table.delete(store)?;
        Ok(())
    }
}
