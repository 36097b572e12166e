//! The `carrel` command.

mod admin;
mod backup;
mod client;
mod demo;
mod dspace;
mod report;
mod saf;
mod sheets;
mod tokens;
mod transfer;
mod verify;
mod worker;

use std::process::ExitCode;

use clap::Parser;

fn application() -> host::Application {
    host::Application {
        manifest: include_str!("../../../spin.toml").into(),
        components: include!(concat!(env!("OUT_DIR"), "/components.rs")),
    }
}

#[derive(Parser)]
#[command(name = "carrel", version, about)]
enum Command {
    /// Serve the repository. Settings are SPIN_VARIABLE_* environment variables.
    Serve(host::Options),
    /// Run the jobs of a repository whose host has no timer, such as Spin
    Worker(worker::Options),
    /// Fill an empty repository with fictional records and files
    Demo(demo::Options),
    /// Bring contents in
    #[command(subcommand)]
    Import(Import),
    /// Write contents out
    #[command(subcommand)]
    Export(Export),
    /// Add a consistent copy of a running repository to a folder
    Backup(backup::take::Options),
    /// Rebuild a repository from a backup
    Restore(backup::restore::Options),
    /// Read every stored file, or a backup, and report damage
    Verify(verify::Options),
    /// Make an administrator, or reset a password
    #[command(subcommand)]
    Admin(admin::Command),
    /// Make, list or revoke API tokens
    #[command(subcommand)]
    Token(tokens::Command),
}

#[derive(clap::Subcommand)]
enum Import {
    /// Copy a running DSpace 7 to 10 through its REST API
    Dspace(dspace::Options),
    /// Import a folder or zip in DSpace's Simple Archive Format
    Saf(saf::import::Options),
    /// Add and change items as a CSV file says
    Csv(sheets::ImportOptions),
}

#[derive(clap::Subcommand)]
enum Export {
    /// Write items and their files in DSpace's Simple Archive Format
    Saf(saf::export::Options),
    /// Write items' metadata as CSV
    Csv(sheets::ExportOptions),
}

fn main() -> ExitCode {
    // This fails only if it has been done already.
    #[expect(deprecated, reason = "Wasmtime's HTTP client is built with ring, and a second provider would stop it")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let outcome = match Command::parse() {
        Command::Serve(options) => host::serve(application(), options),
        Command::Demo(options) => demo::run(options),
        Command::Worker(options) => worker::run(options),
        Command::Import(Import::Dspace(options)) => dspace::run(options),
        Command::Import(Import::Saf(options)) => saf::import::run(options),
        Command::Import(Import::Csv(options)) => sheets::import(options),
        Command::Export(Export::Saf(options)) => saf::export::run(options),
        Command::Export(Export::Csv(options)) => sheets::export(options),
        Command::Backup(options) => backup::take::run(options),
        Command::Restore(options) => backup::restore::run(options),
        Command::Verify(options) => verify::run(options),
        Command::Admin(command) => admin::run(command),
        Command::Token(command) => tokens::run(command),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("carrel: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
