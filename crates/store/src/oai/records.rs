//! Keeps each item's OAI-PMH record. Its datestamp moves only when a harvester would get something else.

use std::collections::BTreeSet;

use anyhow::Context;
use model::{
    Result,
    ids::ObjectId,
    metadata::{ENTITY_TYPE, PROVENANCE},
};
use sha2::{Digest, Sha256};
use sql::{FromRow, Sql, literal, sql};

use crate::{Tx, access::public, db::clock::now_in_seconds, objects::ObjectAtCommit, settings::hidden_fields, today};

/// An upload beside thousands of files must not read them all. With this many, any change counts as one to the record.
const MAX_FILES: usize = 50;

/// The row `r` of `oai_records`, and what a record shows beside metadata. Without a row, the first two are `None`.
#[derive(FromRow)]
pub(crate) struct StoredRecord {
    is_live: Option<bool>,
    record_digest: Option<String>,
    /// The collections that it has been offered in, and that still exist.
    #[row(json)]
    earlier_places: BTreeSet<ObjectId>,
    handle: Option<String>,
    /// A line for each original file, which is empty unless everyone may read it.
    #[row(json)]
    offered_files: Vec<String>,
}

impl StoredRecord {
    /// The columns that it is read from, for the item `o` with the main file `f`.
    pub fn columns() -> Sql {
        let today = Sql::value(today());
        sql!(
            "r.is_live, r.digest AS record_digest, o.handle,
             (SELECT json_group_array(place.id)
              FROM {} listed CROSS JOIN objects place ON place.id = listed.value
              WHERE place.kind = 'collection') AS earlier_places,
             (SELECT json_group_array(line) FROM (
                 SELECT CASE WHEN {} AND {}
                     THEN concat_ws(' ', x.uuid, d.blob_id, d.format_id, substr(x.name, 1, 1000)) ELSE '' END AS line
                 FROM objects x CROSS JOIN bitstreams d ON d.id = x.id
                 WHERE x.parent_id = f.parent_id AND x.kind = 'bitstream'
                 ORDER BY x.position
                 LIMIT {}
             )) AS offered_files",
            sql::each_number_in(literal!("coalesce(r.all_places, r.places)")),
            public::is_open(sql!("x.id"), &today),
            public::is_open(sql!("x.parent_id"), &today),
            Sql::number(MAX_FILES as i64),
        )
    }

    fn digest(&self, item: &ObjectAtCommit) -> Result<String> {
        let hidden = hidden_fields::all()?;
        let metadata = item.metadata.digest(|field| field == PROVENANCE || hidden.iter().any(|name| name == field));
        let mut digest = Sha256::new_with_prefix(metadata.to_le_bytes());
        for part in self.offered_files.iter().chain(&self.handle).chain([&item.places]) {
            digest.update(part);
        }
        Ok(hex::encode(&digest.finalize()[..10]))
    }

    /// Every collection that the item has been offered in, if it has left one.
    fn all_places(&self, item: &ObjectAtCommit) -> Result<Option<String>> {
        let now: BTreeSet<ObjectId> = serde_json::from_str(&item.places).context("reading the sets of a record")?;
        let earlier = &self.earlier_places;
        Ok(if earlier.is_subset(&now) { None } else { Some(serde_json::to_string(&(earlier | &now))?) })
    }
}

/// Brings an item's record up to date. If the item is no longer offered, the record becomes a deleted one.
pub(crate) fn update(tx: &Tx, item: &ObjectAtCommit, stored: StoredRecord) -> Result<()> {
    let id = item.id;
    let was_offered = stored.is_live == Some(true);
    let is_work = matches!(item.metadata.first(ENTITY_TYPE), None | Some("Publication"));
    if !(item.is_open && item.is_listed && is_work) {
        let delete = sql!("UPDATE oai_records SET is_live = 0, datestamp = {} WHERE id = {id}", now_in_seconds());
        return if was_offered { tx.execute_later(&delete) } else { Ok(()) };
    }
    let digest = stored.digest(item)?;
    let is_reindexing = tx.is_reindexing.get();
    match &stored.record_digest {
        _ if !was_offered => {}
        Some(known) if *known == digest && (is_reindexing || stored.offered_files.len() < MAX_FILES) => return Ok(()),
        // An earlier release kept no digest, but gave the record a new datestamp at every change.
        None if is_reindexing => {
            return tx.execute_later(&sql!("UPDATE oai_records SET digest = {digest} WHERE id = {id}"));
        }
        _ => {}
    }
    tx.execute_later(&sql!(
        "INSERT OR REPLACE INTO oai_records (id, handle, is_live, datestamp, places, all_places, digest)
         SELECT id, handle, 1, {}, {}, {}, {digest} FROM objects WHERE id = {id} AND handle IS NOT NULL",
        now_in_seconds(),
        item.places,
        stored.all_places(item)?,
    ))
}
