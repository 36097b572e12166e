//! The plain values that items were given in place of those that they borrowed from a deleted item.

use std::collections::BTreeMap;

use model::{Kind, Metadata, Result, ids::ObjectId};
use sql::{Sql, sql};

use super::tables::{self, Special, Stage, uuid_of};
use crate::{
    Actor, Tx,
    entities::relationships::{ENDS, virtuals},
    objects,
};

/// A field and a text.
pub(crate) type Copy = (String, String);

/// Runs a change that leaves copies in the items that are related to this one, and keeps what each has gained.
pub(crate) fn keep_around(tx: &Tx, item: ObjectId, leave_copies: impl FnOnce() -> Result<()>) -> Result<()> {
    let mut before = BTreeMap::new();
    for borrower in tx.fetch_column(&sql!("SELECT DISTINCT twin.item_id FROM {ENDS} WHERE e.item_id = {item}"))? {
        before.insert(borrower, fingerprints(&stored_metadata(tx, borrower)?));
    }
    leave_copies()?;
    for (borrower, mut known) in before {
        let metadata = stored_metadata(tx, borrower)?;
        for copy in texts(&metadata) {
            match known.get_mut(&fingerprint(copy)) {
                Some(count) if *count > 0 => *count -= 1,
                _ => keep(tx, item, borrower, copy)?,
            }
        }
    }
    Ok(())
}

fn stored_metadata(tx: &Tx, item: ObjectId) -> Result<Metadata> {
    objects::by_id(tx, &Actor::system(), Kind::Item, item)?.stored_metadata()
}

fn texts(metadata: &Metadata) -> impl Iterator<Item = (&str, &str)> {
    metadata.fields().flat_map(|field| metadata.values(field).iter().map(move |value| (field, value.value.as_str())))
}

/// How often each value is there. Hashes stand for the values, since an author may have thousands of works.
fn fingerprints(metadata: &Metadata) -> BTreeMap<u64, usize> {
    let mut counts = BTreeMap::new();
    for value in texts(metadata) {
        *counts.entry(fingerprint(value)).or_default() += 1;
    }
    counts
}

fn fingerprint(value: (&str, &str)) -> u64 {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

fn keep(tx: &Tx, lender: ObjectId, borrower: ObjectId, copy: (&str, &str)) -> Result<()> {
    let row = sql!(
        "SELECT {lender}, {lender}, {}, {}, 0, {}, {}, {}",
        Special::CopiedValue.constant(),
        Stage::Copies.sql(),
        uuid_of(Sql::value(borrower)),
        uuid_of(Sql::value(lender)),
        serde_json::to_string(&copy)?,
    );
    tables::keep(tx, [row])
}

/// Takes a copy out of an item that is about to borrow the value again. One that was edited since stays.
pub(super) fn take_back(tx: &Tx, borrower: ObjectId, (field, text): &Copy) -> Result<()> {
    edit_item(tx, borrower, |metadata| {
        let is_copy = |value: &model::metadata::Value| value.authority.is_none() && value.value == *text;
        if let Some(place) = metadata.values(field).iter().position(is_copy) {
            metadata.values_mut(field).remove(place);
        }
    })
}

/// Edits an item's metadata with the borrowed values among it, so that its relationships keep their order.
pub(crate) fn edit_item(tx: &Tx, item: ObjectId, edit: impl FnOnce(&mut Metadata)) -> Result<()> {
    let system = Actor::system();
    let item = objects::by_id(tx, &system, Kind::Item, item)?;
    let borrowed = virtuals::of(tx, &system, &item)?;
    let before = borrowed.mixed_into(item.stored_metadata()?);
    let mut after = before.clone();
    edit(&mut after);
    if texts(&after).eq(texts(&before)) {
        return Ok(());
    }
    virtuals::save_mixed(tx, &item, &borrowed, after)
}
