//! Listing the trash, and bringing things back from it.

use std::time::{Duration, Instant};

use api::{
    Context, Reply,
    hal::{Represent, Resource},
    settings,
};
use http::StatusCode;
use model::{Error, Kind, Result};
use platform::instance::Reserved;
use serde_json::json;
use store::{
    deletion::undoing,
    jobs::Remaining,
    trash::{
        Notes, Retention,
        entries::{self, Entry, Filter, State},
    },
};

/// How long a restore or an erasure goes on within its request, unless the caller says otherwise.
const USUAL_WAIT_SECONDS: u64 = 20;
const MAX_WAIT_SECONDS: u64 = 120;
/// After a step, a request pauses for as long as the step took, but no longer than this.
const MAX_REST: Duration = Duration::from_millis(200);

struct Shown(Entry);

impl Represent for Shown {
    fn resources(cx: &Context, entries: &[Self]) -> Result<Vec<Resource>> {
        let retention = retention()?;
        let resource = |Self(entry): &Self| {
            Ok(Resource::of_type("trashentry", cx.url(format_args!("system/trash/{}", entry.uuid)))
                .field("id", entry.uuid)
                .field("objectType", entry.kind)
                .field("name", &entry.name)
                .field("handle", &entry.handle)
                .field("parent", entry.parent)
                .field("deleted", &entry.deleted_at)
                .field("deletedBy", entry.deleted_by.map(|uuid| json!({"uuid": uuid, "email": entry.email})))
                .field("expires", retention.end_for(entry)?)
                .field("isBeingRestored", entry.state == State::Restoring)
                .field("problem", &entry.problem))
        };
        entries.iter().map(resource).collect()
    }
}

fn retention() -> Result<Retention> {
    settings::variable("trash_days").map(Retention::days)
}

/// The time after which a long request begins no further step, and leaves the rest to a job.
pub fn wait(cx: &Context) -> Result<Duration> {
    let seconds = match cx.parameter("wait") {
        Some(sent) => sent.parse().ok().filter(|seconds| *seconds <= MAX_WAIT_SECONDS),
        None => Some(USUAL_WAIT_SECONDS),
    };
    let refusal = || Error::bad_request(format!("The parameter `wait` must be 0 to {MAX_WAIT_SECONDS} seconds"));
    Ok(Duration::from_secs(seconds.ok_or_else(refusal)?).min(store::jobs::pace::step_time()?))
}

/// Lets other writers in between the steps of a long request.
pub async fn rest_after(step_began: Instant) {
    spin_sdk::time::sleep(step_began.elapsed().min(MAX_REST)).await;
}

pub fn list(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let kind_named = |name| Kind::from_name(name).ok_or_else(|| Error::bad_request(format!("There is no type {name}")));
    let filter = Filter { kind: cx.parameter("type").map(kind_named).transpose()?, query: cx.parameter("query") };
    cx.list("entries", |page| Ok(entries::page(&cx.db, admin, retention()?, &filter, page)?.map(Shown)))
}

pub fn read(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.one(Shown(entries::load(&cx.db, admin, retention()?, cx.uuid()?)?))
}

pub fn discard(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| entries::discard(tx, admin, &entries::load(tx, admin, retention()?, cx.uuid()?)?))?;
    Ok(Reply::no_content())
}

/// Answers 202 if the entry is too large to come back within the request.
pub async fn restore(cx: &Context<'_>) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let _instance = Reserved::for_this_request();
    let wait = wait(cx)?;
    let started = Instant::now();
    let mut notes = Notes::default();
    let mut step_began = started;
    let (entry, mut remaining) = cx.db.write(|tx| undoing::begin(tx, admin, retention()?, cx.uuid()?, &mut notes))?;
    while remaining == Remaining::More && started.elapsed() < wait {
        rest_after(step_began).await;
        step_began = Instant::now();
        remaining = cx.db.write(|tx| undoing::go_on(tx, admin, &entry, &mut notes))?;
    }
    let is_finished = remaining == Remaining::Nothing;
    let outcome = json!({
        "id": entry.uuid,
        "objectType": entry.kind,
        "name": entry.name,
        "isFinished": is_finished,
        "notes": notes.sentences(),
        "problem": entries::by_id(&cx.db, admin, entry.id)?.and_then(|left| left.problem),
    });
    Ok(Reply::json(if is_finished { StatusCode::OK } else { StatusCode::ACCEPTED }, &outcome))
}
