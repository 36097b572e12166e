//! Where a collection is harvested from, and how its last harvest went.

use model::{
    Result,
    ids::ObjectId,
    named_enum,
    scripts::{Parameter, Script},
};
use serde::{Deserialize, Serialize};
use sql::{FromRow, Literal, literal, sql};

use crate::{
    Actor, Db, Granted, Tx,
    access::{O, predicate::present},
    db::clock::in_seconds,
    jobs::Job,
    journal::changes,
    may, now, objects,
    operations::processes::{self, Status},
};

/// The processes `p` that are at work on the harvest `h`, or wait to be.
const UNFINISHED: Literal =
    literal!("processes p WHERE p.scope_id = h.collection_id AND p.script = 'harvest' AND p.ended_at IS NULL");

named_enum! {
    /// How much of each record is taken, by DSpace's names.
    HarvestType {
        /// Its metadata alone.
        MetadataOnly = "METADATA_ONLY",
        /// Its metadata, and links to its files at the source.
        MetadataAndReferences = "METADATA_AND_REF",
        /// Its metadata, and copies of its files.
        MetadataAndFiles = "METADATA_AND_BITSTREAMS",
    }
}

/// A collection's settings for harvesting.
#[derive(Clone, PartialEq, Serialize, Deserialize, FromRow)]
pub struct Harvest {
    /// How much of each record is taken.
    #[row(rename = "harvest_type")]
    pub kind: HarvestType,
    /// The URL of the OAI-PMH provider.
    pub source: String,
    /// The spec of the set to harvest, if not all are.
    #[row(rename = "set_id")]
    pub set: Option<String>,
    /// The metadata format to ask for, by DSpace's name for it.
    pub format: String,
}

named_enum! {
    /// What a collection's harvester is doing, by DSpace's names.
    HarvestStatus {
        /// No harvest runs or waits, and the last one did not fail.
        Ready = "READY",
        /// A harvest waits to begin.
        Queued = "QUEUED",
        /// A harvest is running.
        Busy = "BUSY",
        /// The last harvest failed.
        Failed = "OAI_ERROR",
    }
}

/// How a collection's harvesting stands.
#[derive(FromRow)]
pub struct Progress {
    /// Whether a harvest runs, waits or has failed.
    pub status: HarvestStatus,
    /// What the last harvest reported.
    pub message: Option<String>,
    /// When the last harvest began.
    pub started_at: Option<String>,
    /// When the last harvest that succeeded began.
    pub harvested_at: Option<String>,
    /// The source's datestamp from which the next harvest asks.
    pub since: Option<String>,
}

/// All that is stored about the harvesting of one collection.
#[derive(FromRow)]
pub struct Harvester {
    /// What is harvested, and from where.
    #[row(flatten)]
    pub settings: Harvest,
    /// How far that has come.
    #[row(flatten)]
    pub progress: Progress,
}

/// A collection's settings and progress, if it is harvested.
pub fn load(db: &Db, collection: ObjectId) -> Result<Option<Harvester>> {
    db.fetch_optional(&sql!(
        "SELECT harvest_type, source, set_id, format, message, started_at, harvested_at, since,
             coalesce(
                 (SELECT min(CASE p.status WHEN {} THEN 'BUSY' ELSE 'QUEUED' END) FROM {UNFINISHED}),
                 CASE has_failed WHEN 1 THEN 'OAI_ERROR' ELSE 'READY' END
             ) AS status
         FROM harvests h CROSS JOIN objects o ON o.id = h.collection_id
         WHERE collection_id = {collection} AND {}",
        Status::Running.constant(),
        present(O),
    ))
}

/// Sets or removes a collection's settings. After a change, its harvest starts from the source's first record again.
pub fn save(tx: &Tx, collection: &Granted<may::Write>, harvest: Option<&Harvest>) -> Result<()> {
    let id = collection.id;
    let stored = load(tx, id)?.map(|harvester| harvester.settings);
    if stored.as_ref() == harvest {
        return Ok(());
    }
    tx.execute(&sql!("DELETE FROM harvests WHERE collection_id = {id}"))?;
    if let Some(Harvest { kind, source, set, format }) = harvest {
        tx.execute(&sql!(
            "INSERT INTO harvests (collection_id, harvest_type, source, set_id, format, touched_at)
             VALUES ({id}, {kind}, {source}, {set}, {format}, {})",
            now(),
        ))?;
    }
    objects::touch(tx, collection)
}

#[derive(FromRow)]
struct DueCollection {
    id: ObjectId,
    uuid: String,
}

/// Starts a process for each collection that has not been harvested, or set up, for this many hours.
pub fn start_those_due(db: &Db, hours: u32) -> Result<()> {
    let due = sql!(
        "SELECT o.id, o.uuid
         FROM harvests h CROSS JOIN objects o ON o.id = h.collection_id
         WHERE h.touched_at < {} AND NOT EXISTS (SELECT 1 FROM {UNFINISHED}) AND {}",
        in_seconds(-3600 * i64::from(hours)),
        present(O),
    );
    // An idle worker must not take the write lock.
    if !db.has_rows(&due)? {
        return Ok(());
    }
    db.write(|tx| {
        for DueCollection { id, uuid } in tx.fetch_all(&due)? {
            let run = Parameter { name: "-r".into(), value: None };
            let collection = Parameter { name: "-c".into(), value: Some(uuid) };
            processes::start(tx, &Actor::system(), &Script::Harvest.with(vec![run, collection])?, Some(id))?;
            tx.execute(&sql!("UPDATE harvests SET touched_at = {} WHERE collection_id = {id}", now()))?;
        }
        processes::forget_old_scheduled(tx)
    })
}

/// Notes that a harvest has begun. The schedule counts from now.
pub fn note_start(tx: &Tx, _: &Job, collection: ObjectId) -> Result<()> {
    changes::note(tx, &[collection])?;
    let now = now();
    tx.execute(&sql!("UPDATE harvests SET started_at = {now}, touched_at = {now} WHERE collection_id = {collection}"))
}

/// Notes what a harvest reports, and whether it has failed.
pub fn note_message(tx: &Tx, _: &Job, collection: ObjectId, message: &str, has_failed: bool) -> Result<()> {
    changes::note(tx, &[collection])?;
    tx.execute(&sql!(
        "UPDATE harvests SET message = {message}, has_failed = {has_failed} WHERE collection_id = {collection}"
    ))
}

/// Notes that a harvest has succeeded, and the datestamp from which the next one asks.
pub fn note_success(tx: &Tx, _: &Job, collection: ObjectId, since: Option<&str>) -> Result<()> {
    changes::note(tx, &[collection])?;
    tx.execute(&sql!(
        "UPDATE harvests SET harvested_at = started_at, since = {since} WHERE collection_id = {collection}"
    ))
}
