//! The job that tells DataCite about a DOI: what there is to tell, how often it may call, and what it has sent.

use model::{Kind, Metadata, Result, ids::ObjectId, metadata::URI};
use sql::{FromRow, Literal, literal, sql};

pub use super::changes::TextHashes;
use crate::{
    Actor, Audience, Db, Need, Object, Tx,
    access::{O, Permissions},
    db::facts,
    entities::relationships::virtuals,
    jobs::{self, Job, Remaining},
    journal::changes,
    objects::{self, links},
};

const SUFFIX_CHARS: usize = 18;
/// DataCite asks for at most 500 requests in five minutes during bulk work.
const REQUESTS_A_MINUTE: u32 = 100;
/// The name of the fact that has a minute, and the number of requests in it.
const REQUESTS: &str = "datacite_requests";

/// The suffix of the DOI that Carrel makes for an item. A counter could repeat what an earlier system gave.
pub(super) fn suffix_for(item: &Object) -> &str {
    &item.uuid[..SUFFIX_CHARS]
}

/// What a job has to tell DataCite.
pub struct Registration {
    /// The prefix and the suffix.
    pub doi: String,
    revision: i64,
    /// Whether the DOI resolves already.
    pub is_registered: bool,
    /// Whether the item has changed since DataCite was last told. If not, only the site's address may have.
    pub has_unsent_change: bool,
    /// What the job noted of its last request. `None` if it has never called DataCite.
    pub sent_digest: Option<String>,
    /// The item as anyone sees it, unless it is restricted or gone.
    pub public: Option<PublicWork>,
}

/// An item that everyone may read.
pub struct PublicWork {
    /// The item.
    pub item: Object,
    /// Its public metadata, with what it borrows.
    pub metadata: Metadata,
    /// Whether another system made its DOI.
    pub is_inherited: bool,
    /// The texts that it once had and no longer shows.
    pub removed: TextHashes,
    /// The nearest public version before it.
    pub previous: Option<Neighbour>,
    /// The nearest public version after it.
    pub next: Option<Neighbour>,
}

/// Another version of a work.
#[derive(FromRow)]
pub struct Neighbour {
    /// The number of the version that it is next to.
    pub own_number: i64,
    /// Its DOI.
    pub doi: Option<String>,
    /// Its handle.
    pub handle: String,
}

/// What there is to tell of the job's DOI now.
pub fn load(db: &Db, job: &Job) -> Result<Option<Registration>> {
    #[derive(FromRow)]
    struct Row {
        doi: String,
        revision: i64,
        is_registered: bool,
        has_unsent_change: bool,
        sent_digest: Option<String>,
        text_hashes: String,
        open_item: Option<ObjectId>,
    }

    let row = db.fetch_optional(&sql!(
        "SELECT doi, revision, is_registered, sent_revision < revision AS has_unsent_change, sent_digest, text_hashes,
             CASE WHEN is_open = 1 THEN item_id END AS open_item
         FROM dois WHERE id = {}",
        job.subject,
    ))?;
    let Some(Row { doi, revision, is_registered, has_unsent_change, sent_digest, text_hashes, open_item }) = row else {
        return Ok(None);
    };
    let anonymous = Actor::default();
    let found = links::one_each(db, &anonymous, &links::itself(Kind::Item), open_item.as_slice())?;
    let mut public = None;
    if let Some(item) = found.into_values().find_map(links::Target::visible) {
        let metadata = item.metadata_with(&virtuals::of(db, &anonymous, &item)?, Audience::Public)?;
        public = Some(PublicWork {
            is_inherited: !doi.ends_with(suffix_for(&item)),
            removed: TextHashes::read(&text_hashes).without(&metadata),
            previous: neighbour(db, &item, literal!("v.number < own.number ORDER BY v.number DESC"))?,
            next: neighbour(db, &item, literal!("v.number > own.number ORDER BY v.number"))?,
            item,
            metadata,
        });
    }
    Ok(Some(Registration { doi, revision, is_registered, has_unsent_change, sent_digest, public }))
}

fn neighbour(db: &Db, item: &Object, side: Literal) -> Result<Option<Neighbour>> {
    db.fetch_optional(&sql!(
        "SELECT own.number AS own_number, d.doi, o.handle
         FROM versions own
         CROSS JOIN versions v ON v.history_id = own.history_id
         CROSS JOIN items i ON i.id = v.item_id
         CROSS JOIN objects o ON o.id = i.id
         LEFT JOIN dois d ON d.item_id = o.id
         WHERE own.item_id = {} AND i.state = 'archived' AND {} AND {side}
         LIMIT 1",
        item.id,
        Permissions::of(&Actor::default()).permits(O, Kind::Item, Need::Read),
    ))
}

/// Counts a request that the job is about to make. If this minute has no room, all such jobs wait for the next.
///
/// Returns whether the job may go on.
pub fn take_turn(tx: &Tx, job: &Job) -> Result<bool> {
    let now = chrono::Utc::now().timestamp();
    let minute = format!("{} ", now / 60);
    let noted = facts::get(tx, REQUESTS)?;
    let made: u32 = noted.and_then(|noted| noted.strip_prefix(&minute)?.parse().ok()).unwrap_or(0);
    if made >= REQUESTS_A_MINUTE {
        wait(tx, job, 60 - now % 60)?;
        return Ok(false);
    }
    facts::set(tx, REQUESTS, &format!("{minute}{}", made + 1))?;
    Ok(true)
}

/// Has all jobs for DOIs wait, as DataCite can ask.
pub fn wait(tx: &Tx, job: &Job, seconds: i64) -> Result<()> {
    jobs::pause_all(tx, job, seconds)
}

/// Notes that DataCite may know of the DOI. Call it before a request, whose outcome may never be learnt.
pub fn note_attempt(tx: &Tx, job: &Job) -> Result<()> {
    changes::note_each(tx, sql!("SELECT item_id FROM dois WHERE id = {}", job.subject))?;
    tx.execute(&sql!("UPDATE dois SET sent_digest = '' WHERE id = {}", job.subject))
}

/// Records what DataCite was told. The job goes on if the item changed meanwhile.
///
/// A DOI goes into its item's metadata once it resolves.
pub fn finish(tx: &Tx, job: &Job, done: &Registration, digest: Option<&str>) -> Result<()> {
    let was_open = done.public.is_some();
    let is_current = tx.fetch_value(&sql!(
        "UPDATE dois
         SET sent_revision = {revision}, sent_digest = {digest}, is_registered = max(is_registered, {was_open})
         WHERE id = {}
         RETURNING revision = {revision}",
        job.subject,
        revision = done.revision,
    ))?;
    let item: Option<ObjectId> = tx.fetch_value(&sql!("SELECT item_id FROM dois WHERE id = {}", job.subject))?;
    changes::note(tx, item.as_slice())?;
    let is_newly_registered = was_open && !done.is_registered;
    if is_newly_registered && let Some(item) = item {
        let item = objects::by_id(tx, &Actor::system(), Kind::Item, item)?;
        let mut metadata = item.stored_metadata()?;
        metadata.push_tidied(URI, &formats::identifiers::doi_url(&done.doi));
        objects::save_metadata(tx, &item, &metadata)?;
    }
    jobs::advance(tx, job, if is_current { Remaining::Nothing } else { Remaining::More })
}
