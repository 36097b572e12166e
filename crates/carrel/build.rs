//! Chooses the components that the binary has built in.
//!
//! - If `CARREL_COMPONENTS` names a folder, they are the ones in it. `make build` does this.
//! - Otherwise a release build, such as that of `cargo install`, builds them now.
//! - Any other build has none, so that `cargo check`, `cargo test` and an editor stay quick.

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("../..").canonicalize()?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let entries = match folder_of_components(&root, &out)? {
        Some(folder) => entries(&root, &folder)?,
        None => String::new(),
    };
    Ok(fs::write(out.join("components.rs"), format!("vec![{entries}]"))?)
}

fn folder_of_components(root: &Path, out: &Path) -> Result<Option<PathBuf>> {
    if env::var_os("CARGO_FEATURE_QUICK").is_some() {
        // With no such line, Cargo would run this again after any change to the package.
        println!("cargo::rerun-if-changed=build.rs");
        return Ok(None);
    }
    println!("cargo::rerun-if-env-changed=CARREL_COMPONENTS");
    if let Some(given) = env::var_os("CARREL_COMPONENTS") {
        let folder = root.join(given);
        rerun_if_changed(&folder);
        return Ok(Some(folder));
    }
    if env::var("PROFILE")? == "release" {
        build_components(root, out)?;
        return Ok(Some(out.to_owned()));
    }
    Ok(None)
}

fn build_components(root: &Path, out: &Path) -> Result<()> {
    for input in ["components", "config", "crates", "migrations", "wit", "Cargo.lock", "Cargo.toml"] {
        rerun_if_changed(&root.join(input));
    }
    // The Cargo that runs this script has locked its own target folder.
    let mut build = Command::new(root.join("scripts/build-components"));
    build.arg(out).env("CARREL_WASM_TARGET_DIR", out.join("wasm"));
    if !build.status()?.success() {
        return Err("the components did not build".into());
    }
    Ok(())
}

/// A Rust expression for each component, which embeds its file from `folder`.
fn entries(root: &Path, folder: &Path) -> Result<String> {
    // The manifest changes whenever a component is added.
    rerun_if_changed(&root.join("spin.toml"));
    let mut entries = String::new();
    for source in fs::read_dir(root.join("components"))? {
        let source = source?;
        if !source.path().is_dir() {
            continue;
        }
        let id = source.file_name().to_string_lossy().into_owned();
        let file = folder.join(format!("{id}.wasm"));
        let bytes = fs::read(&file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
        let digest = xxhash_rust::xxh3::xxh3_128(&bytes);
        entries += &format!("host::Binary::built_in({id:?}, {digest}, include_bytes!({file:?})),");
    }
    Ok(entries)
}

fn rerun_if_changed(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}
