//! Brings each component's `routes.json` up to date, by running the test that `api::family!` gives it.

use std::{env, process::Command};

use anyhow::{Context, Result, ensure};

use crate::{declarations::Declarations, in_repository};

/// Builds the components natively, and has each write its route table.
pub fn run(declarations: &Declarations) -> Result<()> {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    // Cargo has set these for this crate. A build script that watches one of them would run again.
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")) {
            command.env_remove(name);
        }
    }
    command.current_dir(in_repository("")).env("CARREL_WRITE_ROUTES", "1").args(["test", "--lib"]);
    for component in &declarations.components {
        command.arg(format!("--package=carrel-{}", component.name));
    }
    command.args(["--", "--quiet", "--exact", "routes_json_is_current"]);
    let status = command.status().context("starting cargo")?;
    ensure!(status.success(), "the route tables could not be exported");
    Ok(())
}
