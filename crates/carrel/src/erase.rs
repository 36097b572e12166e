//! `carrel erase`: a legal takedown.

use std::{collections::BTreeSet, thread::sleep, time::Duration};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::json;

use crate::client::{Address, Client};

/// Between two requests, so that other writers have their turn.
const PAUSE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub struct Options {
    /// The UUID or the handle of a community, a collection, an item, a bundle or a file. It may be in the trash
    object: String,
    /// Also erase the item's other versions, or the file's copies in them
    #[arg(long)]
    with_versions: bool,
    /// Do not rewrite the database, during which nobody else can write. A later erasure without this makes up for it
    #[arg(long)]
    skip_scrub: bool,
    #[command(flatten)]
    address: Address,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Outcome {
    erased: Vec<Named>,
    is_finished: bool,
    bytes_remain_in: Vec<Named>,
    other_versions: Vec<Named>,
    mentioned_in: Vec<Named>,
    notes: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Named {
    uuid: String,
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    is_in_trash: bool,
}

impl std::fmt::Display for Named {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}{}", self.kind, self.uuid, if self.is_in_trash { " in the trash" } else { "" })
    }
}

pub fn run(Options { mut object, with_versions, skip_scrub, address }: Options) -> Result<()> {
    let client = Client::as_administrator(address)?;
    let mut said = BTreeSet::new();
    loop {
        let wanted = json!({"object": object, "withVersions": with_versions, "skipScrub": skip_scrub});
        let outcome: Outcome = client.post("system/erasures", &wanted)?;
        for line in outcome.lines() {
            if said.insert(line.clone()) {
                println!("{line}");
            }
        }
        if outcome.is_finished {
            ensure!(
                outcome.bytes_remain_in.is_empty(),
                "its records are erased, but its bytes are NOT: the files above share them. Erase those too"
            );
            println!("Erased.");
            return Ok(());
        }
        sleep(PAUSE);
        // Its handle is forgotten by now.
        object = outcome.erased.into_iter().next().context("the server's reply names no object")?.uuid;
    }
}

impl Outcome {
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        lines.extend(self.erased.iter().map(|object| format!("Erasing the {object}.")));
        lines.extend(self.other_versions.iter().map(|item| format!("Another version remains: the {item}.")));
        lines.extend(self.bytes_remain_in.iter().map(|file| format!("The same bytes remain in the {file}.")));
        lines.extend(
            self.mentioned_in.iter().map(|other| format!("Its name or UUID is in the metadata of the {other}.")),
        );
        lines.extend(self.notes.iter().cloned());
        lines
    }
}
