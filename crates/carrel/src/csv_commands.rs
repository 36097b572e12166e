//! `carrel import csv` and `carrel export csv`.

use std::{
    fs::File,
    io::{BufReader, BufWriter, IsTerminal, Seek, Write, stdin},
    path::PathBuf,
};

use anyhow::{Context, Result, bail, ensure};
use formats::metadata_csv::{CsvFile, Layout};
use model::records::Items;

use crate::{
    client::Client,
    report::{Common, Report, plain},
    transfer::{Selection, editing, files},
};

#[derive(clap::Args)]
pub struct ImportOptions {
    file: PathBuf,
    #[command(flatten)]
    common: Common,
    /// Make the changes without asking
    #[arg(long)]
    yes: bool,
    /// The file's encoding, where it cannot be told, such as windows-1250
    #[arg(long)]
    encoding: Option<String>,
}

#[derive(clap::Args)]
pub struct ExportOptions {
    file: PathBuf,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    selection: Selection,
    /// Also the fields that the repository writes itself, such as provenance
    #[arg(long)]
    all_fields: bool,
}

/// Nothing is written until every row has been checked.
pub fn import(options: ImportOptions) -> Result<()> {
    let path = &options.file;
    let report = Report::new();
    ensure!(path.is_file(), "{} is not a file", path.display());
    let csv_file = CsvFile::open(|| Ok(Box::new(File::open(path)?)), options.encoding.as_deref()).map_err(plain)?;
    let client = Client::as_administrator(options.common.address)?;
    let count = csv_file.edits().map_err(plain)?.count() as u64;
    let pass = |stage, is_dry_run| {
        report.stage(stage, count);
        let edits = csv_file
            .edits()
            .map_err(plain)?
            .map(|(row, edit)| Ok((format!("row {row}"), edit.map_err(|fault| fault.to_string()))));
        editing::run(&client, &report, is_dry_run, edits, |_, _, _| Ok(()))
    };
    let version = || path.metadata().and_then(|about| Ok((about.len(), about.modified()?)));
    let checked = version()?;
    pass("Checking", true)?;
    if options.common.dry_run || report.has_problems() || !report.tally.borrow().has_changes() {
        return report.end_with_tally(true);
    }
    if !options.yes && !is_confirmed(&report)? {
        report.end_with_tally(true)?;
        bail!("give --yes to make these changes");
    }
    ensure!(version()? == checked, "the file has changed since it was checked");
    pass("Importing", false)?;
    report.end_with_tally(false)
}

fn is_confirmed(report: &Report) -> Result<bool> {
    if !stdin().is_terminal() {
        return Ok(false);
    }
    report.bar.suspend(|| {
        eprint!("{}. Make these changes? [y/N] ", report.tally.borrow());
        let mut answer = String::new();
        stdin().read_line(&mut answer)?;
        Ok(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()))
    })
}

/// The header needs every item, so they wait in a temporary file.
pub fn export(options: ExportOptions) -> Result<()> {
    let client = Client::as_administrator(options.common.address)?;
    let report = Report::new();
    let mut layout = Layout::new(options.all_fields);
    let mut spool = BufWriter::new(tempfile::tempfile()?);
    let mut count = 0;
    report.stage("Exporting", 0);
    options.selection.each_page(&client, |page| {
        for record in &page.records {
            layout.see(record);
        }
        count += page.records.len() as u64;
        report.bar.set_length(count);
        report.bar.set_position(count);
        Ok(serde_json::to_writer(&mut spool, &page)?)
    })?;
    if options.common.dry_run {
        return report.end(format!("{count} items would be exported. Nothing was written."));
    }
    let mut spool = spool.into_inner()?;
    spool.rewind()?;
    files::write_whole(&options.file, |file| {
        let mut file = BufWriter::new(file);
        file.write_all(&layout.header().map_err(plain)?)?;
        for page in serde_json::Deserializer::from_reader(BufReader::new(spool)).into_iter() {
            let Items { records, names, .. } = page?;
            for record in &records {
                file.write_all(&layout.row(record, &names).map_err(plain)?).context("cannot write")?;
            }
        }
        Ok(file.flush()?)
    })?;
    report.end(format!("Exported {count} items to {}.", options.file.display()))
}
