//! What is served: a manifest and its components, built in or read from files.

use std::{borrow::Cow, fs, path::Path};

use anyhow::{Context, Result};

use crate::manifest::Manifest;

pub struct Application {
    pub manifest: String,
    pub components: Vec<Binary>,
}

pub struct Binary {
    pub(crate) id: &'static str,
    /// Names the compiled form, so that a start need not read the bytes.
    pub(crate) digest: u128,
    pub(crate) bytes: Cow<'static, [u8]>,
}

impl Binary {
    pub fn built_in(id: &'static str, digest: u128, bytes: &'static [u8]) -> Self {
        Self { id, digest, bytes: bytes.into() }
    }
}

impl Application {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let manifest = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        let mut components = Vec::new();
        for (id, declared) in Manifest::parse(&manifest)?.component {
            let source = path.with_file_name("").join(declared.source);
            let bytes = fs::read(&source).with_context(|| format!("cannot read {}", source.display()))?;
            components.push(Binary { id: id.leak(), digest: xxhash_rust::xxh3::xxh3_128(&bytes), bytes: bytes.into() });
        }
        Ok(Self { manifest, components })
    }
}
