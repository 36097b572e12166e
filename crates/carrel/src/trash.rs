//! `carrel trash`: what was deleted, and bringing it back.

use anyhow::{Context, Result, bail};
use model::text::one_line;
use serde::Deserialize;
use serde_json::Value;
use ureq::http::Method;

use crate::client::{self, Address, Client, Payload, encoded};

const PAGE_SIZE: usize = 100;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show what can be restored, the latest deletion first
    List {
        /// Only what has this UUID, handle or parent, or this text in its name
        query: Option<String>,
        /// Only this type, such as item, bitstream or collection
        #[arg(long = "type")]
        kind: Option<String>,
        #[command(flatten)]
        address: Address,
    },
    /// Bring back what was deleted, in the order given
    Restore(Chosen),
    /// Let entries expire now. To leave no trace of one, use `carrel erase`
    Discard(Chosen),
}

#[derive(clap::Args)]
pub struct Chosen {
    /// The UUID or the handle of each
    #[arg(required = true)]
    objects: Vec<String>,
    #[command(flatten)]
    address: Address,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    id: String,
    object_type: String,
    name: Option<String>,
    handle: Option<String>,
    deleted: String,
    deleted_by: Value,
    expires: String,
    is_being_restored: bool,
    problem: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Restored {
    is_finished: bool,
    notes: Vec<String>,
    problem: Option<String>,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::List { query, kind, address } => {
            for entry in entries(&Client::as_administrator(address)?, query.as_deref(), kind.as_deref())? {
                print(&entry);
            }
            Ok(())
        }
        Command::Restore(chosen) => for_each(chosen, restore),
        Command::Discard(chosen) => for_each(chosen, |client, uuid| {
            client.send(Method::DELETE, &format!("system/trash/{uuid}"), Payload::None)?;
            println!("Discarded {uuid}");
            Ok(())
        }),
    }
}

fn entries(client: &Client, query: Option<&str>, kind: Option<&str>) -> Result<Vec<Entry>> {
    let mut path = format!("system/trash?size={PAGE_SIZE}");
    for (name, value) in [("query", query), ("type", kind)] {
        path.extend(value.map(|value| format!("&{name}={}", encoded(value))));
    }
    let mut all = Vec::new();
    for number in 0.. {
        let mut page: Value = client.get(&format!("{path}&page={number}"))?;
        let found: Option<Vec<Entry>> = serde_json::from_value(page["_embedded"]["entries"].take())?;
        all.extend(found.unwrap_or_default());
        if page["_links"]["next"].is_null() {
            break;
        }
    }
    Ok(all)
}

fn print(entry: &Entry) {
    let Entry { id, object_type, deleted, expires, .. } = entry;
    let handle = entry.handle.as_deref().unwrap_or("-");
    let who = entry.deleted_by["email"].as_str().unwrap_or("-");
    // A depositor chose the name, so it must not reach the terminal with control characters.
    let name = one_line(entry.name.as_deref().unwrap_or_default());
    let standing = match &entry.problem {
        _ if entry.is_being_restored => "\tis being restored".into(),
        Some(problem) => format!("\t{}", one_line(problem)),
        None => String::new(),
    };
    println!("{id}\t{object_type}\t{handle}\tdeleted {deleted:.19}Z by {who}\texpires {expires:.10}\t{name}{standing}");
}

fn for_each(Chosen { objects, address }: Chosen, action: impl Fn(&Client, &str) -> Result<()>) -> Result<()> {
    let client = Client::as_administrator(address)?;
    for object in &objects {
        uuid_of(&client, object).and_then(|uuid| action(&client, &uuid)).with_context(|| object.clone())?;
    }
    Ok(())
}

fn uuid_of(client: &Client, object: &str) -> Result<String> {
    if !object.contains('/') {
        return Ok(encoded(object));
    }
    let entry = entries(client, Some(object), None)?.into_iter().find(|entry| entry.handle.as_deref() == Some(object));
    let entry = entry.context("no entry has this handle. If it was deleted with its collection, name that")?;
    Ok(entry.id)
}

/// Each request does a share of the work, so this ends even where nothing runs the jobs.
fn restore(client: &Client, uuid: &str) -> Result<()> {
    let mut has_begun = false;
    loop {
        let reply = client.send(Method::POST, &format!("system/trash/{uuid}/restore"), Payload::None);
        let outcome: Restored = match reply {
            // A job has finished it meanwhile.
            Err(error) if has_begun && client::status(&error) == Some(404) => break,
            other => client::json(other?)?,
        };
        has_begun = true;
        for note in &outcome.notes {
            println!("{note}");
        }
        if let Some(problem) = outcome.problem {
            bail!("it was restored only in part. {}", one_line(&problem));
        }
        if outcome.is_finished {
            break;
        }
    }
    println!("Restored {uuid}");
    Ok(())
}
