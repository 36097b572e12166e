//! What a guest can reach: only what the manifest grants its component.

mod batch;
mod key_value;
mod outbound;
mod postgres;
mod sqlite;
mod writers;

use std::{collections::BTreeMap, path::PathBuf, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use wasmtime::{
    Engine, StoreLimits, StoreLimitsBuilder,
    component::{HasSelf, Linker, ResourceTable},
};
use wasmtime_wasi::{FsPerms, WasiCtx, WasiCtxView, WasiView};
use wasmtime_wasi_http::{WasiHttpCtx, WasiHttpCtxView, WasiHttpView};

use self::{
    bindings::fermyon::spin::variables,
    outbound::{AllowedHost, Outbound},
};
use crate::{Options, manifest, runtime_config::RuntimeConfig};

mod bindings {
    wasmtime::component::bindgen!({
        path: "../../wit",
        world: "imports",
        imports: { "spin:postgres/postgres": async | trappable, default: trappable },
        with: {
            "fermyon:spin/sqlite.connection": super::sqlite::Connection,
            "fermyon:spin/key-value.store": super::key_value::Store,
            "spin:postgres/postgres.connection": super::postgres::Connection,
        },
    });
}

/// The one label that Carrel's stores have.
const LABEL: &str = "default";
/// The one form in which the manifest allows PostgreSQL.
const ANY_POSTGRES: &str = "postgres://*:*";

pub struct Stores {
    config_dir: Option<PathBuf>,
    database: PathBuf,
    key_value: key_value::Store,
    postgres: postgres::Pools,
    /// For an answer from PostgreSQL.
    timeout: Duration,
    long_reads: sqlite::LongReads,
    writers: Arc<writers::Writers>,
    logs_sql: bool,
}

impl Stores {
    pub fn open(config: &RuntimeConfig, options: &Options) -> Result<Self> {
        if let Some(folder) = &options.config_dir {
            std::fs::read_dir(folder).with_context(|| format!("cannot read the folder {}", folder.display()))?;
        }
        let key_value = key_value::Store::open(&config.key_value_store);
        let key_value = key_value.context("cannot open the key-value store")?;
        Ok(Self {
            config_dir: options.config_dir.clone(),
            database: config.database.clone(),
            key_value,
            postgres: postgres::Pools::default(),
            timeout: options.timeout(),
            long_reads: sqlite::LongReads::default(),
            writers: Arc::default(),
            logs_sql: options.log_sql,
        })
    }
}

pub struct Grants {
    pub component: String,
    database: bool,
    key_value: bool,
    postgres: bool,
    hosts: Vec<AllowedHost>,
    mounts: Vec<String>,
    variables: BTreeMap<String, String>,
    stores: Arc<Stores>,
}

impl Grants {
    pub fn new(
        id: &str,
        declared: &manifest::Component,
        values: &BTreeMap<String, String>,
        stores: Arc<Stores>,
    ) -> Result<Self> {
        let host = |template: &String| AllowedHost::parse(&manifest::expand(template, values)?);
        let variable = |(name, template): (&String, &String)| Ok((name.clone(), manifest::expand(template, values)?));
        Ok(Self {
            component: id.to_owned(),
            database: declared.sqlite_databases.iter().any(|label| label == LABEL),
            key_value: declared.key_value_stores.iter().any(|label| label == LABEL),
            postgres: declared.allowed_outbound_hosts.iter().any(|host| host == ANY_POSTGRES),
            hosts: declared
                .allowed_outbound_hosts
                .iter()
                .filter(|host| *host != ANY_POSTGRES)
                .map(host)
                .collect::<Result<_>>()?,
            mounts: declared.files.iter().map(|mount| mount.destination.clone()).collect(),
            variables: declared.variables.iter().map(variable).collect::<Result<_>>()?,
            stores,
        })
    }
}

/// The host's side of one instance.
pub struct Guest {
    pub grants: Arc<Grants>,
    pub limits: StoreLimits,
    /// While it has the write lock, how many more slices of time it gets in a row.
    pub spare_slices: u8,
    table: ResourceTable,
    wasi: WasiCtx,
    http: WasiHttpCtx,
    outbound: Outbound,
}

impl Guest {
    pub fn new(grants: Arc<Grants>, max_memory: usize) -> wasmtime::Result<Self> {
        let mut wasi = WasiCtx::builder();
        wasi.inherit_stdout().inherit_stderr().allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false);
        for (folder, destination) in grants.stores.config_dir.iter().zip(&grants.mounts) {
            wasi.preopened_dir(folder, destination, FsPerms::ReadOnly)?;
        }
        Ok(Self {
            limits: StoreLimitsBuilder::new().memory_size(max_memory).build(),
            spare_slices: 0,
            table: ResourceTable::new(),
            wasi: wasi.build(),
            http: WasiHttpCtx::new(),
            outbound: Outbound(grants.clone()),
            grants,
        })
    }
}

impl WasiView for Guest {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.wasi, table: &mut self.table }
    }
}

impl WasiHttpView for Guest {
    fn http(&mut self) -> WasiHttpCtxView<'_> {
        WasiHttpCtxView { ctx: &mut self.http, table: &mut self.table, hooks: &mut self.outbound }
    }
}

impl variables::Host for Guest {
    fn get(&mut self, name: String) -> wasmtime::Result<Result<String, variables::Error>> {
        Ok(self.grants.variables.get(&name).cloned().ok_or(variables::Error::Undefined(name)))
    }
}

pub fn linker(engine: &Engine) -> Result<Linker<Guest>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    wasmtime_wasi::p3::add_to_linker(&mut linker)?;
    wasmtime_wasi_http::p3::add_to_linker(&mut linker)?;
    bindings::Imports::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    Ok(linker)
}
