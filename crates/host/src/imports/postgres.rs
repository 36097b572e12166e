//! `spin:postgres`, with a pool like Spin's: it takes a connection back as it is, in whatever transaction.

use std::{collections::HashMap, fmt::Debug, num::NonZero, sync::Mutex, time::Duration};

use deadpool_postgres::{Manager, ManagerConfig, Object, Pool, RecyclingMethod, Runtime};
use tokio::time::timeout;
use tokio_postgres::{
    Config, Row,
    types::{ToSql, Type},
};
use tokio_postgres_rustls::MakeRustlsConnect;
use wasmtime::{Result, component::Resource};

use super::{
    Guest,
    bindings::spin::postgres::postgres::{self, Column, DbDataType, DbValue, Error, ParameterValue, RowSet},
};
use crate::{lock, log};

/// How many connections a pool may have. Spin has the same limit.
const POOL_SIZE: usize = 64;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const CACHED_STATEMENTS: usize = 400;

/// A pool of connections for each address that a guest has opened.
pub struct Pools {
    by_address: Mutex<HashMap<String, Pool>>,
    size: usize,
    timeout: Duration,
}

/// A connection that a guest has taken from a pool.
pub struct Connection {
    /// `None` once it has stopped answering.
    client: Option<Object>,
    timeout: Duration,
}

struct Answer {
    rows: Vec<Row>,
    /// How many rows the statement changed or gave.
    count: u64,
}

// Spin gives guests the `Debug` form of its driver's errors, and they find the SQLSTATE in it.

fn connection_failed(cause: impl Debug) -> Error {
    Error::ConnectionFailed(format!("{cause:?}"))
}

fn query_failed(error: tokio_postgres::Error) -> Error {
    Error::QueryFailed(format!("{error:?}"))
}

impl Pools {
    /// `timeout` is how long to wait for a free connection, and for each answer. `max_connections` makes a pool smaller.
    pub fn new(timeout: Duration, max_connections: Option<NonZero<usize>>) -> Self {
        let size = max_connections.map_or(POOL_SIZE, |limit| limit.get().min(POOL_SIZE));
        Self { by_address: Mutex::default(), size, timeout }
    }

    async fn connect(&self, address: &str) -> Result<Connection, Error> {
        let pool = self.pool(address)?;
        let taken = timeout(self.timeout, pool.get()).await.map_err(connection_failed)?;
        Ok(Connection { client: Some(taken.map_err(connection_failed)?), timeout: self.timeout })
    }

    fn pool(&self, address: &str) -> Result<Pool, Error> {
        let mut pools = lock(&self.by_address);
        if let Some(pool) = pools.get(address) {
            return Ok(pool.clone());
        }
        let config: Config = address.parse().map_err(connection_failed)?;
        let manager = Manager::from_config(config, tls()?, ManagerConfig { recycling_method: RecyclingMethod::Clean });
        let pool = Pool::builder(manager)
            .max_size(self.size)
            .runtime(Runtime::Tokio1)
            .create_timeout(Some(CONNECT_TIMEOUT))
            .recycle_timeout(Some(CONNECT_TIMEOUT))
            .build()
            .map_err(connection_failed)?;
        pools.insert(address.into(), pool.clone());
        Ok(pool)
    }
}

/// TLS that trusts the system's certificate authorities.
fn tls() -> Result<MakeRustlsConnect, Error> {
    let system = rustls_native_certs::load_native_certs();
    for error in &system.errors {
        log::warn!("cannot read some of the system's certificates: {error}");
    }
    let mut roots = rustls::RootCertStore::empty();
    let (_, unusable) = roots.add_parsable_certificates(system.certs);
    if unusable > 0 {
        log::debug!("{unusable} of the system's certificates cannot be used");
    }
    #[expect(deprecated, reason = "Wasmtime's HTTP client is built with ring, and a second provider would stop it")]
    let provider = rustls::crypto::ring::default_provider();
    let config = rustls::ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .map_err(connection_failed)?
        .with_root_certificates(roots)
        .with_no_client_auth();
    Ok(MakeRustlsConnect::new(config))
}

