//! Spin's runtime config: where state is kept, and where variables come from.

use std::{
    collections::BTreeMap,
    env, fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde::Deserialize;

const VARIABLE_PREFIX: &str = "SPIN_VARIABLE";

/// A section that this host lacks is refused: ignoring it could put data in the wrong place.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    state_dir: Option<PathBuf>,
    sqlite_database: Labelled<Storage>,
    key_value_store: Labelled<KeyValueStorage>,
    #[serde(alias = "config_provider")]
    variables_provider: Vec<Provider>,
}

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
enum KeyValueStorage {
    Spin { path: PathBuf },
    Redis { url: String },
}

pub enum KeyValuePlace {
    File(PathBuf),
    Redis(String),
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum Storage {
    Spin { path: PathBuf },
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum Provider {
    Static { values: BTreeMap<String, String> },
    Env { prefix: Option<String>, dotenv_path: Option<PathBuf> },
}

enum Source {
    Values(BTreeMap<String, String>),
    Environment { prefix: String, fallback: BTreeMap<String, String> },
}

pub struct RuntimeConfig {
    pub database: PathBuf,
    pub key_value_store: KeyValuePlace,
    sources: Vec<Source>,
}

impl RuntimeConfig {
    pub fn load(path: Option<&Path>, state_dir: Option<PathBuf>) -> Result<Self> {
        let read = |path: &Path| -> Result<File> { Ok(toml::from_str(&fs::read_to_string(path)?)?) };
        let file = path.map(|path| read(path).with_context(|| format!("cannot use {}", path.display())));
        let file = file.transpose()?.unwrap_or_default();
        let state_dir = state_dir.or(file.state_dir).unwrap_or_else(|| ".spin".into());
        let beside_config = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let place = |path: Option<PathBuf>, base: &Path, name| -> Result<PathBuf> {
            let path = path.map_or(state_dir.join(name), |path| base.join(path));
            make_private_folder(path.parent().unwrap_or(base))?;
            Ok(path)
        };
        let in_file = |path| place(path, beside_config, "sqlite_key_value.db").map(KeyValuePlace::File);
        let dotenv_path = Some(PathBuf::from(".env")).filter(|path| path.is_file());
        let providers = file.variables_provider.into_iter().chain([Provider::Env { prefix: None, dotenv_path }]);
        Ok(Self {
            // Spin resolves the one against the working folder, and the other against the file's.
            database: place(
                file.sqlite_database.default.map(|Storage::Spin { path }| path),
                Path::new(""),
                "sqlite_db.db",
            )?,
            key_value_store: match file.key_value_store.default {
                Some(KeyValueStorage::Redis { url }) => KeyValuePlace::Redis(url),
                Some(KeyValueStorage::Spin { path }) => in_file(Some(path))?,
                None => in_file(None)?,
            },
            sources: providers.map(Provider::open).collect::<Result<_>>()?,
        })
    }

    /// The value from the first provider that has one.
    pub fn variable(&self, name: &str) -> Option<String> {
        self.sources.iter().find_map(|source| match source {
            Source::Values(values) => values.get(name).cloned(),
            Source::Environment { prefix, fallback } => {
                let key = format!("{prefix}_{}", name.to_uppercase());
                env::var(&key).ok().or_else(|| fallback.get(&key).cloned())
            }
        })
    }
}

impl Provider {
    fn open(self) -> Result<Source> {
        Ok(match self {
            Self::Static { values } => Source::Values(values),
            Self::Env { prefix, dotenv_path } => {
                let read = |path: &Path| dotenvy::from_path_iter(path)?.collect::<Result<_, _>>();
                // The error is dropped because it quotes the line, which may hold a secret.
                let fallback =
                    dotenv_path.map(|path| read(&path).ok().with_context(|| format!("cannot read {}", path.display())));
                Source::Environment {
                    prefix: prefix.unwrap_or_else(|| VARIABLE_PREFIX.into()),
                    fallback: fallback.transpose()?.unwrap_or_default(),
                }
            }
        })
    }
}

/// State holds embargoed files and signing keys, so other users of the machine are kept out.
fn make_private_folder(folder: &Path) -> Result<()> {
    use std::os::unix::fs::DirBuilderExt;
    let made = fs::DirBuilder::new().recursive(true).mode(0o700).create(folder);
    made.with_context(|| format!("cannot make the folder {}", folder.display()))
}
