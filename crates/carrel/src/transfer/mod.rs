//! The calls to /api/transfer that several commands share.

pub mod editing;
pub mod files;
pub mod loading;
mod pieces;

use std::time::Duration;

use anyhow::{Result, ensure};
use model::records::{Items, Outcome};
use serde::Serialize;

use crate::client::{Client, encoded};

const BATCH_ENTRIES: usize = 500;
const BATCH_BYTES: usize = 2 << 20;
const PAUSE_AFTER_WRITE: Duration = Duration::from_millis(25);

/// What is sent in one request.
struct Batch<T> {
    entries: Vec<T>,
    bytes: usize,
}

impl<T> Batch<T> {
    fn new() -> Self {
        Self { entries: Vec::new(), bytes: 0 }
    }

    /// Returns whether the batch is full.
    fn add(&mut self, bytes: usize, entry: T) -> bool {
        self.bytes += bytes;
        self.entries.push(entry);
        self.entries.len() == BATCH_ENTRIES || self.bytes > BATCH_BYTES
    }

    fn take(&mut self) -> Vec<T> {
        std::mem::replace(self, Self::new()).entries
    }
}

fn json_size(value: &impl Serialize) -> Result<usize> {
    Ok(serde_json::to_vec(value)?.len())
}

fn send<T: Serialize>(client: &Client, path: &str, entries: &[T], is_write: bool) -> Result<Vec<Outcome>> {
    if entries.is_empty() {
        return Ok(Vec::new());
    }
    let outcomes: Vec<Outcome> = client.post(path, &entries)?;
    ensure!(outcomes.len() == entries.len(), "the server answered for {} of {} entries", outcomes.len(), entries.len());
    // Other writers poll for the database's lock, and must find it free now and then.
    if is_write {
        std::thread::sleep(PAUSE_AFTER_WRITE);
    }
    Ok(outcomes)
}

#[derive(clap::Args)]
pub struct Selection {
    /// Only this community, collection or item, by handle or UUID
    #[arg(long, value_name = "HANDLE")]
    scope: Option<String>,
    /// Withdrawn items too
    #[arg(long)]
    withdrawn: bool,
}

impl Selection {
    pub fn each_page(&self, client: &Client, mut take: impl FnMut(Items) -> Result<()>) -> Result<()> {
        let scope = encoded(self.scope.as_deref().unwrap_or_default());
        let mut after = 0;
        loop {
            let page: Items =
                client.get(&format!("transfer/items?scope={scope}&withdrawn={}&after={after}", self.withdrawn))?;
            if page.records.is_empty() {
                return Ok(());
            }
            after = page.position;
            take(page)?;
        }
    }
}
