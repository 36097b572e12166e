//! `carrel backup`: follows the sequence of changes to its end, and fetches the files that the records name.

use std::{
    collections::HashMap,
    fs::{self, DirBuilder, File},
    io::{BufWriter, Write},
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use indicatif::HumanBytes;
use model::records::{Changes, Content, Summary};
use uuid::Uuid;

use super::{
    Backup, Checksums, FORMAT, INDEX, Index, Run, file_name, manifest_name, records_name, settings, trail, trail_name,
};
use crate::{
    client::{Client, status},
    report::{Common, Report},
    transfer::files::{self, Digests},
};

/// How often the end of the sequence is sought again, because a file was deleted before it could be fetched.
const MAX_ROUNDS: u32 = 20;

#[derive(clap::Args)]
pub struct Options {
    folder: PathBuf,
    #[command(flatten)]
    common: Common,
    /// Write every record again, and fetch the files that the folder has lost or damaged
    #[arg(long)]
    full: bool,
}

struct Copier<'a> {
    client: &'a Client,
    report: &'a Report,
    folder: &'a Path,
    is_dry_run: bool,
    held: Checksums,
    manifest: Box<dyn Write + 'a>,
    lacking: HashMap<Uuid, Vec<(Content, anyhow::Error)>>,
    records: u64,
    files: u64,
    bytes: u64,
}

pub fn run(options: Options) -> Result<()> {
    let client = Client::as_administrator(options.common.address)?;
    let report = Report::new();
    let folder = options.folder.as_path();
    let site: Summary = client.get("transfer")?;
    let is_dry_run = options.common.dry_run;
    let _lock = if is_dry_run { None } else { Some(prepare(folder, site.site)?) };
    let mut backup = if folder.join(INDEX).exists() { Backup::open(folder)? } else { empty(folder, site.site) };
    ensure!(backup.index.site == site.site, "{} is the backup of another site", folder.display());
    let site_settings = settings::of_site(&client)?;
    let end = client.get::<Changes>(&format!("transfer/changes?after={}", i64::MAX))?.position;
    // A database that was put back from a copy of its files is behind the backup.
    let last =
        backup.index.runs.last().filter(|last| !options.full && last.lineage == site.lineage && last.position <= end);
    let number = backup.index.runs.len() + 1;
    let held = if last.is_some() { backup.checksums()? } else { Checksums::new() };
    let copy = |records: &mut dyn Write, manifest: &mut dyn Write| {
        let manifest = Box::new(manifest);
        let mut copier = Copier {
            client: &client,
            report: &report,
            folder,
            is_dry_run,
            held,
            manifest,
            lacking: HashMap::new(),
            records: 0,
            files: 0,
            bytes: 0,
        };
        if let Some(last) = last {
            for (record, contents) in &last.lacking {
                copier.fetch(*record, contents.iter())?;
            }
        }
        let position = copier.follow(last.map_or(0, |last| last.position), records)?;
        let summary = format!("{} records and {} files, {}", copier.records, copier.files, HumanBytes(copier.bytes));
        anyhow::Ok((position, copier.give_up(), summary))
    };
    if is_dry_run {
        let (.., summary) = copy(&mut std::io::sink(), &mut std::io::sink())?;
        return report.end(format!("The backup would gain {summary}. Nothing was written."));
    }
    let ((position, lacking, summary), audit_position) =
        write_buffered(&folder.join(manifest_name(number)), |manifest| {
            let path = folder.join(records_name(number));
            let copied = write_buffered(&path, |records| copy(records, manifest))?;
            let after = last.and_then(|last| last.audit_position).unwrap_or(0);
            let reached = write_buffered(&folder.join(trail_name(number)), |out| trail::copy(&client, after, out))?;
            let of_settings = settings::write(folder, number, site_settings.as_ref())?;
            for name in of_settings.into_iter().chain([trail_name(number), records_name(number)]) {
                writeln!(manifest, "{}  {name}", Digests::of(&folder.join(&name))?.sha256)?;
            }
            Ok((copied, Some(reached)))
        })?;
    let taken_at = chrono::Utc::now().format("%FT%TZ").to_string();
    let is_full = last.is_none();
    backup.index.runs.push(Run {
        number,
        taken_at,
        lineage: site.lineage,
        position,
        audit_position,
        is_full,
        lacking,
        hidden_metadata: Some(site.hidden_metadata),
    });
    save_index(&backup)?;
    report.end(format!("Run {number} added {summary}."))
}

