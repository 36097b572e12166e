//! The script metadata-import.

use std::time::{Duration, Instant};

use api::{Context, settings, stored};
use formats::metadata_csv::{CsvFile, Numbered};
use model::{
    Result,
    records::{Outcome, Status as RowStatus, Tally},
};
use serde::{Deserialize, Serialize};
use store::{
    files::blobs::SizedBlob,
    jobs::{Job, pace},
    operations::processes::{self, Run, Status},
    transfer::edits::Editor,
};

/// Each step reads the file again. `carrel import csv` has no limit.
pub const MAX_BYTES: u64 = 16 << 20;
const STEP_TIME: Duration = Duration::from_secs(3);
const EDITS_AT_ONCE: u32 = 100;
/// Lets other writers have the lock.
const REST: Duration = Duration::from_millis(30);

/// Nothing is written until every row has been checked.
#[derive(Default, Serialize, Deserialize)]
struct Progress {
    is_checked: bool,
    done: usize,
    tally: Tally,
}

pub async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let Some(mut run) = Run::<Progress>::resume(&cx.db, job)? else { return Ok(()) };
    let SizedBlob { blob, size } = processes::input(&cx.db, job)?;
    let bytes = stored::beginning(blob, size).await?;
    let status = match continue_pass(cx, &mut run, &bytes).await {
        Ok(false) => return cx.db.write(|tx| run.save(tx, 0)),
        Ok(true) => {
            let Progress { is_checked, tally, .. } = &run.state;
            let status = if tally.of(RowStatus::Refused) > 0 { Status::Failed } else { Status::Completed };
            let only_validates = run.process.invocation.has("-v");
            if !is_checked && status == Status::Completed && tally.has_changes() && !only_validates {
                // Every row is valid, so the second pass can write them.
                run.state = Progress { is_checked: true, ..Progress::default() };
                return cx.db.write(|tx| run.save(tx, 0));
            }
            let summary =
                if *is_checked { format!("Done: {tally}.") } else { format!("Checked: {tally}. Nothing was changed.") };
            run.say(summary);
            status
        }
        Err(error) => {
            run.say(error.into_cause()?);
            Status::Failed
        }
    };
    api::jobs::end(cx, &run, status, |_| Ok(())).await
}

/// Returns whether the pass has reached the file's end.
async fn continue_pass(cx: &Context<'_>, run: &mut Run<'_, Progress>, bytes: &[u8]) -> Result<bool> {
    let csv = CsvFile::open(|| Ok(Box::new(bytes)), run.process.invocation.value("-c"))?;
    let actor = run.actor(&cx.db)?;
    let handles = settings::handles(cx)?;
    let editor = Editor::new(&cx.db, &actor, &handles)?;
    let mut edits = csv.edits()?.skip(run.state.done).peekable();
    // Skipping the rows that are done takes time, which must not count towards this step's.
    edits.peek();
    let deadline = Instant::now() + STEP_TIME.min(pace::step_time()? / 2);
    while edits.peek().is_some() && Instant::now() < deadline {
        let batch: Vec<Numbered> = edits.by_ref().take(pace::at_once(EDITS_AT_ONCE)? as usize).collect();
        let valid_edits = || batch.iter().filter_map(|(_, edit)| edit.as_ref().ok());
        let outcomes: Vec<_> = if run.state.is_checked {
            cx.db.write(|tx| valid_edits().map(|edit| editor.apply(tx, edit)).collect())?
        } else {
            valid_edits().map(|edit| editor.preview(edit)).collect::<Result<_>>()?
        };
        let mut outcomes = outcomes.into_iter();
        for (row, edit) in batch {
            run.state.done += 1;
            let outcome = match edit {
                Ok(edit) => outcomes.next().filter(|outcome| edit.is_reported_with(outcome)),
                Err(fault) => Some(Outcome::refusal(fault.into_cause()?)),
            };
            let Some(outcome) = outcome else { continue };
            run.state.tally.add(outcome.status);
            if !run.state.is_checked || outcome.status == RowStatus::Refused {
                for line in outcome.lines(&format!("row {row}")) {
                    run.say(line);
                }
            }
        }
        if run.state.is_checked {
            spin_sdk::time::sleep(REST).await;
        }
    }
    Ok(edits.peek().is_none())
}
