//! The items and files that came by harvest. A harvest changes and removes no others.

use model::{
    Kind, Metadata, Result,
    ids::ObjectId,
    metadata::{ACCESSIONED, ENTITY_TYPE, PROVENANCE, TITLE, URI},
};
use sha2::{Digest, Sha256};
use sql::{FromRow, Sql, sql};

use super::harvests::{Harvest, HarvestType};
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
    jobs::{Job, pace},
    journal::changes,
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    registry::bitstream_formats,
};

const ITEMS_AT_ONCE: u32 = 100;

/// One process's harvest into one collection.
pub struct Intake<'a> {
    /// The job at work. Its subject is the process.
    pub job: &'a Job,
    /// The collection that takes the items.
    pub collection: ObjectId,
}

/// What became of one record of the source.
pub enum Outcome {
    /// It is a new item.
    Created,
    /// Its item was overwritten.
    Updated,
    /// Nothing had to be done.
    Unchanged,
    /// Its item was deleted.
    Removed,
    /// Its item was withdrawn. It has files or versions that were made here, and may be their only home.
    Withdrawn,
}

#[derive(FromRow)]
struct KnownItem {
    id: ObjectId,
    /// The digest of its record, as that last came.
    digest: String,
}

/// A harvested item whose files are yet to be fetched.
#[derive(FromRow)]
pub struct ItemWithoutFiles {
    /// Its id here.
    pub id: ObjectId,
    /// The OAI identifier of its record at the source.
    pub identifier: String,
}

/// A record as the source gave it.
pub struct SourceRecord<'a> {
    /// Its OAI identifier.
    pub identifier: &'a str,
    /// When it last changed at the source.
    pub datestamp: &'a str,
    /// Its content, in the fields of this site.
    pub metadata: Metadata,
}

/// When a record overwrites the item that was made from it earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    /// Only if the record differs from the last one taken.
    IfChanged,
    /// Even if the record is as before.
    Always,
}

/// What the source says of a file.
pub struct SourceFile<'a> {
    /// The name of the bundle that it belongs in.
    pub bundle: &'a str,
    /// Its file name.
    pub name: &'a str,
    /// Its media type, if the source gives one.
    pub mimetype: Option<&'a str>,
}

