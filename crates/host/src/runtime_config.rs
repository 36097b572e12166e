//! Spin's runtime config: where state is kept, and where variables come from.

use std::{
    env::{self, VarError},
    fs,
    num::NonZero,
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

use crate::{log, manifest::Variables};

const VARIABLE_PREFIX: &str = "SPIN_VARIABLE";

/// The file as it is written. A section that this host lacks is refused: ignoring it could put data in the wrong place.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    state_dir: Option<PathBuf>,
    sqlite_database: Labelled<DatabaseSection>,
    key_value_store: Labelled<KeyValueSection>,
    outbound_pg: PostgresSection,
    #[serde(alias = "config_provider")]
    variables_provider: Vec<ProviderSection>,
}

/// Spin's stores have labels. This host has only the store of each kind that is labelled `default`.
#[derive(Deserialize)]
struct Labelled<T> {
    default: Option<T>,
}

impl<T> Default for Labelled<T> {
    fn default() -> Self {
        Self { default: None }
    }
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum DatabaseSection {
    Spin { path: PathBuf },
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum KeyValueSection {
    Spin { path: PathBuf },
    Redis { url: String },
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct PostgresSection {
    max_connections: Option<NonZero<usize>>,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum ProviderSection {
    Static { values: Variables },
    Env { prefix: Option<String>, dotenv_path: Option<PathBuf> },
}

/// Where the key-value store is kept.
#[derive(Debug, PartialEq)]
pub enum KeyValueLocation {
    /// In this SQLite file.
    File(PathBuf),
    /// In the Redis at this URL.
    Redis(String),
}

/// A source of variables' values.
enum Provider {
    Static(Variables),
    Environment { prefix: String, dotenv: Variables },
}

/// The runtime config, with Spin's defaults for what it leaves out.
pub struct RuntimeConfig {
    /// The file of the SQLite database.
    pub database: PathBuf,
    /// Where the key-value store is kept.
    pub key_value_store: KeyValueLocation,
    /// How many connections to PostgreSQL the server may have, if the operator has said.
    pub postgres_connections: Option<NonZero<usize>>,
    providers: Vec<Provider>,
}

impl RuntimeConfig {
    /// Reads the file at `path`, if one is given, and makes the folders for the state.
    ///
    /// `state_dir` is from the command line, and wins over the file's.
    pub fn load(path: Option<&Path>, state_dir: Option<PathBuf>) -> Result<Self> {
        let file = match path {
            Some(path) => read(path).with_context(|| format!("cannot use {}", path.display()))?,
            None => File::default(),
        };
        let state_dir = state_dir.or(file.state_dir).unwrap_or_else(|| ".spin".into());

        // Spin resolves the database's path against the working folder, but the key-value store's against the file's.
        let database = match file.sqlite_database.default {
            Some(DatabaseSection::Spin { path }) => path,
            None => state_dir.join("sqlite_db.db"),
        };
        let folder_of_file = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let key_value_store = match file.key_value_store.default {
            Some(KeyValueSection::Redis { url }) => KeyValueLocation::Redis(url),
            Some(KeyValueSection::Spin { path }) => KeyValueLocation::File(folder_of_file.join(path)),
            None => KeyValueLocation::File(state_dir.join("sqlite_key_value.db")),
        };
        make_private_folder_for(&database)?;
        if let KeyValueLocation::File(path) = &key_value_store {
            make_private_folder_for(path)?;
        }

        let mut providers = Vec::new();
        for section in file.variables_provider {
            providers.push(section.open()?);
        }
        providers.push(default_provider().open()?);
        Ok(Self { database, key_value_store, postgres_connections: file.outbound_pg.max_connections, providers })
    }

    /// The variable's value from the first provider that has one.
    pub fn variable(&self, name: &str) -> Option<String> {
        self.variable_with(name, read_environment)
    }

    fn variable_with(&self, name: &str, environment: impl Fn(&str) -> Option<String>) -> Option<String> {
        self.providers.iter().find_map(|provider| match provider {
            Provider::Static(values) => values.get(name).cloned(),
            Provider::Environment { prefix, dotenv } => {
                let key = format!("{prefix}_{}", name.to_uppercase());
                environment(&key).or_else(|| dotenv.get(&key).cloned())
            }
        })
    }
}

fn read(path: &Path) -> Result<File> {
    Ok(toml::from_str(&fs::read_to_string(path)?)?)
}

fn read_environment(key: &str) -> Option<String> {
    match env::var(key) {
        Ok(value) => Some(value),
        Err(VarError::NotPresent) => None,
        Err(VarError::NotUnicode(_)) => {
            log::warn!("{key} is not in UTF-8, and is ignored");
            None
        }
    }
}

/// The environment, and then the working folder's `.env` if there is one.
fn default_provider() -> ProviderSection {
    let dotenv = Path::new(".env");
    ProviderSection::Env { prefix: None, dotenv_path: dotenv.is_file().then(|| dotenv.to_owned()) }
}

impl ProviderSection {
    fn open(self) -> Result<Provider> {
        match self {
            Self::Static { values } => Ok(Provider::Static(values)),
            Self::Env { prefix, dotenv_path } => {
                let dotenv = match dotenv_path {
                    Some(path) => read_dotenv(&path)?,
                    None => Variables::new(),
                };
                Ok(Provider::Environment { prefix: prefix.unwrap_or_else(|| VARIABLE_PREFIX.into()), dotenv })
            }
        }
    }
}

fn read_dotenv(path: &Path) -> Result<Variables> {
    let values = dotenvy::from_path_iter(path).and_then(|lines| lines.collect());
    values.map_err(|error| match error {
        dotenvy::Error::Io(cause) => anyhow!("cannot read {}: {cause}", path.display()),
        // The other errors quote the line, which may hold a secret.
        _ => anyhow!("cannot read {}: a line is not of the form NAME=value", path.display()),
    })
}

/// State holds embargoed files and signing keys, so other users of the machine are kept out.
fn make_private_folder_for(file: &Path) -> Result<()> {
    let Some(folder) = file.parent() else { return Ok(()) };
    let made = fs::DirBuilder::new().recursive(true).mode(0o700).create(folder);
    made.with_context(|| format!("cannot make the folder {}", folder.display()))
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use tempfile::{TempDir, tempdir};

    use super::*;
    use crate::testing::variables;

    /// Loads a file with this text, in which `FOLDER` stands for the folder that the file is in.
    fn load(folder: &TempDir, text: &str) -> Result<RuntimeConfig> {
        let path = folder.path().join("runtime.toml");
        fs::write(&path, text.replace("FOLDER", folder.path().to_str().unwrap()))?;
        RuntimeConfig::load(Some(&path), Some(folder.path().join("state")))
    }

    #[test]
    fn with_no_file_both_stores_are_in_a_private_state_folder() {
        let folder = tempdir().unwrap();
        let state = folder.path().join("new/state");
        let config = RuntimeConfig::load(None, Some(state.clone())).unwrap();
        assert_eq!(config.database, state.join("sqlite_db.db"));
        assert_eq!(config.key_value_store, KeyValueLocation::File(state.join("sqlite_key_value.db")));
        assert_eq!(fs::metadata(state).unwrap().permissions().mode() & 0o777, 0o700);
    }

    #[test]
    fn the_flag_for_the_state_folder_wins_over_the_file() {
        let folder = tempdir().unwrap();
        let with_flag = load(&folder, "state_dir = 'FOLDER/other'").unwrap();
        assert_eq!(with_flag.database, folder.path().join("state/sqlite_db.db"));
        let without_flag = RuntimeConfig::load(Some(&folder.path().join("runtime.toml")), None).unwrap();
        assert_eq!(without_flag.database, folder.path().join("other/sqlite_db.db"));
    }

    #[test]
    fn only_the_key_value_store_is_relative_to_the_file() {
        let folder = tempdir().unwrap();
        let text = "sqlite_database.default = { type = 'spin', path = 'records.db' }
                    key_value_store.default = { type = 'spin', path = 'files/all.db' }";
        let config = load(&folder, text).unwrap();
        assert_eq!(config.database, Path::new("records.db"));
        assert_eq!(config.key_value_store, KeyValueLocation::File(folder.path().join("files/all.db")));
        assert!(folder.path().join("files").is_dir());
    }

    #[test]
    fn the_key_value_store_can_be_redis() {
        let text = "key_value_store.default = { type = 'redis', url = 'redis://cache.invalid' }";
        let config = load(&tempdir().unwrap(), text).unwrap();
        assert_eq!(config.key_value_store, KeyValueLocation::Redis("redis://cache.invalid".into()));
    }

    #[test]
    fn what_this_host_lacks_is_refused_by_name() {
        for (text, named) in [
            ("[llm_compute]", "llm_compute"),
            ("sqlite_database.default.type = 'libsql'", "libsql"),
            ("key_value_store.default = { type = 'redis', url = '', tls = true }", "tls"),
            ("variables_provider = [{ type = 'vault' }]", "vault"),
        ] {
            let error = format!("{:#}", load(&tempdir().unwrap(), text).err().unwrap());
            assert!(error.contains("runtime.toml") && error.contains(&format!("`{named}`")), "{error}");
        }
    }

    #[test]
    fn providers_are_asked_in_order_and_the_usual_environment_last() {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join("site.env"), "SITE_A=dotenv\nSITE_B=dotenv\nSITE_C=dotenv").unwrap();
        let text = "variables_provider = [
            { type = 'static', values = { a = 'static' } },
            { type = 'env', prefix = 'SITE', dotenv_path = 'FOLDER/site.env' },
        ]";
        let config = load(&folder, text).unwrap();
        let environment = variables(&[
            ("SITE_A", "prefixed"),
            ("SITE_B", "prefixed"),
            ("SPIN_VARIABLE_C", "usual"),
            ("SPIN_VARIABLE_D", "usual"),
        ]);
        let value = |name| config.variable_with(name, |key| environment.get(key).cloned());
        assert_eq!(value("a").unwrap(), "static");
        assert_eq!(value("b").unwrap(), "prefixed");
        assert_eq!(value("c").unwrap(), "dotenv");
        assert_eq!(value("d").unwrap(), "usual");
        assert_eq!(value("e"), None);
    }

    #[test]
    fn a_bad_line_of_a_dotenv_file_is_not_quoted() {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join("site.env"), "PASSWORD='hunter2").unwrap();
        let text = "config_provider = [{ type = 'env', dotenv_path = 'FOLDER/site.env' }]";
        let error = format!("{:#}", load(&folder, text).err().unwrap());
        assert!(error.contains("site.env") && !error.contains("hunter2"), "{error}");
    }
}
