//! `carrel verify`: has the server read every stored file, and mends damaged ones from a backup.

use std::path::PathBuf;

use anyhow::Result;
use indicatif::HumanBytes;
use model::records::Damage;
use serde::Deserialize;

use crate::{
    backup::Backup,
    client::Client,
    report::{Common, Report},
};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    common: Common,
    /// Check this backup's files, and no repository
    #[arg(long, value_name = "DIR", conflicts_with = "repair_from")]
    backup: Option<PathBuf>,
    /// Replace damaged files with their copies in this backup
    #[arg(long, value_name = "DIR")]
    repair_from: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Checks {
    checked: u64,
    bytes: u64,
    position: i64,
    total: u64,
    #[serde(default, rename = "isInAFile")]
    is_in_a_file: bool,
}

pub fn run(options: Options) -> Result<()> {
    let report = Report::new();
    if let Some(folder) = &options.backup {
        let count = Backup::open(folder)?.verify(&report)?;
        return report.end(format!("Read {count} files of the backup."));
    }
    let backup = options.repair_from.as_deref().map(Backup::open).transpose()?;
    let client = Client::as_administrator(options.common.address)?;
    let is_dry_run = options.common.dry_run;
    let read = if is_dry_run { "Read nothing now. By earlier checks".into() } else { check_all(&client, &report)? };
    let damaged: Vec<Damage> = client.get("transfer/damage")?;
    let mut mended = 0;
    let checksums = backup.as_ref().map(Backup::checksums).transpose()?.unwrap_or_default();
    for Damage { content, cause, files, .. } in &damaged {
        let files = files.join(", ");
        let backup = match &backup {
            Some(backup) if !is_dry_run => backup,
            _ => {
                report.problem(format!("{files}: {cause}"));
                continue;
            }
        };
        match backup.upload(&client, content, &checksums) {
            Err(error) => report.problem(format!("{files}: {cause}. It was not mended: {error:#}")),
            Ok(()) => {
                mended += 1;
                report.say(format!("{files}: mended from the backup"));
            }
        }
    }
    report.end(format!(
        "{read}: {} damaged{}.",
        damaged.len(),
        if mended > 0 { format!(", {mended} mended") } else { String::new() }
    ))
}

fn check_all(client: &Client, report: &Report) -> Result<String> {
    let mut after = 0;
    let mut bytes = 0;
    report.stage("Reading", 0);
    loop {
        let checks: Checks = client.post(&format!("transfer/checks?after={after}&inSteps=true"), &())?;
        if checks.checked == 0 && !checks.is_in_a_file {
            return Ok(format!("Read {} files, {}", report.bar.position(), HumanBytes(bytes)));
        }
        after = checks.position;
        bytes += checks.bytes;
        report.bar.set_length(checks.total);
        report.bar.inc(checks.checked);
    }
}
