//! Compresses the migrations. Every component carries them all, and few ever run one.

use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    let out = env::var("OUT_DIR")?;
    for folder in ["migrations", "migrations/postgresql"] {
        let source = Path::new("../..").join(folder);
        let target = Path::new(&out).join(folder);
        println!("cargo::rerun-if-changed={}", source.display());
        fs::create_dir_all(&target)?;
        for entry in fs::read_dir(source)? {
            let entry = entry?;
            if entry.file_type()?.is_file() {
                let compressed = miniz_oxide::deflate::compress_to_vec(&fs::read(entry.path())?, 9);
                fs::write(target.join(entry.file_name()), compressed)?;
            }
        }
    }
    Ok(())
}
