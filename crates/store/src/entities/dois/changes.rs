//! Notices what DataCite must be told: a change to a work, or to the site's address.

use std::collections::BTreeSet;

use model::{Metadata, Result, metadata::PROVENANCE, text::one_line};
use sha2::{Digest, Sha256};
use sql::{FromRow, sql};

use crate::{
    Db, Tx,
    db::facts,
    jobs::{self, JobKind},
    objects::ObjectAtCommit,
};

/// The name of the fact that has the public address that DOIs last led to.
const ADDRESS: &str = "doi_address";

/// Short hashes of texts. They tell whether an item once had a text, without keeping it.
pub struct TextHashes(BTreeSet<String>);

impl TextHashes {
    fn hash(text: &str) -> String {
        hex::encode(&Sha256::digest(one_line(text).to_lowercase())[..4])
    }

    pub(super) fn read(stored: &str) -> Self {
        Self(stored.split_whitespace().map(Into::into).collect())
    }

    fn of(metadata: &Metadata) -> impl Iterator<Item = String> {
        metadata.fields().flat_map(|field| metadata.values(field)).map(|value| Self::hash(&value.value))
    }

    /// Those that the metadata does not have.
    pub(super) fn without(mut self, metadata: &Metadata) -> Self {
        for hash in Self::of(metadata) {
            self.0.remove(&hash);
        }
        self
    }

    /// Whether the text is among them, in any case.
    pub fn contains(&self, text: &str) -> bool {
        self.0.contains(&Self::hash(text))
    }
}

/// Notes whether the item has changed. DataCite is told if the item is open, or if it has heard of the item before.
///
/// Hidden fields count too, so that a change of the site's settings changes no work.
pub(crate) fn update(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        is_open: bool,
        work_digest: Option<String>,
        text_hashes: String,
    }

    let ObjectAtCommit { id, is_open, is_listed, is_discoverable, metadata, .. } = item;
    let stored: Row = tx.fetch_one(&sql!("SELECT is_open, work_digest, text_hashes FROM dois WHERE item_id = {id}"))?;
    let digest = format!("{:x} {is_listed} {is_discoverable}", metadata.digest(|field| field == PROVENANCE));
    // An earlier release kept no digest, but noted every change.
    let is_same_work = stored.work_digest.as_ref().map_or(tx.is_reindexing.get(), |known| *known == digest);
    let has_changed = !is_same_work || stored.is_open != *is_open;
    if !has_changed && stored.work_digest.is_some() {
        return Ok(());
    }
    let TextHashes(mut hashes) = TextHashes::read(&stored.text_hashes);
    hashes.extend(TextHashes::of(metadata));
    tx.execute(&sql!(
        "UPDATE dois
         SET is_open = {is_open}, revision = revision + {has_changed}, work_digest = {digest}, text_hashes = {}
         WHERE item_id = {id}",
        Vec::from_iter(hashes).join(" "),
    ))?;
    let due = sql!(
        "SELECT id FROM dois WHERE item_id = {id} AND (is_open = 1 OR is_registered = 1 OR sent_digest IS NOT NULL)"
    );
    if has_changed { jobs::add_each(tx, JobKind::RegisterDoi, due) } else { Ok(()) }
}

/// Adds a job for each DOI that may lead elsewhere, if the site's public address is a new one.
///
/// The site's first address moves no imported DOI, since the system that they came from may still be in use.
pub fn schedule_new_address(db: &Db, address: &str) -> Result<()> {
    let earlier = facts::get(db, ADDRESS)?;
    if earlier.as_deref() == Some(address) {
        return Ok(());
    }
    db.write(|tx| {
        let due = sql!(
            "SELECT id FROM dois
             WHERE (is_open = 1 AND sent_revision < revision)
                 OR (is_registered = 1 AND (sent_digest IS NOT NULL OR {} = 1))",
            earlier.is_some(),
        );
        jobs::add_each(tx, JobKind::RegisterDoi, due)?;
        facts::set(tx, ADDRESS, address)
    })
}
