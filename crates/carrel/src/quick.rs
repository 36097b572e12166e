//! `carrel` for the edit loop, which `scripts/build-quick` builds.
//!
//! It serves the `spin.toml` that lies beside it, so a change to a component does not rebuild it.

use std::{env, io, process::ExitCode};

use host::{Compilation, Source};

fn main() -> io::Result<ExitCode> {
    let manifest = env::current_exe()?.with_file_name("spin.toml");
    Ok(carrel::main(Source::Manifest(manifest), Compilation::Quick))
}
