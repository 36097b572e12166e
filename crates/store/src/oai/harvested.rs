//! The items and files that came by harvest. A harvest changes and removes no others.

use model::{
    Kind, Metadata, Result,
    metadata::{ACCESSIONED, ENTITY_TYPE, PROVENANCE, TITLE, URI},
};
use platform::params;
use sha2::{Digest, Sha256};

use crate::{
    Actor, Db, Object, Tx,
    content::items,
    deletion,
    entities::{dois, relationships::virtuals},
    files::{
        bitstreams,
        blobs::{self, Written},
        bundles,
    },
    jobs::Job,
    legacy::{changes, fragments::WHOLE_ITEM},
    oai::harvests::{Harvest, HarvestType},
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    registry::bitstream_formats,
};

const ITEMS_AT_ONCE: i64 = 100;

/// One process's harvest into one collection.
pub struct Intake<'a> {
    /// Its subject is the process.
    pub job: &'a Job,
    pub collection: i64,
}

pub enum Outcome {
    Created,
    Updated,
    Unchanged,
    Removed,
    /// It has files or versions that were made here, and may be their only home.
    Withdrawn,
}

fn load(tx: &Tx, kind: Kind, id: i64) -> Result<Object> {
    objects::by_id(tx, &Actor::system(), kind, id)
}

fn delete(tx: &Tx, object: Object) -> Result<()> {
    deletion::delete(tx, Actor::system().require_site_admin()?.grant(tx, object))
}

