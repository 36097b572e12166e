//! Has the items that borrow metadata from another indexed again when that changes.

use anyhow::Context;
use model::{Result, config::entities::Entities, ids::ObjectId};
use sha2::{Digest, Sha256};
use sql::sql;

use super::ends::{ENDS, End};
use crate::{
    Tx,
    db::fragments::boolean,
    objects::{self, ObjectAtCommit},
    settings::config,
};

/// How many bytes of the SHA-256 are kept in `items.lent_digest`.
const DIGEST_BYTES: usize = 10;

/// The labels that have rules. An item borrows through its relationships with these.
pub(super) fn lending_labels(entities: &Entities) -> Vec<&str> {
    entities.rules().map(|(label, _)| label).collect()
}

/// The labels that rules follow onward from a related item.
pub(super) fn via_labels(entities: &Entities) -> Vec<&str> {
    entities.rules().flat_map(|(_, rule)| &rule.via).map(|label| label.get_ref().as_str()).collect()
}

/// The most steps that any rule takes beyond the related item.
pub(super) fn longest_via(entities: &Entities) -> usize {
    entities.rules().map(|(_, rule)| rule.via.len()).max().unwrap_or(0)
}

/// The labels that have a rule which goes beyond the related item.
fn far_reaching_labels(entities: &Entities) -> Vec<&str> {
    entities.rules().filter(|(_, rule)| !rule.via.is_empty()).map(|(label, _)| label).collect()
}

/// The labels that the other end has, where one end has one of these.
fn opposite_labels<'a>(entities: &'a Entities, labels: &[&str]) -> Vec<&'a str> {
    let pairs = entities.relationships.iter().map(|kind| kind.roles().map(|role| role.label.get_ref().as_str()));
    let both_ways = pairs.flat_map(|[left, right]| [(left, right), (right, left)]);
    both_ways.filter(|(one, _)| labels.contains(one)).map(|(_, other)| other).collect()
}

/// Notes that the end's item shows another item than before, or in another order.
pub(super) fn note_relinked(tx: &Tx, end: &End) -> Result<()> {
    let entities = config::load::<Entities>()?;
    if via_labels(&entities).contains(&end.label.as_str()) {
        mark_borrowers(tx, &entities, end.item_id)?;
    }
    objects::touch_ids(tx, end.item_id, None)
}

/// Marks the items that borrow from this one, if what it lends has changed.
pub(crate) fn mark_borrowers_if_changed(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    let entities = config::load::<Entities>()?;
    let lent: Vec<_> = entities.rules().map(|(_, rule)| rule.values("", &item.metadata)).collect();
    let described = serde_json::to_string(&(item.stays_open, lent)).context("describing what an item lends")?;
    let digest = hex::encode(&Sha256::digest(described)[..DIGEST_BYTES]);
    let has_changed = tx.has_rows(&sql!(
        "UPDATE items SET lent_digest = {digest} WHERE id = {} AND lent_digest <> {digest} RETURNING id",
        item.id,
    ))?;
    if has_changed { mark_borrowers(tx, &entities, item.id) } else { Ok(()) }
}

/// Walks the rules backwards from the lender, with one statement for each step.
fn mark_borrowers(tx: &Tx, entities: &Entities, lender: ObjectId) -> Result<()> {
    let mut reached = vec![lender];
    for step in 0..=longest_via(entities) {
        let mut labels = via_labels(entities);
        labels.extend(if step == 0 { lending_labels(entities) } else { far_reaching_labels(entities) });
        // A work that is reached from each of its many authors must not have all its ends read each time.
        let own_labels = sql::each_text(opposite_labels(entities, &labels));
        let may_lend = if step == 0 { boolean(true) } else { sql!("e.label IN (SELECT value FROM {own_labels})") };
        reached = tx.fetch_column(&sql!(
            "SELECT DISTINCT twin.item_id FROM {ENDS}
             WHERE e.item_id IN (SELECT value FROM {}) AND {may_lend}
                 AND twin.is_shown = 1 AND twin.label IN (SELECT value FROM {})",
            sql::each_number(reached),
            sql::each_text(labels),
        ))?;
        if reached.is_empty() {
            break;
        }
        for borrower in &reached {
            tx.changed(*borrower);
        }
    }
    Ok(())
}
