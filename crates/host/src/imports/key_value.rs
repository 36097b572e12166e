//! `fermyon:spin/key-value`, in the file and table that Spin would use, or in Redis under the same keys.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use redis::Commands;
use rusqlite::{Connection, OptionalExtension};
use wasmtime::{Result, component::Resource};

use super::{
    Guest, LABEL,
    bindings::fermyon::spin::key_value::{self, Error},
};
use crate::runtime_config::KeyValuePlace;

const REDIS_TIMEOUT: Duration = Duration::from_secs(5);

enum Backend {
    File(Connection),
    Redis(redis::Client, Option<redis::Connection>),
}

#[derive(Clone)]
pub struct Store(Arc<Mutex<Backend>>);

fn connect(client: &redis::Client) -> redis::RedisResult<redis::Connection> {
    let connection = client.get_connection_with_timeout(REDIS_TIMEOUT)?;
    connection.set_read_timeout(Some(REDIS_TIMEOUT))?;
    connection.set_write_timeout(Some(REDIS_TIMEOUT)).map(|()| connection)
}

impl Store {
    pub fn open(place: &KeyValuePlace) -> anyhow::Result<Self> {
        let backend = match place {
            KeyValuePlace::Redis(url) => Backend::Redis(redis::Client::open(url.as_str())?, None),
            KeyValuePlace::File(path) => {
                let connection = Connection::open(path)?;
                // Large pages suit chunks of files, and a journal that stays spares a sync of its folder.
                connection.execute_batch(
                    "PRAGMA page_size = 32768; PRAGMA journal_mode = TRUNCATE; \
                     CREATE TABLE IF NOT EXISTS spin_key_value \
                     (store TEXT NOT NULL, key TEXT NOT NULL, value BLOB NOT NULL, PRIMARY KEY (store, key))",
                )?;
                Backend::File(connection)
            }
        };
        Ok(Self(Arc::new(Mutex::new(backend))))
    }

    fn with<T>(
        &self,
        in_file: impl FnOnce(&Connection) -> rusqlite::Result<T>,
        in_redis: impl Fn(&mut redis::Connection) -> redis::RedisResult<T>,
    ) -> Result<T, Error> {
        let failed = |error: &dyn std::fmt::Display| Error::Other(error.to_string());
        tokio::task::block_in_place(|| match &mut *self.0.lock().map_err(|error| failed(&error))? {
            Backend::File(connection) => in_file(connection).map_err(|error| failed(&error)),
            Backend::Redis(client, kept) => {
                // The kept connection may have broken since, and every command may be repeated.
                let outcome = kept.as_mut().and_then(|kept| in_redis(kept).ok());
                let anew = || {
                    connect(client)
                        .and_then(|connection| in_redis(kept.insert(connection)))
                        .inspect_err(|_| *kept = None)
                };
                outcome.map_or_else(anew, Ok).map_err(|error| failed(&error))
            }
        })
    }
}

impl key_value::Host for Guest {}

impl key_value::HostStore for Guest {
    fn open(&mut self, label: String) -> Result<Result<Resource<Store>, Error>> {
        if label != LABEL || !self.grants.key_value {
            return Ok(Err(Error::AccessDenied));
        }
        Ok(Ok(self.table.push(self.grants.stores.key_value.clone())?))
    }

    fn get(&mut self, store: Resource<Store>, key: String) -> Result<Result<Option<Vec<u8>>, Error>> {
        let sql = "SELECT value FROM spin_key_value WHERE store = ?1 AND key = ?2";
        Ok(self
            .table
            .get(&store)?
            .with(|db| db.query_row(sql, (LABEL, &key), |row| row.get(0)).optional(), |redis| redis.get(&key)))
    }

    fn set(&mut self, store: Resource<Store>, key: String, value: Vec<u8>) -> Result<Result<(), Error>> {
        let sql = "INSERT OR REPLACE INTO spin_key_value (store, key, value) VALUES (?1, ?2, ?3)";
        Ok(self
            .table
            .get(&store)?
            .with(|db| db.execute(sql, (LABEL, &key, &value)).map(drop), |redis| redis.set(&key, &value)))
    }

    fn delete(&mut self, store: Resource<Store>, key: String) -> Result<Result<(), Error>> {
        let sql = "DELETE FROM spin_key_value WHERE store = ?1 AND key = ?2";
        Ok(self.table.get(&store)?.with(|db| db.execute(sql, (LABEL, &key)).map(drop), |redis| redis.del(&key)))
    }

    fn exists(&mut self, store: Resource<Store>, key: String) -> Result<Result<bool, Error>> {
        let sql = "SELECT 1 FROM spin_key_value WHERE store = ?1 AND key = ?2";
        Ok(self.table.get(&store)?.with(|db| db.prepare_cached(sql)?.exists((LABEL, &key)), |redis| redis.exists(&key)))
    }

    fn drop(&mut self, store: Resource<Store>) -> Result<()> {
        Ok(self.table.delete(store).map(drop)?)
    }
}
