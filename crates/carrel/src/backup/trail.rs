//! The audit trail in a backup. Each run has the entries that were written since the last.

use std::{
    fs::File,
    io::{BufRead, BufReader, Write},
};

use anyhow::{Context, Result};
use model::audit::Entries;
use ureq::http::Method;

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

pub fn restore(client: &Client, backup: &Backup, runs: &[Run]) -> Result<()> {
    for name in runs.iter().filter(|run| run.audit_position.is_some()).map(|run| trail_name(run.number)) {
        let mut lines = BufReader::new(File::open(backup.folder.join(&name))?).lines().peekable();
        while lines.peek().is_some() {
            let mut batch = Vec::new();
            let mut bytes = 0;
            while batch.len() < ENTRIES_AT_ONCE
                && bytes < BYTES_AT_ONCE
                && let Some(line) = lines.next().transpose()?
            {
                bytes += line.len();
                batch.push(line);
            }
            let list = format!("[{}]", batch.join(","));
            let sent = client.send(Method::POST, "transfer/audit", Payload::Bytes("application/json", list.as_bytes()));
            sent.with_context(|| format!("cannot restore {name}"))?;
        }
    }
    Ok(())
}
