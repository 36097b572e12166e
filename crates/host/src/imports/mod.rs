//! What a guest can reach: only what the manifest grants its component.

mod grants;
mod key_value;
mod outbound;
mod postgres;
mod sqlite;
mod wasi;

use std::sync::Arc;

use anyhow::Result;
use wasmtime::{
    Engine, StoreLimits, StoreLimitsBuilder,
    component::{HasSelf, Linker, ResourceTable},
};
use wasmtime_wasi::{FsPerms, WasiCtx, WasiCtxView, WasiView};
use wasmtime_wasi_http::{WasiHttpCtx, WasiHttpCtxView, WasiHttpView};

pub use self::grants::{Grants, Stores};
use self::{bindings::fermyon::spin::variables, outbound::Outbound};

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

/// Spin tells the stores of one kind apart by their labels. This host has one of each kind, with this label.
const LABEL: &str = "default";

/// The host's side of one instance.
pub struct Guest {
    /// What it may reach.
    pub grants: Arc<Grants>,
    /// How much memory it may take.
    pub limits: StoreLimits,
    /// How many more slices of time it may use before it yields its thread. It has some while it has the write lock.
    pub extra_time_slices: u8,
    table: ResourceTable,
    wasi: WasiCtx,
    http: WasiHttpCtx,
    outbound: Outbound,
}

impl Guest {
    /// The state for a new instance, which may take `max_memory` bytes.
    pub fn new(grants: Arc<Grants>, max_memory: usize) -> wasmtime::Result<Self> {
        let mut wasi = WasiCtx::builder();
        wasi.inherit_stdout().inherit_stderr();
        wasi.allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false);
        if let Some(folder) = &grants.stores.config_dir
            && let Some(destination) = &grants.config_mount
        {
            wasi.preopened_dir(folder, destination, FsPerms::ReadOnly)?;
        }
        Ok(Self {
            limits: StoreLimitsBuilder::new().memory_size(max_memory).build(),
            extra_time_slices: 0,
            table: ResourceTable::new(),
            wasi: wasi.build(),
            http: WasiHttpCtx::new(),
            outbound: Outbound { allowed: grants.hosts.clone(), own_address: grants.stores.own_address },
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

/// A linker that has every interface which a component may import.
pub fn linker(engine: &Engine) -> Result<Linker<Guest>> {
    let mut linker = Linker::new(engine);
    wasi::add_to_linker(&mut linker)?;
    bindings::Imports::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    Ok(linker)
}
