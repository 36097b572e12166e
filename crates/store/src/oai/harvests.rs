//! Where a collection is harvested from, and how its last harvest went.

use model::{
    Result, named_enum,
    scripts::{Parameter, Script},
};
use platform::params;
use serde::{Deserialize, Serialize};

use crate::{
    Actor, Db, Granted, Tx,
    db::clock::in_seconds,
    jobs::Job,
    legacy::{changes, predicate::present, query::variant},
    may, now, objects,
    operations::processes,
};

named_enum! {
    HarvestType {
        MetadataOnly = "METADATA_ONLY",
        MetadataAndReferences = "METADATA_AND_REF",
        MetadataAndFiles = "METADATA_AND_BITSTREAMS",
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Harvest {
    pub kind: HarvestType,
    pub source: String,
    pub set: Option<String>,
    pub format: String,
}

pub struct Progress {
    /// As DSpace names it.
    pub status: String,
    pub message: Option<String>,
    pub started_at: Option<String>,
    pub harvested_at: Option<String>,
    /// The source's datestamp from which the next harvest asks.
    pub since: Option<String>,
}

/// The processes `p` that are at work on the harvest `h`, or wait to be.
const UNFINISHED: &str =
    "processes p WHERE p.scope_id = h.collection_id AND p.script = 'harvest' AND p.ended_at IS NULL";

pub fn load(db: &Db, collection: i64) -> Result<Option<(Harvest, Progress)>> {
    let sql = format!(
        "SELECT harvest_type, source, set_id, format, coalesce((SELECT min(CASE p.status WHEN 'RUNNING' THEN 'BUSY' ELSE 'QUEUED' END) \
         FROM {UNFINISHED}), CASE has_failed WHEN 1 THEN 'OAI_ERROR' ELSE 'READY' END), message, started_at, harvested_at, since \
         FROM harvests h CROSS JOIN objects o ON o.id = h.collection_id WHERE collection_id = ?1 AND {}",
        present("o")
    );
    let mut rows = db.rows(&sql, params![collection])?;
    let Some(row) = rows.first_mut() else { return Ok(None) };
    Ok(Some((
        Harvest {
            kind: variant(row, HarvestType::from_name)?,
            source: row.take()?,
            set: row.take()?,
            format: row.take()?,
        },
        Progress {
            status: row.take()?,
            message: row.take()?,
            started_at: row.take()?,
            harvested_at: row.take()?,
            since: row.take()?,
        },
    )))
}

/// Other settings than before start from the source's first record again.
pub fn save(tx: &Tx, collection: &Granted<may::Write>, harvest: Option<&Harvest>) -> Result<()> {
    if load(tx, collection.id)?.map(|(stored, _)| stored).as_ref() == harvest {
        return Ok(());
    }
    tx.old_execute("DELETE FROM harvests WHERE collection_id = ?1", params![collection.id])?;
    if let Some(Harvest { kind, source, set, format }) = harvest {
        tx.old_execute(
            "INSERT INTO harvests (collection_id, harvest_type, source, set_id, format, touched_at) VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            params![collection.id, kind.as_str(), source, set, format, now()],
        )?;
    }
    objects::touch(tx, collection)
}

/// Starts a process for each collection that has not been harvested, or set up, for so many hours.
pub fn start_those_due(db: &Db, hours: u32) -> Result<()> {
    let sql = format!(
        "SELECT o.id, o.uuid FROM harvests h CROSS JOIN objects o ON o.id = h.collection_id \
         WHERE h.touched_at < ?1 AND NOT EXISTS (SELECT 1 FROM {UNFINISHED}) AND {}",
        present("o")
    );
    let before = in_seconds(-3600 * i64::from(hours));
    if !db.any(&sql, params![before])? {
        return Ok(());
    }
    db.write(|tx| {
        for mut row in tx.rows(&sql, params![before])? {
            let (id, uuid) = (row.take()?, row.take()?);
            let parameters = [("-r", None), ("-c", uuid)].map(|(name, value)| Parameter { name: name.into(), value });
            processes::start(tx, &Actor::system(), &Script::Harvest.with(parameters.into())?, Some(id))?;
            tx.old_execute("UPDATE harvests SET touched_at = ?2 WHERE collection_id = ?1", params![id, now()])?;
        }
        processes::forget_old_scheduled(tx)
    })
}

pub fn note_start(tx: &Tx, _: &Job, collection: i64) -> Result<()> {
    changes::note(tx, &[collection])?;
    tx.old_execute(
        "UPDATE harvests SET started_at = ?2, touched_at = ?2 WHERE collection_id = ?1",
        params![collection, now()],
    )
}

pub fn note_message(tx: &Tx, _: &Job, collection: i64, message: &str, has_failed: bool) -> Result<()> {
    changes::note(tx, &[collection])?;
    let sql = "UPDATE harvests SET message = ?2, has_failed = ?3 WHERE collection_id = ?1";
    tx.old_execute(sql, params![collection, message, has_failed])
}

pub fn note_success(tx: &Tx, _: &Job, collection: i64, since: Option<&str>) -> Result<()> {
    changes::note(tx, &[collection])?;
    tx.old_execute(
        "UPDATE harvests SET harvested_at = started_at, since = ?2 WHERE collection_id = ?1",
        params![collection, since],
    )
}
