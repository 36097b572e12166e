//! The audit trail in a backup. Each run has the entries that were written since the last.

use std::{
    fs::File,
    io::{BufRead, BufReader, Write},
};

use anyhow::{Context, Result};
use model::{Kind, audit::Entries};
use serde::Deserialize;
use ureq::http::Method;
use uuid::Uuid;

use super::{Backup, Run, trail_name};
use crate::client::{Client, Payload, status};

const ENTRIES_AT_ONCE: usize = 500;
const BYTES_AT_ONCE: usize = 2 << 20;

/// Returns the position to go on from.
pub fn copy(client: &Client, mut after: i64, out: &mut dyn Write) -> Result<i64> {
    loop {
        let Entries { entries, position } = match client.get(&format!("transfer/audit?after={after}")) {
            // An older server has no trail.
            Err(error) if status(&error) == Some(404) => return Ok(after),
            page => page?,
        };
        if entries.is_empty() {
            return Ok(after);
        }
        for entry in &entries {
            writeln!(out, "{}", serde_json::to_string(entry)?)?;
        }
        after = position;
    }
}

/// What an entry is about.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Subject {
    pub object: Uuid,
    pub object_type: Kind,
}

/// Adds the runs' entries that `is_wanted` chooses, unless the site has them.
pub fn restore(client: &Client, backup: &Backup, runs: &[Run], is_wanted: impl Fn(Subject) -> bool) -> Result<()> {
    for name in runs.iter().filter(|run| run.audit_position.is_some()).map(|run| trail_name(run.number)) {
        let mut lines = BufReader::new(File::open(backup.folder.join(&name))?).lines().peekable();
        while lines.peek().is_some() {
            let mut batch = Vec::new();
            let mut bytes = 0;
            while batch.len() < ENTRIES_AT_ONCE
                && bytes < BYTES_AT_ONCE
                && let Some(line) = lines.next().transpose()?
            {
                if is_wanted(
                    serde_json::from_str(&line).with_context(|| format!("{name} has a line that is no entry"))?,
                ) {
                    bytes += line.len();
                    batch.push(line);
                }
            }
            if batch.is_empty() {
                continue;
            }
            let list = format!("[{}]", batch.join(","));
            let sent = client.send(Method::POST, "transfer/audit", Payload::Bytes("application/json", list.as_bytes()));
            sent.with_context(|| format!("cannot restore {name}"))?;
        }
    }
    Ok(())
}
