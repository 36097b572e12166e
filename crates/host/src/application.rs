//! What is served: a manifest, its components, and the few facts about them that a manifest cannot state.

use std::{
    borrow::Cow,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use crate::manifest::{Manifest, Variables};

/// A Spin application, as the binary describes it to the host.
pub struct Application {
    /// Where the manifest and the components come from, unless `--from` names others.
    pub source: Source,
    /// When and how the components become machine code. Those that `--from` names are always optimized.
    pub compilation: Compilation,
    /// The path of the API. The host shows it at the start, and to a client who asks for a path with no route.
    pub api_path: &'static str,
    /// The path that the host requests before it serves anyone. Unless that succeeds, the host stops.
    pub health_path: &'static str,
    /// The variable that holds PostgreSQL's address. While it is empty, the components use SQLite.
    pub database_variable: &'static str,
    /// The background work that the host's timer drives.
    pub jobs: Jobs,
}

/// How to make an application do its background work. A component runs only when it is sent a request.
#[derive(Clone, Copy)]
pub struct Jobs {
    /// The paths to POST to, relative to the API's. Each answers 202 if it has more to do at once, and 200 if not.
    pub paths: &'static [&'static str],
    /// The variable that holds the secret which those paths ask for.
    pub secret_variable: &'static str,
    /// The header in which they expect that secret.
    pub secret_header: &'static str,
}

/// Where an application's manifest and components come from.
pub enum Source {
    /// They are part of this binary.
    BuiltIn {
        /// The text of `spin.toml`.
        manifest: &'static str,
        /// One for each component that the manifest declares.
        components: Vec<Binary>,
    },
    /// The manifest is this file, and it names the files of the components.
    Manifest(PathBuf),
    /// There are none, so serving fails.
    Missing {
        /// The error, which should tell the user what to do.
        message: &'static str,
    },
}

/// When and how components are compiled to machine code. Either way, the result is cached on disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compilation {
    /// All are compiled before the server starts, to the fastest code.
    Optimized,
    /// Each is compiled at its first request, in the least time. This is for trying out a change.
    Quick,
}

/// One component as WebAssembly, before it is compiled.
#[derive(Clone)]
pub struct Binary {
    pub(crate) id: &'static str,
    place: Place,
}

#[derive(Clone)]
enum Place {
    BuiltIn { digest: u128, bytes: &'static [u8] },
    File(PathBuf),
}

/// A component's bytes, with the digest that names its machine code in the cache.
pub struct Contents {
    pub digest: u128,
    pub bytes: Cow<'static, [u8]>,
}

impl Application {
    pub(crate) fn uses_postgresql(&self, variables: &Variables) -> bool {
        variables.get(self.database_variable).is_some_and(|url| !url.is_empty())
    }
}

impl Source {
    pub(crate) fn load(&self) -> Result<(Manifest, Vec<Binary>)> {
        match self {
            Self::BuiltIn { manifest, components } => Ok((Manifest::parse(manifest)?, components.clone())),
            Self::Manifest(path) => read_manifest(path),
            Self::Missing { message } => bail!(*message),
        }
    }
}

fn read_manifest(path: &Path) -> Result<(Manifest, Vec<Binary>)> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let manifest = Manifest::parse(&text)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut binaries = Vec::new();
    for (id, declared) in &manifest.component {
        // An id is needed for as long as the process runs.
        binaries.push(Binary { id: id.clone().leak(), place: Place::File(folder.join(&declared.source)) });
    }
    Ok((manifest, binaries))
}

impl Binary {
    /// A component that is part of this binary. `id` is its id in the manifest.
    ///
    /// `digest` is the 128-bit XXH3 hash of `bytes`. With it, a start that finds a full cache need not read them.
    pub fn built_in(id: &'static str, digest: u128, bytes: &'static [u8]) -> Self {
        Self { id, place: Place::BuiltIn { digest, bytes } }
    }

    pub(crate) fn contents(&self) -> Result<Contents> {
        match &self.place {
            Place::BuiltIn { digest, bytes } => Ok(Contents { digest: *digest, bytes: Cow::Borrowed(bytes) }),
            Place::File(path) => {
                let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
                Ok(Contents { digest: xxhash_rust::xxh3::xxh3_128(&bytes), bytes: Cow::Owned(bytes) })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_component_is_read_from_beside_its_manifest() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("spin.toml");
        fs::write(&path, "trigger.http = []\ncomponent.one.source = 'one.wasm'").unwrap();
        let (_, binaries) = Source::Manifest(path).load().unwrap();
        assert_eq!(binaries[0].id, "one");

        let error = binaries[0].contents().err().unwrap();
        assert_eq!(error.to_string(), format!("cannot read {}/one.wasm", folder.path().display()));

        fs::write(folder.path().join("one.wasm"), "first").unwrap();
        let first = binaries[0].contents().unwrap();
        assert_eq!(*first.bytes, *b"first");

        fs::write(folder.path().join("one.wasm"), "second").unwrap();
        assert_ne!(binaries[0].contents().unwrap().digest, first.digest);
    }

    #[test]
    fn missing_components_fail_with_the_message_of_the_binary() {
        let error = Source::Missing { message: "build them first" }.load().err().unwrap();
        assert_eq!(error.to_string(), "build them first");
    }
}
