//! What the site that is in use has now.

use std::{collections::HashMap, thread::sleep, time::Duration};

use anyhow::{Result, ensure};
use model::records::{Current, Presence, Record};
use serde_json::Value;
use ureq::http::Method;
use uuid::Uuid;

use crate::client::{Client, Payload, encoded, status};

const ASKED_AT_ONCE: usize = 10_000;
/// How often the jobs are run with no effect before a restore gives up waiting for a deletion to end.
const IDLE_ROUNDS: u32 = 60;
const PAUSE_WHILE_IDLE: Duration = Duration::from_millis(500);

pub struct LiveSite<'a> {
    client: &'a Client,
    path: String,
    is_dry_run: bool,
    /// Each object that was asked about, as it was before the restore wrote anything.
    answers: HashMap<Uuid, Option<Presence>>,
}

impl<'a> LiveSite<'a> {
    pub fn new(client: &'a Client, source: &str, is_dry_run: bool) -> Self {
        let path = format!("transfer/presence?source={}", encoded(source));
        Self { client, path, is_dry_run, answers: HashMap::new() }
    }

    /// Learns which of these objects are here.
    pub fn ask(&mut self, ids: impl IntoIterator<Item = Uuid>) -> Result<()> {
        let mut unknown: Vec<_> = ids.into_iter().filter(|id| !self.answers.contains_key(id)).collect();
        unknown.sort();
        unknown.dedup();
        self.ask_again(&unknown)
    }

    fn ask_again(&mut self, ids: &[Uuid]) -> Result<()> {
        for some in ids.chunks(ASKED_AT_ONCE) {
            let found: HashMap<Uuid, Presence> = self.client.post(&self.path, &some)?;
            self.answers.extend(some.iter().map(|id| (*id, found.get(id).copied())));
        }
        Ok(())
    }

    pub fn presence(&self, id: Uuid) -> Option<Presence> {
        self.answers.get(&id).copied().flatten()
    }

    /// Whether the object is here, and no restore has yet to finish it.
    pub fn has(&self, id: Uuid) -> bool {
        self.presence(id) == Some(Presence::Present)
    }

    /// Whether the object was taken down for good.
    pub fn has_erased(&self, id: Uuid) -> bool {
        self.presence(id) == Some(Presence::Erased)
    }

    /// Whether the object was asked about, and is not here or not finished.
    pub fn lacks(&self, id: Uuid) -> bool {
        self.answers.contains_key(&id) && !self.has(id)
    }

    /// A deleted container's contents keep their UUIDs and handles until a job has cleared them away.
    pub fn finish_deletions(&mut self) -> Result<()> {
        let mut idle_rounds = 0;
        let mut before = usize::MAX;
        loop {
            let asked = self.answers.keys().copied();
            let leaving: Vec<_> = asked.filter(|id| self.presence(*id) == Some(Presence::Leaving)).collect();
            if leaving.is_empty() || self.is_dry_run {
                return Ok(());
            }
            if leaving.len() == before {
                idle_rounds += 1;
                ensure!(idle_rounds < IDLE_ROUNDS, "a job has yet to clear away what was deleted. Try again later.");
                sleep(PAUSE_WHILE_IDLE);
            } else {
                idle_rounds = 0;
            }
            before = leaving.len();
            self.client.send(Method::POST, "system/jobs/run", Payload::None)?;
            self.ask_again(&leaving)?;
        }
    }

    /// The object's record as it is now, ready to be changed and sent back. `None` if it has just been deleted.
    pub fn record(&self, id: Uuid) -> Result<Option<Record>> {
        let Current { stamp, mut records } = match self.client.get(&format!("transfer/records/{id}")) {
            Err(error) if status(&error) == Some(404) => return Ok(None),
            current => current?,
        };
        Ok(records.pop().map(|record| Record { replaces: Some(stamp), ..record }))
    }

    pub fn has_account(&self, email: &str) -> Result<bool> {
        let found: Value = self.client.get(&format!("eperson/epersons/search/byEmail?email={}", encoded(email)))?;
        Ok(!found.is_null())
    }
}
