//! The `carrel` command: the server, and the client commands that talk to one.

mod admin;
mod backup;
mod client;
mod csv_commands;
mod demo;
mod dspace;
mod erase;
mod handle_urls;
mod report;
mod saf;
mod tokens;
mod transfer;
mod trash;
mod verify;
mod worker;

use std::{path::PathBuf, process::ExitCode};

use anyhow::{Result, ensure};
use clap::Parser;

/// What the host must know of Carrel beside its manifest.
fn application(source: host::Source, compilation: host::Compilation) -> host::Application {
    host::Application {
        source,
        compilation,
        api_path: "/server/api",
        health_path: "/server/actuator/health",
        database_variable: "database_url",
        jobs: worker::JOBS,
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
    /// List what was deleted, or bring it back
    #[command(subcommand)]
    Trash(trash::Command),
    /// Erase an object for good, from the trash, the audit trail and the disk too
    Erase(erase::Options),
    /// Read every stored file, or a backup, and report damage
    Verify(verify::Options),
    /// Make an administrator, reset a password, or rewrite handle URLs
    #[command(subcommand)]
    Admin(admin::Command),
    /// Make, list or revoke API tokens
    #[command(subcommand)]
    Token(tokens::Command),
    /// Write a copy of this program that starts at once, because it carries its components as machine code
    Precompile {
        /// The file to write
        file: PathBuf,
    },
}

#[derive(clap::Subcommand)]
enum Import {
    /// Copy a running DSpace 7 to 10 through its REST API
    Dspace(dspace::Options),
    /// Import a folder or zip in DSpace's Simple Archive Format
    Saf(saf::import::Options),
    /// Add and change items as a CSV file says
    Csv(csv_commands::ImportOptions),
}

#[derive(clap::Subcommand)]
enum Export {
    /// Write items and their files in DSpace's Simple Archive Format
    Saf(saf::export::Options),
    /// Write items' metadata as CSV
    Csv(csv_commands::ExportOptions),
}

/// Runs the command that the program's arguments name. `carrel serve` takes its components from `source`.
pub fn main(source: host::Source, compilation: host::Compilation) -> ExitCode {
    match run(Command::parse(), application(source, compilation)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            host::report_failure(&error);
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command, application: host::Application) -> Result<()> {
    #[expect(deprecated, reason = "Wasmtime's HTTP client is built with ring, and a second provider would stop it")]
    let provider = rustls::crypto::ring::default_provider();
    ensure!(provider.install_default().is_ok(), "TLS was set up twice");
    match command {
        Command::Serve(options) => host::serve(application, options),
        Command::Demo(options) => demo::run(options),
        Command::Worker(options) => worker::run(options),
        Command::Import(Import::Dspace(options)) => dspace::run(options),
        Command::Import(Import::Saf(options)) => saf::import::run(options),
        Command::Import(Import::Csv(options)) => csv_commands::import(options),
        Command::Export(Export::Saf(options)) => saf::export::run(options),
        Command::Export(Export::Csv(options)) => csv_commands::export(options),
        Command::Backup(options) => backup::take::run(options),
        Command::Restore(options) => backup::restore::run(options),
        Command::Trash(command) => trash::run(command),
        Command::Erase(options) => erase::run(options),
        Command::Verify(options) => verify::run(options),
        Command::Admin(command) => admin::run(command),
        Command::Token(command) => tokens::run(command),
        Command::Precompile { file } => host::precompile(&application, &file),
    }
}
