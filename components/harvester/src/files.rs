//! Fetches each harvested item's resource map, and then its files one by one.

use api::{Context, upload};
use formats::dublin_core::FileLink;
use model::ids::ObjectId;
use serde::{Deserialize, Serialize};
use store::{
    Tx,
    files::blobs::Written,
    oai::{
        harvested::{Intake, SourceFile},
        harvests::{Harvest, HarvestType},
    },
    operations::processes::Run,
};

use crate::{
    download::{self, Fetched, Partial},
    fetch::Failure,
    harvest::{Stage, State},
    source::Source,
};

const MAX_FILES: usize = 5000;
/// A step that is tried more often than this begins its file anew, since the store may refuse to go on with it.
const ATTEMPTS_TO_RESUME: i64 = 2;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Position {
    item: ObjectId,
    identifier: String,
    /// The item's files that are yet to be fetched, in reverse order.
    waiting: Vec<FileLink>,
    /// What has come of the next of them.
    #[serde(default)]
    partial: Option<Partial>,
    kept: Vec<ObjectId>,
    /// Something did not come. The item loses no file then, and the next harvest tries it again.
    has_gaps: bool,
}

pub async fn step(
    cx: &Context<'_>,
    run: &mut Run<'_, State>,
    intake: &Intake<'_>,
    harvest: &Harvest,
    mut at: Position,
) -> Result<(), Failure> {
    let earlier = at.partial.take();
    let release_earlier = |tx: &Tx| earlier.as_ref().map_or(Ok(()), |earlier| earlier.file.release(tx));
    let (bundle, name, mimetype, fetched) = match at.waiting.pop() {
        Some(link) => {
            let resumed = earlier.as_ref().filter(|_| run.job.attempts <= ATTEMPTS_TO_RESUME);
            let fetched = match download::go_on(cx, &link, resumed).await {
                Ok(Fetched::Part(partial)) => {
                    at.waiting.push(link);
                    at.partial = Some(partial);
                    run.state.stage = Stage::Files(Box::new(at));
                    return Ok(cx.db.write(|tx| {
                        release_earlier(tx)?;
                        run.save(tx, 0)
                    })?);
                }
                Ok(Fetched::Whole(written)) => {
                    run.state.tally.files += 1;
                    Ok(written)
                }
                Err(failure) => Err(failure),
            };
            ("ORIGINAL", link.name, link.mimetype, fetched)
        }
        None => {
            let Some(next) = intake.next_without_files(&cx.db, at.item)? else {
                run.state.stage = Stage::End;
                return Ok(cx.db.write(|tx| run.save(tx, 0))?);
            };
            at = Position { item: next.id, identifier: next.identifier, ..Position::default() };
            ("ORE", "ORE.xml".to_owned(), None, resource_map(cx, run, harvest, &mut at).await)
        }
    };
    let written = match fetched {
        Ok(written) => Some(written),
        Err(Failure::Passing(cause) | Failure::Lasting(cause) | Failure::Expired(cause)) => {
            at.has_gaps = true;
            run.state.tally.problems += 1;
            run.say(format!("{name:.200} of {} did not come. {cause}.", at.identifier));
            None
        }
        Err(other) => return Err(other),
    };
    let save = |tx: &Tx| {
        release_earlier(tx)?;
        if let Some(written) = &written {
            let file = SourceFile { bundle, name: &name, mimetype: mimetype.as_deref() };
            at.kept.extend(intake.add_file(tx, at.item, file, written)?);
        }
        if at.waiting.is_empty() && !at.has_gaps {
            intake.settle_files(tx, at.item, &at.kept)?;
        }
        run.state.stage = Stage::Files(Box::new(at));
        run.save(tx, 0)
    };
    Ok(cx.db.write(save)?)
}

async fn resource_map(
    cx: &Context<'_>,
    run: &Run<'_, State>,
    harvest: &Harvest,
    at: &mut Position,
) -> Result<Written, Failure> {
    let (map, links) = Source(&harvest.source).resource_map(&run.state.ore_prefix, &at.identifier).await?;
    if links.len() > MAX_FILES {
        return Err(Failure::Lasting(format!("It names more than {MAX_FILES} files")));
    }
    if harvest.kind == HarvestType::MetadataAndFiles {
        at.waiting = links.into_iter().rev().collect();
    }
    Ok(upload::store_bytes(cx, map.as_bytes()).await?)
}
