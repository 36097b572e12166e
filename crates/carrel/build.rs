//! Embeds the components: those in the folder `CARREL_COMPONENTS`, or else ones built now.

use std::{env, error::Error, fs, path::PathBuf, process::Command};

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("../..").canonicalize()?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    println!("cargo::rerun-if-env-changed=CARREL_COMPONENTS");
    // The manifest changes whenever a component is added.
    println!("cargo::rerun-if-changed={}", root.join("spin.toml").display());
    let built = match env::var_os("CARREL_COMPONENTS") {
        Some(folder) => {
            println!("cargo::rerun-if-changed={}", root.join(&folder).display());
            root.join(folder)
        }
        None => {
            for input in ["components", "config", "crates", "migrations", "wit", "Cargo.lock"] {
                println!("cargo::rerun-if-changed={}", root.join(input).display());
            }
            let mut build = Command::new(root.join("scripts/build-components"));
            if !build.arg(&out).env("CARREL_WASM_TARGET_DIR", out.join("wasm")).status()?.success() {
                return Err("the components did not build".into());
            }
            out.clone()
        }
    };
    let mut entries = String::new();
    for folder in fs::read_dir(root.join("components"))? {
        let name = folder?.file_name().to_string_lossy().into_owned();
        let file = built.join(format!("{name}.wasm"));
        let digest = xxhash_rust::xxh3::xxh3_128(&fs::read(&file)?);
        entries += &format!("host::Binary::built_in({name:?}, {digest}, include_bytes!({file:?})),");
    }
    Ok(fs::write(out.join("components.rs"), format!("vec![{entries}]"))?)
}
