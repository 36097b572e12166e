//! Relationships and versions. Every version shows what it is related to, but is shown only while it is the current one.

use std::collections::BTreeMap;

use model::{
    Result,
    ids::{ObjectId, RelationshipId},
};
use sql::sql;

use super::{
    borrowers,
    changes::{NewEnd, insert},
    ends::{End, Relationship},
    places,
    reading::{all_of, current},
};
use crate::Tx;

/// Gives a new version the relationships of its original. Returns the highest id that any relationship has so far.
pub(crate) fn copy_to_version(tx: &Tx, original: ObjectId, version: ObjectId) -> Result<RelationshipId> {
    let mut one_of_each_label = BTreeMap::new();
    for relationship in all_of(tx, original)? {
        if !matters_to(tx, &relationship, original)? {
            continue;
        }
        let new_end = copy(tx, &relationship, original, version)?;
        let old_end = relationship.own_end(original);
        if old_end.is_shown {
            places::mark_shown(tx, &new_end, old_end.place)?;
            one_of_each_label.insert(new_end.label.clone(), new_end);
        }
    }
    for end in one_of_each_label.values() {
        borrowers::note_relinked(tx, end)?;
    }
    tx.fetch_value(&sql!("SELECT coalesce(max(id), 0) FROM relationships"))
}

/// Has the related items show `next` where they showed `previous`.
///
/// Relationships with an id above `last_copied` were made after `next` was begun, and are copied now.
pub(crate) fn hand_over(tx: &Tx, previous: ObjectId, next: ObjectId, last_copied: RelationshipId) -> Result<()> {
    // Of two that are alike, the first is kept.
    let own = all_of(tx, next)?.into_iter().rev();
    let successors: BTreeMap<_, _> =
        own.map(|found| ((found.type_id, found.far_end(next).item_id), found.id)).collect();
    let mut latecomers = BTreeMap::<_, Vec<_>>::new();
    for relationship in all_of(tx, previous)? {
        if !matters_to(tx, &relationship, previous)? {
            continue;
        }
        let other_item = relationship.far_end(previous).item_id;
        let successor = successors.get(&(relationship.type_id, other_item));
        let reloaded = current(tx, relationship.id)?;
        let far_end = reloaded.far_end(previous);
        places::hide(tx, far_end)?;
        if let Some(successor) = successor {
            if far_end.is_shown {
                show_far_end(tx, *successor, next, far_end.place)?;
            }
        } else if relationship.id > last_copied && other_item != next {
            let new_end = copy(tx, &relationship, previous, next)?;
            if relationship.own_end(previous).is_shown {
                latecomers.entry(new_end.label.clone()).or_default().push(new_end);
            }
        }
    }
    for ends in latecomers.values() {
        places::show_last(tx, ends)?;
    }
    take_over(tx, next)
}

/// Has every item that this one is related to show it.
pub(crate) fn take_over(tx: &Tx, item: ObjectId) -> Result<()> {
    for relationship in all_of(tx, item)? {
        let far_end = relationship.far_end(item);
        if !far_end.is_shown && matters_to(tx, &relationship, item)? {
            show_far_end(tx, relationship.id, item, far_end.place)?;
        }
    }
    Ok(())
}

/// Whether the item shows the relationship, or the other item is a new version on its way.
fn matters_to(tx: &Tx, relationship: &Relationship, item: ObjectId) -> Result<bool> {
    if relationship.own_end(item).is_shown {
        return Ok(true);
    }
    tx.has_rows(&sql!("SELECT 1 FROM submissions WHERE item_id = {}", relationship.far_end(item).item_id))
}

/// Makes the same relationship for another version. Returns that version's end, which is still hidden.
fn copy(tx: &Tx, relationship: &Relationship, from: ObjectId, to: ObjectId) -> Result<End> {
    let ends = relationship.ends.each_ref().map(|end| NewEnd {
        item: if end.item_id == from { to } else { end.item_id },
        label: &end.label,
        other_name: end.other_name.as_deref(),
    });
    let made = insert(tx, relationship.type_id, ends)?;
    // A hidden end remembers where it is to be shown.
    tx.execute(&sql!(
        "UPDATE relationship_ends SET place = {} WHERE relationship_id = {} AND item_id <> {to}",
        relationship.far_end(from).place,
        made.id,
    ))?;
    Ok(made.own_end(to).clone())
}

/// Has the other item show this one, unless it does already.
pub(crate) fn show_far_end(tx: &Tx, id: RelationshipId, item: ObjectId, place: u64) -> Result<()> {
    let relationship = current(tx, id)?;
    let far_end = relationship.far_end(item);
    if far_end.is_shown { Ok(()) } else { places::show(tx, far_end, Some(place)) }
}
