//! Writes the committed files that follow from `declarations/`. `make generate` runs it.
//!
//! Its tests fail if one of those files is stale, or if the declarations and the code disagree.

mod declarations;
mod manifest;
mod variables_page;

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use crate::declarations::Declarations;

/// A generated file.
struct Output {
    /// Its path from the root of the repository.
    path: &'static str,
    text: String,
}

impl Output {
    /// Whether the file on disk has this text. One that cannot be read needs writing, too.
    fn is_current(&self) -> bool {
        fs::read_to_string(in_repository(self.path)).is_ok_and(|text| text == self.text)
    }
}

fn in_repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Reads a file by its path from the root of the repository.
fn read(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    fs::read_to_string(in_repository(path)).with_context(|| format!("reading {}", path.display()))
}

fn outputs() -> Result<Vec<Output>> {
    let declarations = Declarations::load()?;
    Ok(vec![
        Output { path: "spin.toml", text: manifest::render(&declarations) },
        Output { path: "docs/variables.md", text: variables_page::render(&declarations) },
    ])
}

fn main() -> Result<()> {
    for output in outputs()? {
        // An untouched file spares whatever embeds it a rebuild.
        if !output.is_current() {
            fs::write(in_repository(output.path), &output.text).with_context(|| format!("writing {}", output.path))?;
            println!("Wrote {}", output.path);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generated_files_are_current() {
        let outputs = outputs().unwrap();
        let stale: Vec<_> = outputs.iter().filter(|output| !output.is_current()).map(|output| output.path).collect();
        assert!(stale.is_empty(), "Stale: {}. Run `make generate`.", stale.join(", "));
    }
}
