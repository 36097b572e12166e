//! Writes the committed files that follow from `declarations/`, the route tables and ICU4X's alphabets.
//! `make generate` runs it.
//!
//! Its tests fail if one of those files is stale, or if the declarations and the code disagree.

mod alphabets;
mod application;
#[cfg(test)]
mod checks;
mod declarations;
mod exports;
mod manifest;
mod openapi;
mod route_export;
mod routes;
mod spinkube;
mod triggers;
mod variables_page;

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use crate::{application::Application, declarations::Declarations};

/// A generated file.
struct Output {
    /// Its path from the root of the repository.
    path: String,
    text: String,
}

impl Output {
    /// Whether the file on disk has this text. One that cannot be read needs writing, too.
    fn is_current(&self) -> bool {
        fs::read_to_string(in_repository(&self.path)).is_ok_and(|text| text == self.text)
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

fn outputs(declarations: &Declarations) -> Result<Vec<Output>> {
    let routes = routes::load(declarations)?;
    let triggers = triggers::of(declarations, &routes)?;
    let files = [
        ("spin.toml", manifest::render(Application::Default, declarations, &triggers)),
        ("deploy/edge/spin.toml", manifest::render(Application::Edge, declarations, &triggers)),
        ("docs/variables.md", variables_page::render(declarations)),
        ("components/transfer/variables.txt", declarations.backup_list()),
        ("deploy/spinkube/apps.yaml", spinkube::apps(declarations)),
        ("deploy/spinkube/ingress.yaml", spinkube::ingress(declarations, &triggers, &routes)?),
        ("deploy/spinkube/timer.yaml", spinkube::timer(&routes)),
        ("crates/model/src/language/alphabets.txt", alphabets::render()?),
        ("components/web/openapi.json", openapi::render(&routes)?),
    ];
    let mut outputs = exports::outputs(declarations, &triggers);
    outputs.extend(files.map(|(path, text)| Output { path: path.into(), text }));
    Ok(outputs)
}

fn main() -> Result<()> {
    let declarations = Declarations::load()?;
    match env::args().nth(1).as_deref() {
        None => route_export::run(&declarations)?,
        Some("--keep-routes") => {}
        Some(other) => bail!("`{other}` is unknown. The one option is --keep-routes, which compiles no component"),
    }
    for output in outputs(&declarations)? {
        // An untouched file spares whatever embeds it a rebuild.
        if !output.is_current() {
            fs::write(in_repository(&output.path), &output.text).with_context(|| format!("writing {}", output.path))?;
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
        let outputs = outputs(&Declarations::load().unwrap()).unwrap();
        let stale: Vec<_> = outputs.iter().filter(|output| !output.is_current()).map(|output| &*output.path).collect();
        assert!(stale.is_empty(), "Stale: {}. Run `make generate`.", stale.join(", "));
    }

    #[test]
    fn every_folder_of_components_is_declared() {
        let declarations = Declarations::load().unwrap();
        for folder in fs::read_dir(in_repository("components")).unwrap() {
            let name = folder.unwrap().file_name();
            let is_declared = declarations.components.iter().any(|component| name == component.name.as_str());
            assert!(is_declared, "Declare {name:?} in declarations/components.toml.");
        }
    }
}
