//! A backup's folder. Each run adds to it and changes nothing that an earlier one wrote. docs/backup.md has the layout.

mod catalogue;
pub mod restore;
mod scope;
mod settings;
pub mod take;
mod trail;

use std::{
    collections::HashMap,
    fs::{self, File},
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use model::records::Content;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    client::Client,
    report::Report,
    transfer::files::{self, Digests},
};

const INDEX: &str = "backup.json";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Index {
    format: u32,
    site: Uuid,
    runs: Vec<Run>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Run {
    number: usize,
    taken_at: String,
    lineage: String,
    position: i64,
    /// A run by a release that had no audit trail has none.
    audit_position: Option<i64>,
    /// It does not build on the runs before it.
    is_full: bool,
    /// Files that could not be read, by their record. The next run tries them again.
    lacking: HashMap<Uuid, Vec<Content>>,
    /// The fields that the site hid. A run by an earlier release does not say.
    hidden_metadata: Option<Vec<String>>,
}

pub struct Backup {
    folder: PathBuf,
    index: Index,
}

/// Each file's SHA-256, by its content.
pub type Checksums = HashMap<Uuid, [u8; 32]>;

fn records_name(run: usize) -> String {
    format!("records/{run:06}.jsonl")
}

fn trail_name(run: usize) -> String {
    format!("audit/{run:06}.jsonl")
}

fn manifest_name(run: usize) -> String {
    format!("manifests/{run:06}.sha256")
}

fn file_name(content: Uuid) -> String {
    format!("files/{:.2}/{content}", content.to_string())
}

impl Backup {
    pub fn open(folder: &Path) -> Result<Self> {
        let text = fs::read(folder.join(INDEX))
            .with_context(|| format!("{} is no backup: cannot read its {INDEX}", folder.display()))?;
        let damaged = || format!("{INDEX} is damaged");
        let format = serde_json::from_slice::<serde_json::Value>(&text).with_context(damaged)?["format"].clone();
        ensure!(format == FORMAT, "the backup has the format {format}, and this Carrel knows only {FORMAT}");
        Ok(Self { folder: folder.into(), index: serde_json::from_slice(&text).with_context(damaged)? })
    }

    /// Each line's checksum and name.
    fn manifest(&self, run: usize) -> Result<impl Iterator<Item = Result<(String, String)>>> {
        let name = manifest_name(run);
        let lines =
            BufReader::new(File::open(self.folder.join(&name)).with_context(|| format!("cannot read {name}"))?).lines();
        Ok(lines.map(move |line| {
            let parts =
                line.ok().and_then(|line| line.split_once("  ").map(|(sum, path)| (sum.to_owned(), path.to_owned())));
            parts
                .filter(|(sum, _)| hex::decode(sum).is_ok_and(|sum| sum.len() == 32))
                .with_context(|| format!("{name} is damaged"))
        }))
    }

    pub fn checksums(&self) -> Result<Checksums> {
        let mut found = Checksums::new();
        for run in &self.index.runs {
            for line in self.manifest(run.number)? {
                let (sum, name) = line?;
                // The manifest also lists the records, the audit trail and the settings.
                if name.starts_with("files/")
                    && let Some(Ok(id)) = name.rsplit('/').next().map(str::parse::<Uuid>)
                {
                    found.insert(id, <[u8; 32] as hex::FromHex>::from_hex(sum)?);
                }
            }
        }
        Ok(found)
    }

    fn check(&self, sum: &str, name: &str) -> Result<()> {
        ensure!(
            Digests::of(&self.folder.join(name))?.sha256 == sum,
            "{name} is damaged: its SHA-256 is not the manifest's"
        );
        Ok(())
    }

    /// A run's records are the last line of its manifest, so a manifest that was cut short shows too.
    fn check_records(&self, run: usize) -> Result<()> {
        let mut last = (String::new(), String::new());
        for line in self.manifest(run)? {
            last = line?;
            if last.1 == trail_name(run) {
                self.check(&last.0, &last.1)?;
            }
        }
        let (sum, name) = last;
        ensure!(name == records_name(run), "{} is cut short", manifest_name(run));
        self.check(&sum, &name)
    }

    /// Returns how many files were read.
    pub fn verify(&self, report: &Report) -> Result<usize> {
        let checksums = self.checksums()?;
        report.stage("Reading", checksums.len() as u64);
        let records = self.index.runs.iter().map(|run| self.check_records(run.number));
        let files = report
            .bar
            .wrap_iter(checksums.iter())
            .map(|(content, sum)| self.check(&hex::encode(sum), &file_name(*content)));
        let settings = self.index.runs.iter().map(|run| settings::check(self, run.number));
        for outcome in records.chain(settings).chain(files) {
            if let Err(error) = outcome {
                report.problem(format!("{error:#}"));
            }
        }
        for content in self.index.runs.last().iter().flat_map(|run| run.lacking.values().flatten()) {
            report.problem(format!("{} could not be read when the backup was taken", file_name(content.id)));
        }
        Ok(checksums.len() + self.index.runs.len())
    }

    pub fn upload(&self, client: &Client, content: &Content, checksums: &Checksums) -> Result<()> {
        let sum = checksums.get(&content.id).context("the backup does not have it")?;
        let path = self.folder.join(file_name(content.id));
        ensure!(
            path.metadata().is_ok_and(|about| about.len() == content.size),
            "{} is missing or cut short",
            path.display()
        );
        files::upload(client, content, Some(&hex::encode(sum)), &|| Ok(Box::new(File::open(&path)?)))
    }
}
