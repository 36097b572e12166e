//! The `carrel` binary. A release build has the components built in; `build.rs` says when and how.

use std::process::ExitCode;

use host::{Binary, Compilation, Source};

const NO_COMPONENTS: &str = "this build of carrel has no components built in, so it cannot serve. \
    Use `make build` or `cargo build --release --package carrel`. Or run `make components`, and give `--from spin.toml`.";

fn main() -> ExitCode {
    let components: Vec<Binary> = include!(concat!(env!("OUT_DIR"), "/components.rs"));
    let source = if components.is_empty() {
        Source::Missing { message: NO_COMPONENTS }
    } else {
        Source::BuiltIn { manifest: include_str!("../../../spin.toml"), components }
    };
    carrel::main(source, Compilation::Optimized)
}