impl Connection {
    async fn run(&mut self, sql: &str, parameters: &[ParameterValue]) -> Result<Answer, Error> {
        let client = self.client.as_ref().ok_or_else(|| connection_failed("it was given up"))?;
        let parameters = parameters.iter().map(to_driver).collect::<Result<Vec<_>, _>>()?;
        let Ok(answer) = timeout(self.timeout, ask(client, sql, &parameters)).await else {
            // It is taken out of its pool and closed, because its answer may still come.
            if let Some(client) = self.client.take() {
                drop(Object::take(client));
            }
            return Err(connection_failed("PostgreSQL did not answer in time"));
        };
        answer.map_err(query_failed)
    }
}

async fn ask(client: &Object, sql: &str, parameters: &[&(dyn ToSql + Sync)]) -> Result<Answer, tokio_postgres::Error> {
    if client.statement_cache.size() > CACHED_STATEMENTS {
        client.statement_cache.clear();
    }
    let statement = client.prepare_cached(sql).await?;
    if statement.columns().is_empty() {
        return Ok(Answer { rows: Vec::new(), count: client.execute(&statement, parameters).await? });
    }
    let rows = client.query(&statement, parameters).await?;
    Ok(Answer { count: rows.len() as u64, rows })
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

fn row_set(answer: Answer) -> Result<RowSet, Error> {
    let Some(first) = answer.rows.first() else {
        return Err(Error::BadParameter("Spin would never answer a query that has no rows".into()));
    };
    let columns: Vec<Column> = first.columns().iter().map(describe).collect();
    let mut rows = Vec::with_capacity(answer.rows.len());
    for row in &answer.rows {
        let mut values = Vec::with_capacity(columns.len());
        for (index, column) in columns.iter().enumerate() {
            values.push(read_value(row, index, column.data_type).map_err(query_failed)?);
        }
        rows.push(values);
    }
    Ok(RowSet { columns, rows })
}

fn describe(column: &tokio_postgres::Column) -> Column {
    let data_type = match *column.type_() {
        Type::BOOL => DbDataType::Boolean,
        Type::INT4 => DbDataType::Int32,
        Type::INT8 => DbDataType::Int64,
        Type::TEXT => DbDataType::Str,
        Type::BYTEA => DbDataType::Binary,
        _ => DbDataType::Other,
    };
    Column { name: column.name().to_owned(), data_type }
}

fn read_value(row: &Row, index: usize, data_type: DbDataType) -> Result<DbValue, tokio_postgres::Error> {
    let value = match data_type {
        DbDataType::Boolean => row.try_get::<_, Option<_>>(index)?.map(DbValue::Boolean),
        DbDataType::Int32 => row.try_get::<_, Option<_>>(index)?.map(DbValue::Int32),
        DbDataType::Int64 => row.try_get::<_, Option<_>>(index)?.map(DbValue::Int64),
        DbDataType::Str => row.try_get::<_, Option<_>>(index)?.map(DbValue::Str),
        DbDataType::Binary => row.try_get::<_, Option<_>>(index)?.map(DbValue::Binary),
        _ => Some(DbValue::Unsupported),
    };
    Ok(value.unwrap_or(DbValue::DbNull))
}

impl postgres::Host for Guest {}

impl postgres::HostConnection for Guest {
    async fn open(&mut self, address: String) -> Result<Result<Resource<Connection>, Error>> {
        if !self.grants.allows_postgres {
            return Ok(Err(connection_failed("it is not among the allowed hosts")));
        }
        Ok(match self.grants.stores.postgres.connect(&address).await {
            Ok(connection) => Ok(self.table.push(connection)?),
            Err(error) => Err(error),
        })
    }

    async fn query(
        &mut self,
        connection: Resource<Connection>,
        sql: String,
        parameters: Vec<ParameterValue>,
    ) -> Result<Result<RowSet, Error>> {
        let answer = self.table.get_mut(&connection)?.run(&sql, &parameters).await;
        Ok(answer.and_then(row_set))
    }

    async fn execute(
        &mut self,
        connection: Resource<Connection>,
        sql: String,
        parameters: Vec<ParameterValue>,
    ) -> Result<Result<u64, Error>> {
        let answer = self.table.get_mut(&connection)?.run(&sql, &parameters).await;
        Ok(answer.map(|answer| answer.count))
    }

    async fn drop(&mut self, connection: Resource<Connection>) -> Result<()> {
        self.table.delete(connection)?;
        Ok(())
    }
}