impl Intake<'_> {
    fn known(&self, tx: &Tx, identifier: &str) -> Result<Option<(i64, String)>> {
        let sql = "UPDATE harvested_items SET seen_by = max(seen_by, ?3) WHERE collection_id = ?1 AND identifier = ?2 RETURNING id, digest";
        let mut rows = tx.rows(sql, params![self.collection, identifier, self.job.subject])?;
        rows.first_mut().map(|row| Ok((row.take()?, row.take()?))).transpose()
    }

    /// With `again`, even a record that is as before overwrites its item. A refusal comes before any write.
    pub fn take(
        &self,
        tx: &Tx,
        harvest: &Harvest,
        (identifier, datestamp): (&str, &str),
        mut metadata: Metadata,
        again: bool,
        handles: &HandleSettings,
    ) -> Result<Outcome> {
        let digest =
            hex::encode(&Sha256::digest(format!("{} {datestamp} {}", harvest.kind, metadata.to_document()?))[..10]);
        let (system, needs_files) = (Actor::system(), harvest.kind != HarvestType::MetadataOnly);
        match self.known(tx, identifier)? {
            Some((_, known)) if known == digest && !again => Ok(Outcome::Unchanged),
            Some((id, _)) => {
                let item = load(tx, Kind::Item, id)?;
                let (mut own, doi) = (item.stored_metadata()?, dois::of_each(tx, &[id])?.into_values().next());
                own.retain(|field| {
                    [PROVENANCE, ENTITY_TYPE, URI].contains(&field)
                        || (field == ACCESSIONED && metadata.first(field).is_none())
                });
                own.retain_values(URI, |uri| {
                    handles::is_url_of(&uri.value, item.handle.as_deref())
                        || doi.as_ref().is_some_and(|doi| doi.url() == uri.value)
                });
                metadata.append(own);
                virtuals::save_mixed(tx, &item, &virtuals::of(tx, &system, &item)?, metadata)?;
                let sql = "UPDATE harvested_items SET digest = ?2, needs_files = ?3 WHERE id = ?1";
                tx.old_execute(sql, params![id, digest, needs_files]).map(|()| Outcome::Updated)
            }
            None => {
                items::note(&system, &mut metadata, &format!("Harvested as {identifier} from {}", harvest.source))?;
                let item = items::archive_as(
                    tx,
                    &system,
                    &load(tx, Kind::Collection, self.collection)?,
                    metadata,
                    true,
                    handles,
                    items::Identity::with(None),
                )?;
                tx.old_execute(
                    "INSERT INTO harvested_items (id, collection_id, identifier, digest, seen_by, needs_files) VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                    params![item.id, self.collection, identifier, digest, self.job.subject, needs_files],
                )?;
                Ok(Outcome::Created)
            }
        }
    }

    pub fn remove(&self, tx: &Tx, identifier: &str) -> Result<Outcome> {
        let Some((id, _)) = self.known(tx, identifier)? else { return Ok(Outcome::Unchanged) };
        let item = load(tx, Kind::Item, id)?;
        let own_files = format!(
            "SELECT 1 FROM objects WHERE id IN {WHOLE_ITEM} AND kind = 'bitstream' AND source_id IS NULL \
             AND id NOT IN (SELECT id FROM harvested_files)"
        );
        if !tx.any(&own_files, params![id])? && !item.status().is_some_and(|status| status.is_versioned) {
            return delete(tx, item).map(|()| Outcome::Removed);
        }
        tx.old_execute("UPDATE harvested_items SET digest = '', needs_files = 0 WHERE id = ?1", params![id])?;
        changes::note(tx, &[id])?;
        items::set_withdrawn(tx, &Actor::system(), &item, true)?;
        Ok(if item.is_withdrawn() { Outcome::Unchanged } else { Outcome::Withdrawn })
    }

    pub fn has_seen_all<'i>(&self, db: &Db, identifiers: impl Iterator<Item = &'i str>) -> Result<bool> {
        let sql = "SELECT 1 FROM json_each(?3 /* texts */) WHERE NOT EXISTS \
                   (SELECT 1 FROM harvested_items WHERE collection_id = ?1 AND identifier = value AND seen_by >= ?2) LIMIT 1";
        Ok(!db.any(
            sql,
            params![self.collection, self.job.subject, serde_json::Value::from_iter(identifiers).to_string()],
        )?)
    }

    /// The identifiers of some items that this process has not seen at the source.
    pub fn unseen(&self, db: &Db) -> Result<Vec<String>> {
        let sql = format!(
            "SELECT identifier FROM harvested_items WHERE collection_id = ?1 AND seen_by < ?2 LIMIT {ITEMS_AT_ONCE}"
        );
        db.column(&sql, params![self.collection, self.job.subject])
    }

    /// The id and identifier of the next item whose files are yet to be fetched.
    pub fn next_without_files(&self, db: &Db, after: i64) -> Result<Option<(i64, String)>> {
        let sql = "SELECT id, identifier FROM harvested_items WHERE collection_id = ?1 AND needs_files = 1 AND id > ?2 ORDER BY id LIMIT 1";
        db.rows(sql, params![self.collection, after])?.first_mut().map(|row| Ok((row.take()?, row.take()?))).transpose()
    }

    /// Gives the item the file, unless it has one of that name and content. Returns that file's id.
    pub fn add_file(
        &self,
        tx: &Tx,
        item: i64,
        [bundle, name]: [&str; 2],
        mimetype: Option<&str>,
        written: &Written,
    ) -> Result<Option<i64>> {
        let same = format!(
            "SELECT o.id FROM objects o CROSS JOIN harvested_files h ON h.id = o.id CROSS JOIN bitstreams d ON d.id = o.id \
             CROSS JOIN blobs b ON b.id = d.blob_id WHERE o.id IN {WHOLE_ITEM} AND o.name = ?2 AND b.md5 = ?3"
        );
        let same = tx.optional(&same, params![item, name, written.md5])?;
        if same.is_some() || !tx.any("SELECT 1 FROM harvested_items WHERE id = ?1", params![item])? {
            return blobs::give_up(tx, &written.blob).map(|_| same);
        }
        let (system, mut metadata) = (Actor::system(), Metadata::default());
        metadata.set(TITLE, name);
        let bundle = bundles::named_or_new(tx, &system, &load(tx, Kind::Item, item)?, bundle)?;
        let file = bitstreams::create_on(
            tx,
            &system,
            &bundle,
            blobs::make_live(tx, written)?,
            bitstream_formats::detect(tx, [name, ""], mimetype)?,
            &metadata,
        )?;
        tx.old_execute("INSERT INTO harvested_files (id) VALUES (?1)", params![file.id]).map(|()| Some(file.id))
    }

    /// Removes the item's harvested files but for those that the source still has.
    pub fn settle_files(&self, tx: &Tx, item: i64, kept: &[i64]) -> Result<()> {
        for id in tx.column(&format!("SELECT id FROM harvested_files WHERE id IN {WHOLE_ITEM}"), params![item])? {
            if !kept.contains(&id) {
                delete(tx, load(tx, Kind::Bitstream, id)?)?;
            }
        }
        changes::note(tx, &[item])?;
        tx.old_execute("UPDATE harvested_items SET needs_files = 0 WHERE id = ?1", params![item])
    }
}
