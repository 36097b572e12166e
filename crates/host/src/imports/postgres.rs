//! `spin:postgres`, with a pool like Spin's: it takes a connection back as it is, in whatever transaction.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use deadpool_postgres::{Manager, ManagerConfig, Object, Pool, RecyclingMethod, Runtime};
use tokio_postgres::{
    Config, Row,
    types::{ToSql, Type},
};
use tokio_postgres_rustls::MakeRustlsConnect;
use wasmtime::{Result, component::Resource};

use super::{
    Guest,
    bindings::spin::postgres::postgres::{self, DbValue, Error, ParameterValue, RowSet},
};

/// As in Spin.
const POOL_SIZE: usize = 64;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const CACHED_STATEMENTS: usize = 400;

/// `None` once it has stopped answering.
pub struct Connection(Option<Object>);

#[derive(Default)]
pub struct Pools(Mutex<HashMap<String, Pool>>);

fn failed(cause: impl std::fmt::Debug) -> Error {
    Error::ConnectionFailed(format!("{cause:?}"))
}

impl Pools {
    fn at(&self, address: &str) -> Result<Pool, Error> {
        let mut pools = self.0.lock().map_err(failed)?;
        if let Some(pool) = pools.get(address) {
            return Ok(pool.clone());
        }
        let mut roots = rustls::RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        #[expect(deprecated, reason = "Wasmtime's HTTP client is built with ring, and a second provider would stop it")]
        let tls = rustls::ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let tls = MakeRustlsConnect::new(
            tls.with_safe_default_protocol_versions()
                .map_err(failed)?
                .with_root_certificates(roots)
                .with_no_client_auth(),
        );
        let manager = Manager::from_config(
            address.parse::<Config>().map_err(failed)?,
            tls,
            ManagerConfig { recycling_method: RecyclingMethod::Clean },
        );
        let timeout = Some(CONNECT_TIMEOUT);
        let pool = Pool::builder(manager)
            .max_size(POOL_SIZE)
            .runtime(Runtime::Tokio1)
            .create_timeout(timeout)
            .recycle_timeout(timeout);
        Ok(pools.entry(address.into()).or_insert(pool.build().map_err(failed)?).clone())
    }
}

fn to_driver(value: &ParameterValue) -> Result<&(dyn ToSql + Sync), Error> {
    Ok(match value {
        ParameterValue::Int64(number) => number,
        ParameterValue::Floating64(number) => number,
        ParameterValue::Str(text) => text,
        ParameterValue::Binary(bytes) => bytes,
        other => return Err(Error::BadParameter(format!("this host cannot send {other:?}"))),
    })
}

fn from_driver(row: &Row) -> Result<Vec<DbValue>, tokio_postgres::Error> {
    let value = |(place, column): (usize, &tokio_postgres::Column)| {
        let value = match *column.type_() {
            Type::BOOL => row.try_get::<_, Option<_>>(place)?.map(DbValue::Boolean),
            Type::INT4 => row.try_get::<_, Option<_>>(place)?.map(DbValue::Int32),
            Type::INT8 => row.try_get::<_, Option<_>>(place)?.map(DbValue::Int64),
            Type::TEXT => row.try_get::<_, Option<_>>(place)?.map(DbValue::Str),
            Type::BYTEA => row.try_get::<_, Option<_>>(place)?.map(DbValue::Binary),
            _ => Some(DbValue::Unsupported),
        };
        Ok(value.unwrap_or(DbValue::DbNull))
    };
    row.columns().iter().enumerate().map(value).collect()
}

impl Connection {
    /// The rows of a statement, and how many it changed or gave.
    async fn run(
        &mut self,
        sql: &str,
        parameters: &[ParameterValue],
        timeout: Duration,
    ) -> Result<(Vec<Row>, u64), Error> {
        let (client, parameters) = (
            self.0.as_ref().ok_or_else(|| failed("it was given up"))?,
            parameters.iter().map(to_driver).collect::<Result<Vec<_>, _>>()?,
        );
        if client.statement_cache.size() > CACHED_STATEMENTS {
            client.statement_cache.clear();
        }
        let run = async {
            let statement = client.prepare_cached(sql).await?;
            if statement.columns().is_empty() {
                return Ok((Vec::new(), client.execute(&statement, &parameters).await?));
            }
            let rows = client.query(&statement, &parameters).await?;
            let count = rows.len() as u64;
            Ok((rows, count))
        };
        match tokio::time::timeout(timeout, run).await {
            Ok(outcome) => outcome.map_err(refused),
            Err(_) => {
                self.0.take().map(Object::take);
                Err(failed("PostgreSQL did not answer in time"))
            }
        }
    }
}

fn refused(error: tokio_postgres::Error) -> Error {
    Error::QueryFailed(format!("{error:?}"))
}

fn row_set((rows, _): (Vec<Row>, u64)) -> Result<RowSet, Error> {
    if rows.is_empty() {
        return Err(Error::BadParameter("Spin would never answer a query that has no rows".into()));
    }
    // Carrel reads columns by their place.
    Ok(RowSet { columns: Vec::new(), rows: rows.iter().map(from_driver).collect::<Result<_, _>>().map_err(refused)? })
}

impl postgres::Host for Guest {}

impl postgres::HostConnection for Guest {
    async fn open(&mut self, address: String) -> Result<Result<Resource<Connection>, Error>> {
        let grants = Arc::clone(&self.grants);
        let take = async {
            let pool = if grants.postgres {
                grants.stores.postgres.at(&address)?
            } else {
                return Err(failed("it is not among the allowed hosts"));
            };
            tokio::time::timeout(grants.stores.timeout, pool.get()).await.map_err(failed)?.map_err(failed)
        };
        Ok(match take.await {
            Ok(client) => Ok(self.table.push(Connection(Some(client)))?),
            Err(error) => Err(error),
        })
    }

    async fn query(
        &mut self,
        connection: Resource<Connection>,
        sql: String,
        parameters: Vec<ParameterValue>,
    ) -> Result<Result<RowSet, Error>> {
        let timeout = self.grants.stores.timeout;
        Ok(self.table.get_mut(&connection)?.run(&sql, &parameters, timeout).await.and_then(row_set))
    }

    async fn execute(
        &mut self,
        connection: Resource<Connection>,
        sql: String,
        parameters: Vec<ParameterValue>,
    ) -> Result<Result<u64, Error>> {
        let timeout = self.grants.stores.timeout;
        Ok(self.table.get_mut(&connection)?.run(&sql, &parameters, timeout).await.map(|(_, count)| count))
    }

    async fn drop(&mut self, connection: Resource<Connection>) -> Result<()> {
        Ok(self.table.delete(connection).map(drop)?)
    }
}
