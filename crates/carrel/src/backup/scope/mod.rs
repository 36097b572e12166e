//! `carrel restore --scope`: brings one object back, with all that was in it, into the site that is in use.
//!
//! It deletes nothing. docs/backup.md has its rules.

mod access;
mod links;
mod merge;
mod plan;
mod site;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use model::{
    Kind,
    records::{Purpose, Record, Status, Summary},
};
use uuid::Uuid;

use self::{plan::Plan, site::LiveSite};
use super::{
    Backup, Checksums,
    catalogue::{self, Catalogue, Sighting},
    restore::Options,
    settings, trail,
};
use crate::{
    client::Client,
    report::Report,
    transfer::loading::{Loader, Mode},
};

pub fn restore(backup: &Backup, scope: Uuid, options: &Options, report: &Report) -> Result<()> {
    let sighting = find(backup, scope, options.run)?;
    let catalogue = Catalogue::at(backup, Some(sighting.run))?;
    let client = Client::as_administrator(options.common.address.clone())?;
    let summary: Summary = client.get("transfer")?;
    ensure!(
        summary.site == backup.index.site,
        "this is the backup of another site. A part can go back only into its own site, or into a restored copy of it."
    );
    let is_dry_run = options.common.dry_run;
    let source = format!("part of the backup of {}", backup.index.site);
    let site = LiveSite::new(&client, &source, is_dry_run);
    let plan = Plan::make(&catalogue, site, scope, sighting.record, options)?;
    require_hidden_fields_hidden(&catalogue, &plan, &summary)?;

    let mode = Mode { overwrites: false, is_dry_run, purpose: Purpose::Scope };
    let loader = Loader::new(&client, report, &source, mode)?;
    let mut sender = Sender { client: &client, backup, report, checksums: backup.checksums()?, loader };
    sender.send(&plan)?;
    sender.loader.finish()?;
    if !is_dry_run {
        // A site that is itself a restored copy may never have had these entries.
        let is_back = |subject: trail::Subject| plan.is_coming(subject.object) && subject.object_type != Kind::Person;
        trail::restore(&client, backup, catalogue.runs, is_back)?;
    }
    report.say(format!("The backup is run {}, of {}.", catalogue.run.number, catalogue.run.taken_at));
    Ok(())
}

fn find(backup: &Backup, scope: Uuid, run: Option<usize>) -> Result<Sighting> {
    let runs = backup.index.runs.len();
    ensure!(run.is_none_or(|run| (1..=runs).contains(&run)), "the backup has {runs} finished runs");
    let last = catalogue::last_sighting(backup, scope, run.unwrap_or(runs))?;
    match (last, run) {
        (Some(last), Some(run)) if last.run != run => {
            bail!("{scope} did not exist at run {run}. Before that, it last did at run {}.", last.run)
        }
        (None, Some(run)) => bail!("{scope} did not exist at run {run}"),
        (last, _) => last.with_context(|| format!("no run of the backup has {scope}")),
    }
}

/// A site may have stopped hiding a field once nothing secret was left in it.
fn require_hidden_fields_hidden(catalogue: &Catalogue, plan: &Plan, site: &Summary) -> Result<()> {
    let mut hidden = settings::hidden_fields(catalogue)?.unwrap_or_default();
    hidden.retain(|field| plan.fields.contains(field));
    match settings::exposed_fields(&hidden, &site.hidden_metadata) {
        Some(obstacle) => bail!("nothing was restored.\n{obstacle}"),
        None => Ok(()),
    }
}

struct Sender<'a> {
    client: &'a Client,
    backup: &'a Backup,
    report: &'a Report,
    checksums: Checksums,
    loader: Loader<'a>,
}

impl Sender<'_> {
    fn send(&mut self, plan: &Plan) -> Result<()> {
        self.report.stage("Restoring", (plan.coming.len() + plan.to_merge.len()) as u64);
        self.say(&plan.notes);
        for _ in 0..plan.unchanged {
            self.report.count(Status::Unchanged);
        }
        for turn in plan.coming.chunk_by(|one, other| one.kind == other.kind) {
            for line in turn {
                let (record, notes) = plan.returning(line)?;
                self.say(&notes);
                self.offer(record)?;
            }
            // What is still refused is tried again later, and reported at the end.
            self.loader.settle()?;
        }
        // These come last and one by one. Each is read just before it is sent, since the site is in use.
        for line in &plan.to_merge {
            let merged = plan.merged(line)?;
            match merged.record {
                Some(mut record) => {
                    self.say(&plan.drop_dead_links(&mut record));
                    self.offer(record)?;
                    self.loader.flush()?;
                }
                None => self.report.count(Status::Unchanged),
            }
        }
        Ok(())
    }

    fn offer(&mut self, record: Record) -> Result<()> {
        self.report.bar.inc(1);
        self.loader.offer(record, |content| self.backup.upload(self.client, content, &self.checksums))
    }

    fn say(&self, notes: &[String]) {
        for note in notes {
            self.report.say(note);
        }
    }
}

/// The UUIDs of the record and of its parts.
fn ids_in(record: &Record) -> HashSet<Uuid> {
    record.whole().into_iter().map(|part| part.id).collect()
}
