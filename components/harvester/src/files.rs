//! Fetches each harvested item's resource map, and then its files one by one.

use api::{
    Context,
    settings::variable,
    upload::{self, Incoming},
};
use formats::dublin_core::FileLink;
use futures::TryStreamExt;
use model::ids::ObjectId;
use platform::outbound;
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
    fetch::{self, Failure},
    harvest::{Stage, State},
    source::Source,
};

const MAX_FILES: usize = 5000;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Position {
    item: ObjectId,
    identifier: String,
    /// The item's files that are yet to be fetched, in reverse order.
    waiting: Vec<FileLink>,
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
    let (bundle, name, mimetype, fetched) = match at.waiting.pop() {
        Some(link) => {
            let fetched = download(cx, &link).await;
            if fetched.is_ok() {
                run.state.tally.files += 1;
            }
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
        if let Some(written) = &written {
            let file = SourceFile { bundle, name: &name, mimetype: mimetype.as_deref() };
            at.kept.extend(intake.add_file(tx, at.item, file, written)?);
        }
        if at.waiting.is_empty() && !at.has_gaps {
            intake.settle_files(tx, at.item, &at.kept)?;
        }
        run.state.stage = Stage::Files(at);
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

async fn download(cx: &Context<'_>, link: &FileLink) -> Result<Written, Failure> {
    let limit: u64 = variable("harvest_max_file_bytes")?;
    let too_large = || Failure::Lasting(format!("It has more than the {limit} bytes of harvest_max_file_bytes"));
    if link.size.is_some_and(|size| size > limit) {
        return Err(too_large());
    }
    let mut incoming = Incoming::begin(&cx.db)?;
    let outcome = fetch::in_time(async {
        let mut pieces = outbound::body_stream(fetch::get(fetch::parse_url(&link.url, None)?).await?);
        while let Some(piece) = pieces.try_next().await.map_err(fetch::broken_off)? {
            if incoming.size() + piece.len() as u64 > limit {
                return Err(too_large());
            }
            incoming.write(&piece).await?;
        }
        match link.size {
            // For a restricted file, DSpace's UI sends its login page.
            Some(size) if size != incoming.size() => {
                Err(Failure::Lasting(format!("{} bytes came, not the {size} that were named", incoming.size())))
            }
            _ => Ok(incoming.finish().await?),
        }
    })
    .await;
    if outcome.is_err() {
        incoming.abandon().await;
    }
    outcome
}
