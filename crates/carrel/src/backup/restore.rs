//! `carrel restore`: sends the last form of each record in a backup.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use model::{
    Kind,
    records::{Purpose, Summary},
};
use uuid::Uuid;

use super::{Backup, catalogue::Catalogue, scope, settings, trail};
use crate::{
    client::Client,
    report::{Common, Report},
    transfer::loading::{Loader, Mode},
};

#[derive(clap::Args)]
pub struct Options {
    folder: PathBuf,
    #[command(flatten)]
    pub(super) common: Common,
    /// The site as it was at this run of the backup, not at the last
    #[arg(long, value_name = "NUMBER")]
    pub(super) run: Option<usize>,
    /// Bring back only this community, collection, item, bundle or file, into the site that is in use
    #[arg(long, value_name = "UUID")]
    scope: Option<Uuid>,
    /// Also replace what has been changed since, in the scope or in a site that was restored before
    #[arg(long)]
    pub(super) overwrite: bool,
    /// In the scope, also undo the restrictions, withdrawals and moves that were made since
    #[arg(long, requires_all = ["scope", "overwrite"])]
    pub(super) reopen: bool,
}

pub fn run(options: Options) -> Result<()> {
    let backup = Backup::open(&options.folder)?;
    let report = Report::new();
    match options.scope {
        Some(scope) => scope::restore(&backup, scope, &options, &report)?,
        None => restore_site(&backup, &options, &report)?,
    }
    report.end_with_tally(options.common.dry_run)
}

fn restore_site(backup: &Backup, options: &Options, report: &Report) -> Result<()> {
    let catalogue = Catalogue::at(backup, options.run)?;
    let client = Client::as_administrator(options.common.address.clone())?;
    let checksums = backup.checksums()?;
    let mode = Mode { overwrites: options.overwrite, is_dry_run: options.common.dry_run, purpose: Purpose::Restore };
    let mut loader = Loader::new(&client, report, &format!("backup of {}", backup.index.site), mode)?;
    let site: Summary = client.get("transfer")?;
    let is_empty = !site.counts.contains_key(&Kind::Community);
    ensure!(
        is_empty || !loader.is_first_run(),
        "the repository is not empty. Restore into a new one, or bring back a part with --scope."
    );
    settings::require_the_same_site(&client, report, &catalogue, &site)?;
    let lines = catalogue.in_order();
    report.stage("Restoring", lines.len() as u64);
    for group in lines.chunk_by(|one, other| one.kind == other.kind) {
        for line in report.bar.wrap_iter(group.iter()) {
            loader.offer(catalogue.read(line)?, |content| backup.upload(&client, content, &checksums))?;
        }
        // The site comes first, and nothing can be restored without it.
        if let Some(refusal) = loader.settle()?
            && group[0].kind == Kind::Site
        {
            bail!(refusal);
        }
    }
    for (kind, id) in loader.unseen() {
        loader.remove(kind, id)?;
    }
    loader.finish()?;
    if !options.common.dry_run {
        trail::restore(&client, backup, catalogue.runs, |_| true)?;
    }
    report.say(format!("The backup is of {}.", catalogue.run.taken_at));
    Ok(())
}
