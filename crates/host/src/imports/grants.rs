//! The stores that all components share, and what the manifest lets each component reach.

use std::{fs, net::SocketAddr, path::PathBuf, sync::Arc};

use anyhow::{Context, Result};

use super::{LABEL, key_value, outbound::AllowList, postgres, sqlite};
use crate::{
    Options,
    limits::Limits,
    manifest::{self, Variables},
    runtime_config::RuntimeConfig,
};

/// The one form in which the manifest allows PostgreSQL.
const ANY_POSTGRES: &str = "postgres://*:*";

/// Everything that holds data for the components of one server.
pub struct Stores {
    pub(super) config_dir: Option<PathBuf>,
    pub(super) key_value: key_value::Store,
    pub(super) postgres: postgres::Pools,
    pub(super) sqlite: Arc<sqlite::Database>,
    pub(super) limits: Limits,
    /// The address that the server is on, for a component's requests to its own application.
    pub(super) own_address: SocketAddr,
}

impl Stores {
    /// Opens the key-value store and checks the folder of config. The databases are opened when a guest asks.
    pub fn open(config: &RuntimeConfig, options: &Options, own_address: SocketAddr) -> Result<Self> {
        if let Some(folder) = &options.config_dir {
            fs::read_dir(folder).with_context(|| format!("cannot read the folder {}", folder.display()))?;
        }
        Ok(Self {
            config_dir: options.config_dir.clone(),
            key_value: key_value::Store::open(&config.key_value_store).context("cannot open the key-value store")?,
            postgres: postgres::Pools::new(options.limits().time, config.postgres_connections),
            sqlite: Arc::new(sqlite::Database::new(config.database.clone(), options.log_sql)),
            limits: options.limits(),
            own_address,
        })
    }
}

/// What the instances of one component may reach.
pub struct Grants {
    /// The component's id.
    pub component: &'static str,
    pub(super) allows_sqlite: bool,
    pub(super) allows_key_value: bool,
    pub(super) allows_postgres: bool,
    pub(super) hosts: Arc<AllowList>,
    /// The path at which it sees the folder of config.
    pub(super) config_mount: Option<String>,
    pub(super) variables: Variables,
    pub(super) stores: Arc<Stores>,
}

impl Grants {
    /// Reads a component's declaration, and fills its templates with the application's variables.
    pub fn new(
        component: &'static str,
        declared: &manifest::Component,
        application_variables: &Variables,
        stores: Arc<Stores>,
    ) -> Result<Self> {
        let mut allows_postgres = false;
        let mut hosts = AllowList::default();
        for template in &declared.allowed_outbound_hosts {
            if template == ANY_POSTGRES {
                allows_postgres = true;
            } else {
                hosts.add(&manifest::expand(template, application_variables)?)?;
            }
        }
        let mut variables = Variables::new();
        for (name, template) in &declared.variables {
            variables.insert(name.clone(), manifest::expand(template, application_variables)?);
        }
        Ok(Self {
            component,
            allows_sqlite: stores.limits.has_sqlite && declared.sqlite_databases.iter().any(|label| label == LABEL),
            allows_key_value: declared.key_value_stores.iter().any(|label| label == LABEL),
            allows_postgres,
            hosts: Arc::new(hosts),
            config_mount: declared.files.first().map(|mount| mount.destination.clone()),
            variables,
            stores,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::{runtime_config::KeyValueLocation, testing::variables};

    fn grants(declaration: &str) -> Result<Grants> {
        let stores = Stores {
            config_dir: None,
            key_value: key_value::Store::open(&KeyValueLocation::File(":memory:".into()))?,
            postgres: postgres::Pools::new(Duration::ZERO, None),
            sqlite: Arc::new(sqlite::Database::new(":memory:".into(), false)),
            limits: Limits::ordinary(Duration::ZERO, 0),
            own_address: "127.0.0.1:8080".parse()?,
        };
        let variables =
            variables(&[("mail", "https://mail.invalid"), ("secret", "hidden"), ("sneaky", "postgres://*:*")]);
        Grants::new("one", &toml::from_str(declaration)?, &variables, Arc::new(stores))
    }

    #[test]
    fn a_component_gets_what_it_declares() {
        let grants = grants(
            "sqlite_databases = ['default']
             key_value_stores = ['default']
             allowed_outbound_hosts = ['postgres://*:*', '{{ mail }}']
             files = [{ source = 'config', destination = '/config' }]
             variables = { url = '{{ mail }}/send' }",
        )
        .unwrap();
        assert!(grants.allows_sqlite && grants.allows_key_value && grants.allows_postgres);
        assert!(grants.hosts.allows(&"https://mail.invalid/send".parse().unwrap()));
        assert_eq!(grants.config_mount.unwrap(), "/config");
        assert_eq!(grants.variables, variables(&[("url", "https://mail.invalid/send")]));
    }

    #[test]
    fn it_gets_nothing_else() {
        let grants = grants("sqlite_databases = ['other']\nkey_value_stores = ['other']").unwrap();
        assert!(!grants.allows_sqlite && !grants.allows_key_value && !grants.allows_postgres);
        assert!(!grants.hosts.allows(&"https://mail.invalid/send".parse().unwrap()));
        assert_eq!(grants.config_mount, None);
        assert!(grants.variables.is_empty());
    }

    #[test]
    fn a_variable_cannot_grant_postgresql() {
        let error = grants("allowed_outbound_hosts = ['{{ sneaky }}']").err().unwrap();
        assert!(error.to_string().contains("must look like"), "{error}");
    }
}
