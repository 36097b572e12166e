//! The stages of a collection's harvest. Each step is saved in one transaction with what it brought.

use std::{collections::BTreeSet, time::Instant};

use api::{Context, settings};
use formats::dublin_core::Format;
use model::{Error, ids::ObjectId, text::MAX_NAME_CHARS};
use serde::{Deserialize, Serialize};
use store::{
    Tx,
    jobs::{Remaining, pace},
    oai::{
        harvested::{Intake, Outcome, Overwrite, SourceRecord},
        harvests::{self, Harvest, HarvestType},
    },
    operations::processes::{Run, Status},
    registry::fields,
};

use crate::{
    fetch::Failure,
    files,
    replies::{Page, Record},
    source::{Source, real_set},
};

/// How often a list is begun again because its token has expired.
const MAX_RESTARTS: u32 = 2;
/// Pages in a row that bring no record which this run has not seen. More mean that the tokens go in a circle.
const MAX_IDLE_PAGES: u32 = 200;
const MAX_UNKNOWN_FIELDS: usize = 200;
/// The lengths of OAI-PMH's two forms of datestamp: `2030-01-31` and `2030-01-31T12:00:00Z`.
const DAY_CHARS: usize = 10;
const TIME_CHARS: usize = 20;

#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Stage {
    #[default]
    Start,
    /// With the token of the next page.
    Records(Option<String>),
    /// Removing the items that the source did not list.
    Sweep,
    Files(Box<files::Position>),
    End,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tally {
    created: u64,
    updated: u64,
    removed: u64,
    pub files: u64,
    pub problems: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct State {
    /// Failures and pauses in a row.
    pub setbacks: usize,
    pub stage: Stage,
    pub tally: Tally,
    /// The collection's harvest settings as they were at the start.
    settings: Option<Harvest>,
    prefix: String,
    pub ore_prefix: String,
    from: Option<String>,
    /// When the harvest began, by the source's clock.
    started: String,
    latest_datestamp: Option<String>,
    restarts: u32,
    idle_pages: u32,
    /// The records of the current page that earlier steps have taken, if it is too much for one.
    taken: BTreeSet<String>,
    unknown_fields: BTreeSet<String>,
}

impl State {
    /// Goes back to what was before a step that failed.
    pub fn after_setback(before: Self) -> Self {
        Self { setbacks: before.setbacks + 1, ..before }
    }
}

pub fn lacks(format: Format) -> Failure {
    Failure::Lasting(format!("The source does not offer the format {format}"))
}

pub async fn step(cx: &Context<'_>, run: &mut Run<'_, State>, collection: ObjectId) -> Result<(), Failure> {
    let intake = Intake { job: run.job, collection };
    if run.process.invocation.has("-p") {
        return match run.state.stage {
            Stage::End => end(cx, run, &intake, None).await,
            _ => Ok(cx.db.write(|tx| sweep(tx, run, &intake, Stage::End))?),
        };
    }
    let stored = harvests::load(&cx.db, collection)?;
    let Some(harvests::Harvester { settings: harvest, progress }) =
        stored.filter(|now| run.state.settings.as_ref().is_none_or(|began| *began == now.settings))
    else {
        return Err(Failure::Lasting("The collection's settings changed during the harvest".into()));
    };
    let format = Format::harvested(&harvest.format).unwrap_or(Format::Simple);
    match run.state.stage.clone() {
        Stage::Start => start(cx, run, &intake, harvest, format, progress.since).await,
        Stage::Records(token) => records(cx, run, &intake, &harvest, format, token).await,
        Stage::Sweep => Ok(cx.db.write(|tx| sweep(tx, run, &intake, after_records(&harvest)))?),
        Stage::Files(position) => files::step(cx, run, &intake, &harvest, *position).await,
        Stage::End => {
            // A source may index a record long after its datestamp, so the clock alone would skip some.
            let since = run.state.latest_datestamp.clone().map(|latest| latest.min(run.state.started.clone()));
            end(cx, run, &intake, since.or(run.state.from.clone())).await
        }
    }
}

fn after_records(harvest: &Harvest) -> Stage {
    if harvest.kind == HarvestType::MetadataOnly { Stage::End } else { Stage::Files(Box::default()) }
}

async fn start(
    cx: &Context<'_>,
    run: &mut Run<'_, State>,
    intake: &Intake<'_>,
    harvest: Harvest,
    format: Format,
    since: Option<String>,
) -> Result<(), Failure> {
    cx.db.write(|tx| harvests::note_start(tx, run.job, intake.collection))?;
    let source = Source(&harvest.source);
    let identity = source.identify().await?;
    let [prefix, ore] = source.prefixes([format, Format::Ore]).await?;
    if ore.is_none() && harvest.kind != HarvestType::MetadataOnly {
        return Err(lacks(Format::Ore));
    }
    let since = since.filter(|since| since.len() >= DAY_CHARS && !run.process.invocation.has("-o"));
    let from = match since {
        Some(time) if identity.knows_seconds && time.len() == TIME_CHARS => Some(time),
        Some(time) => Some(time.chars().take(DAY_CHARS).collect()),
        None => None,
    };
    run.say(format!("Harvesting {:.200}, from {}.", identity.name, from.as_deref().unwrap_or("its first record")));
    run.state = State {
        stage: Stage::Records(None),
        prefix: prefix.ok_or_else(|| lacks(format))?,
        ore_prefix: ore.unwrap_or_default(),
        from,
        started: identity.now,
        settings: Some(harvest),
        ..State::default()
    };
    Ok(cx.db.write(|tx| run.save(tx, 0))?)
}

async fn records(
    cx: &Context<'_>,
    run: &mut Run<'_, State>,
    intake: &Intake<'_>,
    harvest: &Harvest,
    format: Format,
    token: Option<String>,
) -> Result<(), Failure> {
    let State { prefix, from, .. } = &run.state;
    let mut arguments = Vec::new();
    if let Some(token) = &token {
        arguments.push(("resumptionToken", token.as_str()));
    } else {
        arguments.push(("metadataPrefix", prefix.as_str()));
        if let Some(set) = real_set(harvest.set.as_deref()) {
            arguments.push(("set", set));
        }
        if let Some(from) = from {
            arguments.push(("from", from.as_str()));
        }
    }
    let Page { records, token: next } = match Source(&harvest.source).records(format, &arguments).await {
        Err(Failure::Expired(_)) if token.is_some() && run.state.restarts < MAX_RESTARTS => {
            run.say("The source's token has expired. Starting its list again.");
            run.state.restarts += 1;
            run.state.taken.clear();
            run.state.stage = Stage::Records(None);
            return Ok(cx.db.write(|tx| run.save(tx, 0))?);
        }
        other => other?,
    };
    if run.state.taken.is_empty() {
        let is_idle = intake.has_seen_all(&cx.db, records.iter().map(|one| &*one.identifier))?;
        run.state.idle_pages = if is_idle && run.state.restarts == 0 { run.state.idle_pages + 1 } else { 0 };
    }
    if next.is_some() && run.state.idle_pages > MAX_IDLE_PAGES {
        return Err(Failure::Lasting("The source's list does not end: its pages bring nothing new".into()));
    }
    let next_stage = match next {
        Some(_) => Stage::Records(next),
        None if !run.process.invocation.has("-o") => after_records(harvest),
        // A mistyped set must not empty the collection.
        None if token.is_none() && records.is_empty() => {
            return Err(Failure::Lasting("The source lists no record, so nothing was removed".into()));
        }
        None => Stage::Sweep,
    };
    Ok(cx.db.write(|tx| {
        if take_some(cx, tx, run, intake, harvest, records)? == Remaining::Nothing {
            run.state.stage = next_stage;
        }
        harvests::note_message(
            tx,
            run.job,
            intake.collection,
            &format!("So far: {}", summary(&run.state.tally)),
            false,
        )?;
        run.save(tx, 0)
    })?)
}

/// Takes a page's records while there is time. If some remain, the next step asks for the page again.
fn take_some(
    cx: &Context,
    tx: &Tx,
    run: &mut Run<State>,
    intake: &Intake,
    harvest: &Harvest,
    records: Vec<Record>,
) -> model::Result<Remaining> {
    // The commit takes about as long again, and other writers wait for both.
    let deadline = Instant::now() + pace::step_time()? / 8;
    let mut taken = Vec::new();
    for record in records {
        if run.state.taken.contains(&record.identifier) {
            continue;
        }
        if !taken.is_empty() && Instant::now() > deadline {
            run.state.taken.extend(taken);
            return Ok(Remaining::More);
        }
        taken.push(record.identifier.clone());
        take(cx, tx, run, intake, harvest, record)?;
    }
    run.state.taken.clear();
    Ok(Remaining::Nothing)
}

fn take(
    cx: &Context,
    tx: &Tx,
    run: &mut Run<State>,
    intake: &Intake,
    harvest: &Harvest,
    record: Record,
) -> model::Result<()> {
    let Record { identifier, datestamp, metadata } = record;
    if datestamp.starts_with(|c: char| c.is_ascii_digit()) && datestamp.len() <= TIME_CHARS {
        run.state.latest_datestamp = run.state.latest_datestamp.take().max(Some(datestamp.clone()));
    }
    let outcome = match metadata {
        _ if identifier.is_empty() || identifier.len() > 4 * MAX_NAME_CHARS => {
            Err(Error::unprocessable("It has no usable identifier"))
        }
        None => intake.remove(tx, &identifier),
        Some(mut metadata) => {
            let unknown = fields::unregistered(tx, metadata.fields())?;
            metadata.split_off(&unknown);
            for field in unknown {
                if run.state.unknown_fields.len() < MAX_UNKNOWN_FIELDS && run.state.unknown_fields.insert(field.clone())
                {
                    run.say(format!("The field {field:.200} is left out: it is not in the registry."));
                }
            }
            let record = SourceRecord { identifier: &identifier, datestamp: &datestamp, metadata };
            let when = if run.process.invocation.has("-o") { Overwrite::Always } else { Overwrite::IfChanged };
            intake.take(tx, harvest, record, when, &settings::handles(cx)?)
        }
    };
    count(run, &identifier, outcome)
}

fn count(run: &mut Run<State>, identifier: &str, outcome: model::Result<Outcome>) -> model::Result<()> {
    let tally = &mut run.state.tally;
    match outcome {
        Ok(Outcome::Unchanged) => {}
        Ok(Outcome::Created) => tally.created += 1,
        Ok(Outcome::Updated) => tally.updated += 1,
        Ok(Outcome::Removed) => tally.removed += 1,
        Ok(Outcome::Withdrawn) => {
            tally.removed += 1;
            run.say(format!(
                "{identifier} was withdrawn and not deleted: it has files or versions that were made here."
            ));
        }
        Err(Error::Unprocessable(cause)) => {
            tally.problems += 1;
            run.say(format!("The record {identifier:.300} was skipped. {cause}."));
        }
        Err(other) => return Err(other),
    }
    Ok(())
}

fn sweep(tx: &Tx, run: &mut Run<State>, intake: &Intake, next: Stage) -> model::Result<()> {
    let unseen = intake.unseen(tx)?;
    if unseen.is_empty() {
        run.state.stage = next;
    }
    for identifier in &unseen {
        count(run, identifier, intake.remove(tx, identifier))?;
    }
    run.save(tx, 0)
}

fn summary(Tally { created, updated, removed, files, problems }: &Tally) -> String {
    let problems =
        if *problems > 0 { format!(" {problems} problems are named in the process's output.") } else { String::new() };
    format!("{created} new, {updated} changed and {removed} removed items; {files} files fetched.{problems}")
}

async fn end(
    cx: &Context<'_>,
    run: &mut Run<'_, State>,
    intake: &Intake<'_>,
    since: Option<String>,
) -> Result<(), Failure> {
    let message = format!("Done: {}", summary(&run.state.tally));
    run.say(&message);
    let note = |tx: &Tx| {
        harvests::note_message(tx, intake.job, intake.collection, &message, false)?;
        harvests::note_success(tx, intake.job, intake.collection, since.as_deref())
    };
    Ok(api::jobs::end(cx, run, Status::Completed, note).await?)
}
