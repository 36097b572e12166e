//! Relationships and versions. Every version shows what it is related to, but is shown only while it is the current one.

use model::Result;
use platform::params;

use super::{End, Relationship, all_of, changes::insert, current, places};
use crate::Tx;

/// Whether the relationship matters to the item: it shows it, or the other is a new version on its way.
fn is_held(tx: &Tx, own: &End, other: &End) -> Result<bool> {
    Ok(own.is_shown || tx.any("SELECT 1 FROM submissions WHERE item_id = ?1", params![other.item_id])?)
}

fn copy(tx: &Tx, relationship: &Relationship, from: i64, to: i64, keeps_place: bool) -> Result<()> {
    let moved = |item| if item == from { to } else { item };
    let ends =
        relationship.ends.each_ref().map(|end| (moved(end.item_id), end.label.as_str(), end.other_name.as_deref()));
    let (own, made) = (relationship.seen_from(from).0, insert(tx, relationship.type_id, ends)?);
    // A hidden end remembers where it is to be shown.
    let sql = "UPDATE relationship_ends SET place = ?3 WHERE relationship_id = ?1 AND item_id <> ?2";
    tx.old_execute(sql, params![made.id, to, relationship.seen_from(from).1.place])?;
    match own.is_shown {
        true => places::put_in(tx, made.seen_from(to).0, keeps_place.then_some(own.place)),
        false => Ok(()),
    }
}

/// Gives a new version the relationships of its original. Returns the highest id that any has so far.
pub(crate) fn copy_to_version(tx: &Tx, original: i64, version: i64) -> Result<i64> {
    for relationship in all_of(tx, original)? {
        let (own, other) = relationship.seen_from(original);
        if is_held(tx, own, other)? {
            copy(tx, &relationship, original, version, true)?;
        }
    }
    tx.value("SELECT coalesce(max(id), 0) FROM relationships", &[])
}

/// Has the related items show `next` where they showed `previous`. Those with an id above `copied_to`
/// were related after `next` was begun, and come along.
pub(crate) fn hand_over(tx: &Tx, previous: i64, next: i64, copied_to: i64) -> Result<()> {
    let successors = all_of(tx, next)?;
    for relationship in all_of(tx, previous)? {
        let (own, other) = relationship.seen_from(previous);
        if !is_held(tx, own, other)? {
            continue;
        }
        let is_successor = |found: &&Relationship| {
            found.type_id == relationship.type_id && found.seen_from(next).1.item_id == other.item_id
        };
        let (now, successor) = (current(tx, relationship.id)?, successors.iter().find(is_successor));
        let shown_as = now.seen_from(previous).1;
        places::take_out(tx, shown_as, false)?;
        match successor {
            Some(successor) if shown_as.is_shown => show(tx, successor.id, next, Some(shown_as.place))?,
            None if relationship.id > copied_to && other.item_id != next => {
                copy(tx, &relationship, previous, next, false)?
            }
            _ => {}
        }
    }
    take_over(tx, next)
}

/// Has every item that this one is related to show it.
pub(crate) fn take_over(tx: &Tx, item: i64) -> Result<()> {
    for relationship in all_of(tx, item)? {
        let (own, other) = relationship.seen_from(item);
        if !other.is_shown && is_held(tx, own, other)? {
            show(tx, relationship.id, item, Some(other.place))?;
        }
    }
    Ok(())
}

fn show(tx: &Tx, relationship: i64, item: i64, place: Option<u64>) -> Result<()> {
    let now = current(tx, relationship)?;
    let (_, other) = now.seen_from(item);
    if other.is_shown { Ok(()) } else { places::put_in(tx, other, place) }
}