fn write_buffered<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    files::write_whole(path, |file| {
        let mut file = BufWriter::new(file);
        let outcome = write(&mut file)?;
        file.flush()?;
        Ok(outcome)
    })
}

fn is_disk_full(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|cause| cause.kind() == std::io::ErrorKind::StorageFull)
}

fn empty(folder: &Path, site: Uuid) -> Backup {
    Backup { folder: folder.into(), index: Index { format: FORMAT, site, runs: Vec::new() } }
}

/// A run counts from the moment that the index names it.
fn save_index(backup: &Backup) -> Result<()> {
    write_buffered(&backup.folder.join(INDEX), |file| Ok(serde_json::to_writer_pretty(file, &backup.index)?))
}

/// Returns the lock that keeps a second run out.
fn prepare(folder: &Path, site: Uuid) -> Result<File> {
    // It holds restricted files and password hashes.
    let private = |path: &Path| {
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(path)
            .with_context(|| format!("cannot make {}", path.display()))
    };
    private(folder)?;
    let lock = File::open(folder)?;
    lock.try_lock().context("another backup is being written to this folder")?;
    if !folder.join(INDEX).exists() {
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name();
            let is_harmless = name == "lost+found" || name == "backup.json.partial";
            ensure!(is_harmless, "{} is neither empty nor a backup", folder.display());
        }
        save_index(&empty(folder, site))?;
    }
    for name in ["records", "audit", "settings", "manifests", "files"] {
        private(&folder.join(name))?;
    }
    Ok(lock)
}

impl Copier<'_> {
    /// Returns the position at which the records are one state of the site.
    fn follow(&mut self, mut after: i64, out: &mut dyn Write) -> Result<i64> {
        let mut rounds = 0;
        self.report.stage("Copying", 0);
        loop {
            let Changes { records, position, remaining } =
                self.client.get(&format!("transfer/changes?after={after}"))?;
            self.report.bar.set_length(self.records + records.len() as u64 + remaining);
            for record in &records {
                self.fetch(record.id, record.contents())?;
                serde_json::to_writer(&mut *out, record)?;
                writeln!(out)?;
                self.records += 1;
                self.report.bar.inc(1);
            }
            after = position;
            if remaining == 0 {
                rounds += 1;
            }
            let is_overtaken = self.lacking.values().flatten().any(|(_, cause)| status(cause) == Some(404));
            if remaining == 0 && (!is_overtaken || rounds == MAX_ROUNDS) {
                return Ok(position);
            }
        }
    }

    fn fetch<'c>(&mut self, record: Uuid, contents: impl Iterator<Item = &'c Content>) -> Result<()> {
        self.lacking.remove(&record);
        for content in contents {
            if self.held.contains_key(&content.id) {
                continue;
            }
            let name = file_name(content.id);
            let mut sum = [0; 32];
            if !self.is_dry_run {
                let path = self.folder.join(&name);
                if let Some(parent) = path.parent() {
                    fs::create_dir_all(parent)?;
                }
                match files::download(self.client, content, &path) {
                    Ok(read) => hex::decode_to_slice(&read.sha256, &mut sum)?,
                    Err(error) if is_disk_full(&error) => return Err(error),
                    Err(error) => {
                        self.lacking.entry(record).or_default().push((content.clone(), error));
                        continue;
                    }
                }
            }
            writeln!(self.manifest, "{}  {name}", hex::encode(sum))?;
            self.held.insert(content.id, sum);
            self.files += 1;
            self.bytes += content.size;
        }
        Ok(())
    }

    fn give_up(self) -> HashMap<Uuid, Vec<Content>> {
        let report = |record, (content, cause): (Content, anyhow::Error)| {
            self.report.problem(format!("The record {record} lacks {}: {cause:#}", file_name(content.id)));
            content
        };
        self.lacking
            .into_iter()
            .map(|(record, lacks)| (record, lacks.into_iter().map(|lack| report(record, lack)).collect()))
            .collect()
    }
}