impl Intake<'_> {
    /// Creates or overwrites the item of a record. A refusal comes before any write.
    pub fn take(
        &self,
        tx: &Tx,
        harvest: &Harvest,
        record: SourceRecord,
        when: Overwrite,
        handles: &HandleSettings,
    ) -> Result<Outcome> {
        let SourceRecord { identifier, datestamp, mut metadata } = record;
        let content = format!("{} {datestamp} {}", harvest.kind, metadata.to_document()?);
        let digest = hex::encode(&Sha256::digest(content)[..10]);
        let needs_files = harvest.kind != HarvestType::MetadataOnly;
        if let Some(known) = self.mark_seen(tx, identifier)? {
            if known.digest == digest && when == Overwrite::IfChanged {
                return Ok(Outcome::Unchanged);
            }
            overwrite(tx, &load(tx, Kind::Item, known.id)?, metadata)?;
            tx.execute(&sql!(
                "UPDATE harvested_items SET digest = {digest}, needs_files = {needs_files} WHERE id = {}",
                known.id
            ))?;
            return Ok(Outcome::Updated);
        }
        let system = Actor::system();
        items::note(&system, &mut metadata, &format!("Harvested as {identifier} from {}", harvest.source))?;
        let collection = load(tx, Kind::Collection, self.collection)?;
        let item = items::archive_as(tx, &system, &collection, metadata, true, handles, items::Identity::with(None))?;
        tx.execute(&sql!(
            "INSERT INTO harvested_items (id, collection_id, identifier, digest, seen_by, needs_files)
             VALUES ({}, {}, {identifier}, {digest}, {}, {needs_files})",
            item.id,
            self.collection,
            self.job.subject,
        ))?;
        Ok(Outcome::Created)
    }

    /// Deletes or withdraws the item of a record that the source no longer has.
    pub fn remove(&self, tx: &Tx, identifier: &str) -> Result<Outcome> {
        let Some(KnownItem { id, .. }) = self.mark_seen(tx, identifier)? else { return Ok(Outcome::Unchanged) };
        let item = load(tx, Kind::Item, id)?;
        let has_own_files = tx.has_rows(&sql!(
            "SELECT 1 FROM objects
             WHERE id IN {} AND kind = 'bitstream' AND source_id IS NULL
                 AND id NOT IN (SELECT id FROM harvested_files)",
            objects::whole_item(id),
        ))?;
        let is_versioned = item.status().is_some_and(|status| status.is_versioned);
        if !has_own_files && !is_versioned {
            delete(tx, item)?;
            return Ok(Outcome::Removed);
        }
        tx.execute(&sql!("UPDATE harvested_items SET digest = '', needs_files = 0 WHERE id = {id}"))?;
        changes::note(tx, &[id])?;
        items::set_withdrawn(tx, &Actor::system(), &item, true)?;
        Ok(if item.is_withdrawn() { Outcome::Unchanged } else { Outcome::Withdrawn })
    }

    /// Notes that this process has seen the record, and gives its item if it has one.
    fn mark_seen(&self, tx: &Tx, identifier: &str) -> Result<Option<KnownItem>> {
        tx.fetch_optional(&sql!(
            "UPDATE harvested_items SET seen_by = max(seen_by, {})
             WHERE collection_id = {} AND identifier = {identifier}
             RETURNING id, digest",
            self.job.subject,
            self.collection,
        ))
    }

    /// Whether each of these records has an item, and this process has seen it already.
    pub fn has_seen_all<'i>(&self, db: &Db, identifiers: impl Iterator<Item = &'i str>) -> Result<bool> {
        let is_any_unseen = db.has_rows(&sql!(
            "SELECT 1 FROM {}
             WHERE NOT EXISTS (
                 SELECT 1 FROM harvested_items WHERE collection_id = {} AND identifier = value AND seen_by >= {}
             )
             LIMIT 1",
            sql::each_text(identifiers),
            self.collection,
            self.job.subject,
        ))?;
        Ok(!is_any_unseen)
    }

    /// The identifiers of some items that this process has not seen at the source.
    pub fn unseen(&self, db: &Db) -> Result<Vec<String>> {
        db.fetch_column(&sql!(
            "SELECT identifier FROM harvested_items WHERE collection_id = {} AND seen_by < {} LIMIT {}",
            self.collection,
            self.job.subject,
            Sql::number(pace::at_once(ITEMS_AT_ONCE)?.into()),
        ))
    }

    /// The next item whose files are yet to be fetched.
    pub fn next_without_files(&self, db: &Db, after: ObjectId) -> Result<Option<ItemWithoutFiles>> {
        db.fetch_optional(&sql!(
            "SELECT id, identifier FROM harvested_items
             WHERE collection_id = {} AND needs_files = 1 AND id > {after}
             ORDER BY id
             LIMIT 1",
            self.collection,
        ))
    }

    /// Gives the item the file, unless it has one of that name and content.
    ///
    /// Returns the id of the file that it then has, or `None` if the item is gone.
    pub fn add_file(&self, tx: &Tx, item: ObjectId, file: SourceFile, written: &Written) -> Result<Option<ObjectId>> {
        let SourceFile { bundle, name, mimetype } = file;
        let same = tx.fetch_optional_value(&sql!(
            "SELECT o.id
             FROM objects o
             CROSS JOIN harvested_files h ON h.id = o.id
             CROSS JOIN bitstreams d ON d.id = o.id
             CROSS JOIN blobs b ON b.id = d.blob_id
             WHERE o.id IN {} AND o.name = {name} AND b.md5 = {}",
            objects::whole_item(item),
            written.md5,
        ))?;
        if same.is_some() || !tx.has_rows(&sql!("SELECT 1 FROM harvested_items WHERE id = {item}"))? {
            blobs::give_up(tx, &written.blob)?;
            return Ok(same);
        }
        let system = Actor::system();
        let mut metadata = Metadata::default();
        metadata.set(TITLE, name);
        let bundle = bundles::named_or_new(tx, &system, &load(tx, Kind::Item, item)?, bundle)?;
        let blob = blobs::make_live(tx, written)?;
        let format = bitstream_formats::detect(tx, [name, ""], mimetype)?;
        let file = bitstreams::create_on(tx, &system, &bundle, blob, format, &metadata)?;
        tx.execute(&sql!("INSERT INTO harvested_files (id) VALUES ({})", file.id))?;
        Ok(Some(file.id))
    }

    /// Removes the item's harvested files but for those that the source still has.
    pub fn settle_files(&self, tx: &Tx, item: ObjectId, kept: &[ObjectId]) -> Result<()> {
        let system = Actor::system();
        let mut gone = Vec::new();
        for id in tx.fetch_column(&sql!(
            "SELECT id FROM harvested_files WHERE id IN {} AND id NOT IN (SELECT value FROM {})",
            objects::whole_item(item),
            sql::each_number(kept.iter().copied()),
        ))? {
            gone.push(system.require_site_admin()?.grant(tx, load(tx, Kind::Bitstream, id)?));
        }
        deletion::delete_files(tx, gone)?;
        changes::note(tx, &[item])?;
        tx.execute(&sql!("UPDATE harvested_items SET needs_files = 0 WHERE id = {item}"))
    }
}

/// Gives the item the source's metadata. It keeps what this site added: provenance, entity type and its own URIs.
fn overwrite(tx: &Tx, item: &Object, mut metadata: Metadata) -> Result<()> {
    let doi = dois::of_each(tx, &[item.id])?.into_values().next();
    let lacks_accession = metadata.first(ACCESSIONED).is_none();
    let mut own = item.stored_metadata()?;
    own.retain(|field| [PROVENANCE, ENTITY_TYPE, URI].contains(&field) || (field == ACCESSIONED && lacks_accession));
    own.retain_values(URI, |uri| {
        handles::is_url_of(&uri.value, item.handle.as_deref()) || doi.as_ref().is_some_and(|doi| doi.url() == uri.value)
    });
    metadata.append(own);
    virtuals::save_mixed(tx, item, &virtuals::of(tx, &Actor::system(), item)?, metadata)?;
    Ok(())
}

fn load(tx: &Tx, kind: Kind, id: ObjectId) -> Result<Object> {
    objects::by_id(tx, &Actor::system(), kind, id)
}

fn delete(tx: &Tx, object: Object) -> Result<()> {
    deletion::delete(tx, Actor::system().require_site_admin()?.grant(tx, object))
}
