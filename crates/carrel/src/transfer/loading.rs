//! Makes the repository hold what a source holds, sending only the records that differ.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use model::{
    Kind,
    records::{Content, Origin, Outcome, Purpose, Record, Status},
};
use serde::Deserialize;
use uuid::Uuid;

use super::{Batch, files, json_size, pieces, send};
use crate::{
    client::{Client, encoded, status},
    report::{Report, plain},
};

/// Past this many, a record that fails is not tried again.
const MAX_WAITING: usize = 20_000;

/// How a `Loader` treats the repository.
pub struct Mode {
    /// Replace records that were changed here since they were loaded.
    pub overwrites: bool,
    /// Count what would change, and send nothing.
    pub is_dry_run: bool,
    pub purpose: Purpose,
}

pub struct Loader<'a> {
    client: &'a Client,
    report: &'a Report,
    path: String,
    is_dry_run: bool,
    /// What earlier runs brought, and its digest.
    earlier: HashMap<Uuid, (Kind, String)>,
    seen: HashSet<Uuid>,
    batch: Batch<Record>,
    /// Those that may need a later record, each with its last outcome.
    waiting: Vec<(Record, Outcome)>,
}

pub fn origins(client: &Client, source: &str) -> Result<HashMap<Uuid, (Kind, String)>> {
    #[derive(Deserialize)]
    struct Page {
        origins: Vec<Origin>,
        position: i64,
    }
    let mut found = HashMap::new();
    let mut after = 0;
    loop {
        let page: Page = client.get(&format!("transfer/origins?source={}&after={after}", encoded(source)))?;
        if page.origins.is_empty() {
            return Ok(found);
        }
        found.extend(page.origins.into_iter().map(|origin| (origin.id, (origin.kind, origin.digest))));
        after = page.position;
    }
}

impl<'a> Loader<'a> {
    pub fn new(client: &'a Client, report: &'a Report, source: &str, mode: Mode) -> Result<Self> {
        let Mode { overwrites, is_dry_run, purpose } = mode;
        let path = format!("transfer/records?source={}&overwrite={overwrites}&purpose={purpose}", encoded(source));
        let earlier = origins(client, source)?;
        Ok(Self {
            client,
            report,
            path,
            is_dry_run,
            earlier,
            seen: HashSet::new(),
            batch: Batch::new(),
            waiting: Vec::new(),
        })
    }

    /// Takes over what came from the source under another name.
    pub fn inherit(&mut self, source: &str) -> Result<()> {
        self.earlier
            .extend(origins(self.client, source)?.into_iter().map(|(id, (kind, _))| (id, (kind, String::new()))));
        Ok(())
    }

    pub fn is_first_run(&self) -> bool {
        self.earlier.is_empty()
    }

    /// What earlier runs brought and this one has not offered, with what can hold others last.
    pub fn unseen(&self) -> Vec<(Kind, Uuid)> {
        let mut unseen: Vec<_> =
            self.earlier.iter().filter(|(id, _)| !self.seen.contains(id)).map(|(id, (kind, _))| (*kind, *id)).collect();
        unseen.sort_by(|one, other| other.cmp(one));
        unseen
    }

    /// A file that cannot be brought is reported and left out, so that the next run tries again.
    pub fn offer(&mut self, mut record: Record, upload: impl Fn(&Content) -> Result<()>) -> Result<()> {
        self.seen.insert(record.id);
        let digest = record.digest().map_err(plain)?;
        if self.earlier.get(&record.id).is_some_and(|(_, known)| *known == digest) {
            self.report.count(Status::Unchanged);
            return Ok(());
        }
        if self.is_dry_run {
            self.count(&record);
            return Ok(());
        }
        // A changed record may drop bytes that this one needs, if a file has moved between them.
        if record.contents().next().is_some()
            && self.batch.entries.iter().any(|sent| self.earlier.contains_key(&sent.id))
        {
            self.flush()?;
        }
        let mut lost = Vec::new();
        for content in files::missing(self.client, record.contents())? {
            let Err(error) = upload(&content) else { continue };
            if status(&error) == Some(507) {
                return Err(error);
            }
            let part =
                record.whole().into_iter().find(|part| part.file.as_ref().is_some_and(|file| file.content == content));
            let name = part.and_then(|part| part.metadata.first(model::metadata::TITLE)).unwrap_or_default();
            self.report.problem(format!("{record}: the file \"{name}\" is left out: {error:#}"));
            lost.push(content.id);
        }
        record.retain_files(&|content| !lost.contains(&content.id));
        if self.batch.add(json_size(&record)?, record) { self.flush() } else { Ok(()) }
    }

    pub fn remove(&mut self, kind: Kind, id: Uuid) -> Result<()> {
        self.offer(Record { is_deleted: true, ..Record::new(id, kind) }, |_| Ok(()))
    }

    fn count(&self, record: &Record) {
        match (record.is_deleted, self.earlier.contains_key(&record.id) || record.replaces.is_some()) {
            (true, true) => {
                self.report.count(Status::Deleted);
                self.report.say(format!("{record}: gone from the source"));
            }
            (true, false) => {}
            (false, true) => self.report.count(Status::Changed),
            (false, false) => self.report.count(Status::Created),
        }
    }

    /// Sends the records that have been offered.
    pub fn flush(&mut self) -> Result<()> {
        let records = self.batch.take();
        let sent: Vec<_> =
            records.iter().map(|record| pieces::of_record(self.client, record)).collect::<Result<_>>()?;
        let outcomes = send(self.client, &self.path, &sent, true)?;
        for (outcome, record) in outcomes.into_iter().zip(records) {
            match outcome.status {
                Status::Incomplete | Status::Refused if self.waiting.len() < MAX_WAITING => {
                    self.waiting.push((record, outcome))
                }
                Status::Incomplete | Status::Refused => self.give_up(&record, &outcome),
                _ => self.count(&record),
            }
        }
        Ok(())
    }

    fn give_up(&self, record: &Record, outcome: &Outcome) {
        self.report.count(outcome.status);
        for line in outcome.lines(&record.to_string()) {
            self.report.problem(line);
        }
    }

    /// Sends the batch, then retries the waiting records until no more succeed. Returns the first refusal that remains.
    pub fn settle(&mut self) -> Result<Option<String>> {
        self.flush()?;
        loop {
            let waiting = std::mem::take(&mut self.waiting);
            let before = waiting.len();
            for (record, _) in waiting {
                if self.batch.add(json_size(&record)?, record) {
                    self.flush()?;
                }
            }
            self.flush()?;
            if self.waiting.len() == before {
                let refused = self.waiting.iter().find(|(_, outcome)| outcome.status == Status::Refused);
                return Ok(refused.and_then(|(record, outcome)| outcome.lines(&record.to_string()).next()));
            }
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.settle()?;
        for (record, outcome) in &self.waiting {
            self.give_up(record, outcome);
        }
        Ok(())
    }
}
