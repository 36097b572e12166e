//! Rebuilds what is derived from a community, a collection or an item: its index entry, OAI-PMH record and DOI.

use anyhow::Context;
use model::{Kind, Result, ids::ObjectId, named_enum};
use sql::{FromRow, Sql, sql};

use crate::{
    Tx,
    access::public,
    entities::{dois, relationships::virtuals},
    files::texts,
    oai::records::{self, StoredRecord},
    objects::ObjectAtCommit,
    search::{
        cohorts::{Class, Signature},
        index::{self, PendingWords, Source},
        item_facts::ItemFacts,
    },
    today,
};

/// The objects that are read together have equal shares of this.
const METADATA_BYTES_AT_ONCE: u64 = 16 << 20;

named_enum! {
    /// Whether an object is an item in the archive that everyone may read today.
    Openness { Restricted = "restricted", OpenUntilADay = "open_until_a_day", OpenForGood = "open_for_good" }
}

/// All that is needed of one object, so that one statement reads it.
#[derive(FromRow)]
struct Changed {
    id: ObjectId,
    #[row(flatten)]
    signature: Signature,
    /// These two are `None` if it has no index entry yet.
    old_signature: Option<String>,
    old_digest: Option<String>,
    /// To bound the memory, it is parsed when the object's turn comes. A large one is not even loaded before that.
    metadata: Option<String>,
    openness: Openness,
    is_related: bool,
    has_doi: bool,
    has_text_without_cohort: bool,
    #[row(flatten)]
    record: StoredRecord,
    #[row(flatten)]
    facts: ItemFacts,
}

/// Rebuilds what is derived from these objects, or from the items that they are parts of.
pub(super) fn rebuild(tx: &Tx, changed: &[ObjectId]) -> Result<()> {
    let mut words = PendingWords::default();
    for object in read(tx, changed)? {
        // Each object's writes then make the same batches, which stay prepared.
        tx.flush()?;
        rebuild_one(tx, &mut words, object)?;
    }
    words.write(tx)
}

fn read(tx: &Tx, changed: &[ObjectId]) -> Result<Vec<Changed>> {
    tx.fetch_all(&sql!(
        "SELECT o.id, {signature}, c.signature AS old_signature, l.digest AS old_digest,
             CASE WHEN octet_length(o.metadata) <= {share} THEN o.metadata END AS metadata,
             {openness} AS openness,
             EXISTS (SELECT 1 FROM relationship_ends WHERE item_id = o.id) AS is_related,
             EXISTS (SELECT 1 FROM dois WHERE item_id = o.id) AS has_doi,
             {lacks_a_cohort} AS has_text_without_cohort,
             {record},
             {facts}
         FROM (
             SELECT DISTINCT coalesce(x.item_id, x.id) AS value FROM {changed} s CROSS JOIN objects x ON x.id = s.value
         ) s
         CROSS JOIN objects o ON o.id = s.value
         LEFT JOIN items i ON i.id = o.id
         LEFT JOIN listings l ON l.id = o.id
         LEFT JOIN cohorts c ON c.id = l.cohort_id
         LEFT JOIN oai_records r ON r.id = o.id
         {joins}
         WHERE +o.kind IN ('community', 'collection', 'item')
         ORDER BY o.id",
        signature = Signature::COLUMNS,
        share = METADATA_BYTES_AT_ONCE / changed.len().max(1) as u64,
        openness = openness(),
        lacks_a_cohort = texts::lacks_a_cohort(sql!("o.id")),
        record = StoredRecord::columns(),
        facts = ItemFacts::columns(),
        changed = sql::each_number(changed.iter().copied()),
        joins = ItemFacts::joins(),
    ))
}

/// The usual item is settled by one look at an index, before the groups that contain Anonymous are worked out.
fn openness() -> Sql {
    let today = Sql::value(today());
    sql!(
        "CASE WHEN i.id IS NULL OR i.state <> 'archived' THEN {restricted}
              WHEN {stays_open} THEN {for_good}
              WHEN {is_open} THEN {until_a_day}
              ELSE {restricted} END",
        stays_open = public::stays_open(sql!("o.id"), &today),
        is_open = public::is_open(sql!("o.id"), &today),
        restricted = Openness::Restricted.constant(),
        for_good = Openness::OpenForGood.constant(),
        until_a_day = Openness::OpenUntilADay.constant(),
    )
}

fn rebuild_one(tx: &Tx, words: &mut PendingWords, changed: Changed) -> Result<()> {
    let Changed { id, signature, .. } = changed;
    if changed.old_signature != Some(signature.stored()) {
        let cohort = signature.cohort(tx)?;
        tx.execute_later(&sql!(
            "INSERT INTO listings (id, cohort_id) VALUES ({id}, {cohort})
             ON CONFLICT (id) DO UPDATE SET cohort_id = {cohort}"
        ))?;
    }
    let kind = signature.class.kind();
    let document = match changed.metadata {
        Some(document) => document,
        None => tx.fetch_value(&sql!("SELECT metadata FROM objects WHERE id = {id}"))?,
    };
    let mut object = ObjectAtCommit {
        id,
        is_listed: signature.class == Class::Listed,
        is_discoverable: changed.facts.is_discoverable(),
        places: signature.places,
        metadata: serde_json::from_str(&document)
            .with_context(|| format!("reading the metadata of the object {id} for the index"))?,
        is_open: changed.openness != Openness::Restricted,
        stays_open: changed.openness == Openness::OpenForGood,
    };
    if changed.is_related {
        virtuals::mark_borrowers_if_changed(tx, &object)?;
        object.metadata = virtuals::for_index(tx, id)?.mixed_into(object.metadata);
    }
    if kind == Kind::Item {
        records::update(tx, &object, changed.record)?;
    }
    if changed.has_doi {
        dois::update(tx, &object)?;
    }
    if changed.has_text_without_cohort {
        texts::assign_cohorts(tx, id)?;
    }
    let metadata = object.metadata;
    let facts = changed.facts.into_metadata();
    index::update(tx, words, Source { id, kind, metadata, facts, old_digest: changed.old_digest.unwrap_or_default() })
}
