//! `carrel restore`: sends the last form of each record in a backup.

use std::{
    collections::HashMap,
    fs::File,
    io::{BufRead, BufReader, Seek, SeekFrom},
    path::PathBuf,
};

use anyhow::{Context, Result, bail, ensure};
use model::{
    Kind,
    records::{Record, Summary},
};
use serde::Deserialize;
use uuid::Uuid;

use super::{Backup, Run, records_name, trail};
use crate::{
    client::Client,
    report::{Common, Report},
    transfer::loading::{Loader, Mode},
};

/// Each needs only those before it, but for the links that the loader sends again.
const ORDER: [Kind; 6] = [Kind::Site, Kind::Person, Kind::Community, Kind::Collection, Kind::Group, Kind::Item];

#[derive(clap::Args)]
pub struct Options {
    folder: PathBuf,
    #[command(flatten)]
    common: Common,
    /// The site as it was at this run of the backup, not at the last
    #[arg(long, value_name = "NUMBER")]
    run: Option<usize>,
    /// Go on in a site that was restored before, and replace what has been changed in it since
    #[arg(long)]
    overwrite: bool,
}

/// Where a record is. They sort in the order that they are sent in.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    turn: Option<usize>,
    number: Option<i64>,
    run: usize,
    offset: u64,
}

/// A backup holds the hidden fields too, and a site that does not hide one would publish it.
fn require_same_fields_hidden(runs: &[Run], site: &Summary) -> Result<()> {
    let Some(hidden) = runs.last().and_then(|run| run.hidden_metadata.as_ref()) else {
        eprintln!("Warning: this backup does not say which fields its site hid. Check `hidden_metadata` here.");
        return Ok(());
    };
    let exposed: Vec<_> = hidden.iter().filter(|field| !site.hidden_metadata.contains(field)).cloned().collect();
    ensure!(
        exposed.is_empty(),
        "the site that was backed up hid {}, which this one would show. Set `hidden_metadata` to \"{}\", and restart.",
        exposed.join(", "),
        [&site.hidden_metadata[..], &exposed].concat().join(", "),
    );
    Ok(())
}

pub fn run(options: Options) -> Result<()> {
    let backup = Backup::open(&options.folder)?;
    let report = Report::new();
    let all = &backup.index.runs;
    let runs = all.get(..options.run.unwrap_or(all.len())).filter(|runs| !runs.is_empty());
    let runs = runs.with_context(|| format!("the backup has {} finished runs", all.len()))?;
    let runs = &runs[runs.iter().rposition(|run| run.is_full).unwrap_or(0)..];
    let lines = last_lines(&backup, runs)?;
    let client = Client::as_administrator(options.common.address)?;
    let checksums = backup.checksums()?;
    let mut loader = Loader::new(
        &client,
        &report,
        &format!("backup of {}", backup.index.site),
        Mode { overwrites: options.overwrite, is_dry_run: options.common.dry_run },
    )?;
    let site: Summary = client.get("transfer")?;
    require_same_fields_hidden(runs, &site)?;
    let is_empty = !site.counts.contains_key(&Kind::Community);
    ensure!(is_empty || !loader.is_first_run(), "the repository is not empty. Restore into a new one.");
    report.stage("Restoring", lines.len() as u64);
    for group in lines.chunk_by(|one, other| one.turn == other.turn) {
        for line in report.bar.wrap_iter(group.iter()) {
            let mut file = File::open(backup.folder.join(records_name(line.run)))?;
            file.seek(SeekFrom::Start(line.offset))?;
            let record = Record::deserialize(&mut serde_json::Deserializer::from_reader(BufReader::new(file)));
            let record = record
                .with_context(|| format!("{} has a record that this Carrel cannot read", records_name(line.run)))?;
            loader.offer(record, |content| backup.upload(&client, content, &checksums))?;
        }
        // The site comes first, and nothing can be restored without it.
        let is_site = group[0].turn == Some(0);
        if let Some(refusal) = loader.settle()?
            && is_site
        {
            bail!(refusal);
        }
    }
    for (kind, id) in loader.unseen() {
        loader.remove(kind, id)?;
    }
    loader.finish()?;
    if !options.common.dry_run {
        trail::restore(&client, &backup, runs)?;
    }
    report.say(format!("The backup is of {}.", runs.last().map_or("", |run| &run.taken_at)));
    report.end_with_tally(options.common.dry_run)
}

/// Checks the runs' records against their manifests first.
fn last_lines(backup: &Backup, runs: &[Run]) -> Result<Vec<Line>> {
    #[derive(Deserialize)]
    struct Head {
        id: Uuid,
        #[serde(rename = "type")]
        kind: Kind,
        number: Option<i64>,
    }
    let mut found = HashMap::new();
    let mut text = Vec::new();
    for run in runs.iter().map(|run| run.number) {
        backup.check_records(run)?;
        let mut lines = BufReader::new(File::open(backup.folder.join(records_name(run)))?);
        let mut offset = 0;
        while let length @ 1.. = lines.read_until(b'\n', &mut text)? {
            let Head { id, kind, number } = serde_json::from_slice(&text)
                .with_context(|| format!("{} has a line that is no record", records_name(run)))?;
            found.insert(id, Line { turn: ORDER.iter().position(|known| *known == kind), number, run, offset });
            offset += length as u64;
            text.clear();
        }
    }
    let mut lines: Vec<_> = found.into_values().collect();
    lines.sort();
    Ok(lines)
}
