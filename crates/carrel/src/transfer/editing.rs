//! Sends edits in batches, to be checked or made.

use anyhow::Result;
use formats::edits::Edit;
use model::records::{Outcome, Status};

use super::{Batch, json_size, pieces, send};
use crate::{client::Client, report::Report};

/// Each edit comes with the name of its row or folder, and is the cause of a refusal if it could not be read.
/// A dry run shows every change, and a real one only what was refused.
pub fn run(
    client: &Client,
    report: &Report,
    is_dry_run: bool,
    edits: impl Iterator<Item = Result<(String, Result<Edit, String>)>>,
    mut take: impl FnMut(&str, &Edit, &Outcome) -> Result<()>,
) -> Result<()> {
    let mut batch = Batch::new();
    let mut edits = edits.peekable();
    report.tally.take();
    while let Some((name, edit)) = edits.next().transpose()? {
        if !batch.add(json_size(&edit)?, (name, edit)) && edits.peek().is_some() {
            continue;
        }
        let entries = batch.take();
        // Edits that could not be read are reported as refusals below.
        let readable = entries.iter().filter_map(|(_, edit)| edit.as_ref().ok());
        let readable: Vec<_> = readable.map(|edit| pieces::of_edit(client, edit)).collect::<Result<_>>()?;
        let mut outcomes =
            send(client, &format!("transfer/edits?dryRun={is_dry_run}"), &readable, !is_dry_run)?.into_iter();
        for (name, edit) in &entries {
            report.bar.inc(1);
            let outcome = match edit {
                Ok(edit) => outcomes.next().filter(|outcome| edit.is_reported_with(outcome)),
                Err(cause) => Some(Outcome::refusal(cause.clone())),
            };
            let Some(outcome) = outcome else { continue };
            report.count(outcome.status);
            match outcome.status {
                Status::Refused => outcome.lines(name).for_each(|line| report.problem(line)),
                _ if is_dry_run => outcome.lines(name).for_each(|line| report.say(line)),
                _ => {}
            }
            if let Ok(edit) = edit {
                take(name, edit, &outcome)?;
            }
        }
    }
    Ok(())
}
