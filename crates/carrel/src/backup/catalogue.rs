//! Where the last form of each record is in a backup, as of one run.

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    io::{BufRead, BufReader, Seek, SeekFrom},
};

use anyhow::{Context, Result};
use model::{Kind, records::Record};
use serde::Deserialize;
use uuid::Uuid;

use super::{Backup, Run, records_name};

/// Each needs only those before it, but for the links that the loader sends again.
const ORDER: [Kind; 6] = [Kind::Site, Kind::Person, Kind::Community, Kind::Collection, Kind::Group, Kind::Item];

/// What is known of a record before it is read.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Line {
    pub id: Uuid,
    #[serde(rename = "type")]
    pub kind: Kind,
    number: Option<i64>,
    #[serde(default)]
    pub is_deleted: bool,
    pub parent: Option<Uuid>,
    #[serde(default)]
    pub also_in: Vec<Uuid>,
    #[serde(skip)]
    run: usize,
    #[serde(skip)]
    offset: u64,
}

/// The UUIDs of a record and of its parts.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Outline {
    id: Uuid,
    #[serde(default)]
    is_deleted: bool,
    #[serde(default)]
    parts: Vec<Outline>,
}

impl Outline {
    fn has(&self, id: Uuid) -> bool {
        !self.is_deleted && (self.id == id || self.parts.iter().any(|part| part.has(id)))
    }
}

/// The site as it was at one run.
pub struct Catalogue<'a> {
    pub backup: &'a Backup,
    /// That run, after those that it builds on.
    pub runs: &'a [Run],
    pub run: &'a Run,
    lines: HashMap<Uuid, Line>,
}

impl<'a> Catalogue<'a> {
    /// As of the run with this number, or else of the last. The records are checked against their manifests.
    pub fn at(backup: &'a Backup, number: Option<usize>) -> Result<Self> {
        let all = &backup.index.runs;
        let too_few = || format!("the backup has {} finished runs", all.len());
        let runs = from_last_full(all.get(..number.unwrap_or(all.len())).with_context(too_few)?);
        let run = runs.last().with_context(too_few)?;
        let mut lines = HashMap::new();
        for run in runs.iter().map(|run| run.number) {
            each_line(backup, run, |line: Line, offset| {
                lines.insert(line.id, Line { run, offset, ..line });
            })?;
        }
        Ok(Self { backup, runs, run, lines })
    }

    /// The line of an object that existed at the run.
    pub fn existing(&self, id: Uuid) -> Option<&Line> {
        self.lines.get(&id).filter(|line| !line.is_deleted)
    }

    /// Every line, in the order that records are sent in.
    pub fn in_order(&self) -> Vec<&Line> {
        let mut lines: Vec<_> = self.lines.values().collect();
        let turn = |line: &Line| ORDER.iter().position(|kind| *kind == line.kind);
        lines.sort_by_key(|line| (turn(line), line.number, line.run, line.offset));
        lines
    }

    pub fn read(&self, line: &Line) -> Result<Record> {
        let name = records_name(line.run);
        let mut file = File::open(self.backup.folder.join(&name))?;
        file.seek(SeekFrom::Start(line.offset))?;
        let mut text = Vec::new();
        BufReader::new(file).read_until(b'\n', &mut text)?;
        let mut record: Record = serde_json::from_slice(&text)
            .with_context(|| format!("{name} has a record that this Carrel cannot read"))?;
        // A collection's deletion does not change the items that it offered once, so their lines may still name it.
        if let Some(collections) = &mut record.was_offered_in {
            collections.retain(|collection| self.existing(*collection).is_some());
        }
        Ok(record)
    }
}

/// A run in which an object existed.
pub struct Sighting {
    pub run: usize,
    /// The object itself, or the one whose record has it as a part.
    pub record: Uuid,
}

/// The last run in which the object existed, among those up to the one with the number `until`.
pub fn last_sighting(backup: &Backup, object: Uuid, until: usize) -> Result<Option<Sighting>> {
    let mut earlier = backup.index.runs.get(..until).unwrap_or(&backup.index.runs);
    while !earlier.is_empty() {
        let runs = from_last_full(earlier);
        let mut holders = HashSet::new();
        let mut last = None;
        for run in runs.iter().map(|run| run.number) {
            each_line(backup, run, |outline: Outline, _| {
                holders.remove(&outline.id);
                holders.extend(outline.has(object).then_some(outline.id));
            })?;
            last = holders.iter().next().map(|record| Sighting { run, record: *record }).or(last);
        }
        if last.is_some() {
            return Ok(last);
        }
        earlier = &earlier[..earlier.len() - runs.len()];
    }
    Ok(None)
}

fn from_last_full(runs: &[Run]) -> &[Run] {
    &runs[runs.iter().rposition(|run| run.is_full).unwrap_or(0)..]
}

/// Checks a run's records against its manifest, and gives `take` each of them with its offset.
fn each_line<T: for<'de> Deserialize<'de>>(backup: &Backup, run: usize, mut take: impl FnMut(T, u64)) -> Result<()> {
    backup.check_records(run)?;
    let name = records_name(run);
    let mut lines = BufReader::new(File::open(backup.folder.join(&name))?);
    let mut text = Vec::new();
    let mut offset = 0;
    while let length @ 1.. = lines.read_until(b'\n', &mut text)? {
        take(serde_json::from_slice(&text).with_context(|| format!("{name} has a line that is no record"))?, offset);
        offset += length as u64;
        text.clear();
    }
    Ok(())
}
