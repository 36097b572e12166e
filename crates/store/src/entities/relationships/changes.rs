//! Making, changing and deleting relationships. Each takes the right to read both items, and to change one.

use model::{
    Error, Result,
    config::entities::{Entities, RelationshipType, Role},
    metadata::ENTITY_TYPE,
};
use platform::params;

use super::{End, Relationship, all_of, current, load, places, virtuals};
use crate::{Actor, Granted, Object, Proof, Tx, may, objects, settings::config, submission::submissions};

/// A relationship, with proof that the actor may change it.
pub type Changeable<'tx> = Proof<'tx, may::Write, Relationship>;

/// Which of the items that lose a relationship keep its values, as plain ones.
pub enum Copying {
    /// The left, and the right.
    Sides([bool; 2]),
    Configured,
    Types(Vec<i64>),
}

impl Copying {
    fn sides(&self, type_id: i64) -> Result<[bool; 2]> {
        Ok(match self {
            Self::Sides(sides) => *sides,
            Self::Types(ids) => [ids.contains(&type_id); 2],
            Self::Configured => config::load::<Entities>()?
                .relationship(type_id)
                .map_or([false; 2], |kind| kind.roles().map(|role| role.copy)),
        })
    }
}

fn require_one_editable<'tx>(tx: &'tx Tx, actor: &Actor, items: [i64; 2]) -> Result<Granted<'tx, may::Write>> {
    for item in items {
        if let Some(item) = submissions::editable_item(tx, actor, item)? {
            return Ok(item);
        }
    }
    Err(actor.refusal())
}

pub fn authorize<'tx>(tx: &'tx Tx, actor: &Actor, id: i64) -> Result<Changeable<'tx>> {
    let relationship = load(tx, actor, id)?;
    let item = require_one_editable(tx, actor, relationship.ends.each_ref().map(|end| end.item_id))?;
    Ok(item.extend_to(relationship))
}

fn count(tx: &Tx, item: i64, type_id: i64, label: &str) -> Result<u64> {
    tx.value(
        "SELECT count(*) FROM relationship_ends e CROSS JOIN relationships r ON r.id = e.relationship_id \
         WHERE e.item_id = ?1 AND e.label = ?3 AND e.is_shown = 1 AND r.type_id = ?2",
        params![item, type_id, label],
    )
}

fn require_room(tx: &Tx, item: &Object, type_id: i64, Role { entity_type, label, max, .. }: &Role) -> Result<()> {
    let (wanted, label) = (entity_type.get_ref(), label.get_ref());
    if item.stored_metadata()?.first(ENTITY_TYPE) != Some(wanted) {
        return Err(Error::bad_request(format!("The item {} must be a {wanted} to have {label}", item.uuid)));
    }
    match max {
        Some(max) if count(tx, item.id, type_id, label)? >= *max => {
            Err(Error::bad_request(format!("The item {} may have only {max} of {label}", item.uuid)))
        }
        _ => Ok(()),
    }
}

fn require_spare(tx: &Tx, end: &End, type_id: i64) -> Result<()> {
    let entities = config::load::<Entities>()?;
    let min = entities.relationship(type_id).map_or(0, |kind| kind.roles()[usize::from(!end.is_left)].min);
    match min > 0 && end.is_shown && count(tx, end.item_id, type_id, &end.label)? <= min {
        true => Err(Error::bad_request(format!("The item {} must keep {min} of {}", end.item_uuid, end.label))),
        false => Ok(()),
    }
}

fn require_two(items: [i64; 2]) -> Result<()> {
    if items[0] == items[1] { Err(Error::bad_request("An item cannot be related to itself")) } else { Ok(()) }
}

/// The items are the left and the right, loaded for the actor to read. Each comes with the name that it gives the other.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    kind: &RelationshipType,
    items: [(&Object, Option<&str>); 2],
) -> Result<Relationship> {
    require_one_editable(tx, actor, items.map(|(item, _)| item.id))?;
    require_two(items.map(|(item, _)| item.id))?;
    items.iter().zip(kind.roles()).try_for_each(|((item, _), role)| require_room(tx, item, kind.id(), role))?;
    let ends = [0, 1].map(|side| (items[side].0.id, kind.roles()[side].label.get_ref().as_str(), items[side].1));
    let relationship = insert(tx, kind.id(), ends)?;
    relationship.ends.iter().try_for_each(|end| places::put_in(tx, end, None))?;
    current(tx, relationship.id)
}

/// Each end is an item, a label and a name variant. Both start hidden.
pub(super) fn insert(tx: &Tx, type_id: i64, ends: [(i64, &str, Option<&str>); 2]) -> Result<Relationship> {
    let id = tx.value("INSERT INTO relationships (type_id) VALUES (?1) RETURNING id", params![type_id])?;
    for (is_left, (item, label, other_name)) in [true, false].into_iter().zip(ends) {
        tx.old_execute(
            "INSERT INTO relationship_ends (relationship_id, is_left, item_id, label, place, is_shown, other_name) \
             VALUES (?1, ?2, ?3, ?4, 0, 0, ?5)",
            params![id, is_left, item, label, other_name],
        )?;
    }
    crate::legacy::changes::note(tx, &ends.map(|(item, ..)| item))?;
    current(tx, id)
}

fn revised(tx: &Tx, id: i64) -> Result<Relationship> {
    crate::legacy::changes::note_each(
        tx,
        "SELECT item_id FROM relationship_ends WHERE relationship_id = ?1",
        params![id],
    )?;
    tx.old_execute("UPDATE relationships SET revision = revision + 1 WHERE id = ?1", params![id])?;
    current(tx, id)
}

/// For the left and the right: a new place if there is one, and the name that the item gives the other.
pub fn update(tx: &Tx, relationship: &Changeable, wanted: [(Option<u64>, Option<&str>); 2]) -> Result<Relationship> {
    for (end, (place, other_name)) in relationship.ends.iter().zip(wanted) {
        let sql = "UPDATE relationship_ends SET other_name = ?3 WHERE relationship_id = ?1 AND is_left = ?2";
        tx.old_execute(sql, params![end.relationship, end.is_left, other_name])?;
        if end.is_shown {
            places::take_out(tx, end, false)?;
            places::put_in(tx, end, place.or(Some(end.place)))?;
        }
    }
    revised(tx, relationship.id)
}

/// `item` was loaded for the actor to read.
pub fn replace_item(
    tx: &Tx,
    actor: &Actor,
    relationship: &Changeable,
    is_left: bool,
    item: &Object,
) -> Result<Relationship> {
    let side = usize::from(!is_left);
    let (old, kept) = (&relationship.ends[side], &relationship.ends[1 - side]);
    if old.item_id == item.id {
        return Ok(Relationship::clone(relationship));
    }
    let entities = config::load::<Entities>()?;
    let kind = entities.relationship(relationship.type_id);
    let kind = kind.ok_or_else(|| Error::unprocessable("The relationship's type is no longer configured"))?;
    require_one_editable(tx, actor, [kept.item_id, item.id])?;
    require_two([kept.item_id, item.id])?;
    require_room(tx, item, kind.id(), kind.roles()[side])?;
    require_spare(tx, old, kind.id())?;
    places::take_out(tx, old, false)?;
    let sql = "UPDATE relationship_ends SET item_id = ?3 WHERE relationship_id = ?1 AND is_left = ?2";
    tx.old_execute(sql, params![relationship.id, is_left, item.id])?;
    // The variant was a name of the item that is gone, which may be closed.
    let sql = "UPDATE relationship_ends SET other_name = NULL WHERE relationship_id = ?1 AND is_left <> ?2";
    tx.old_execute(sql, params![relationship.id, is_left])?;
    if old.is_shown {
        places::put_in(tx, &End { item_id: item.id, ..old.clone() }, None)?;
    }
    virtuals::relinked(tx, kept)?;
    revised(tx, relationship.id)
}

pub fn delete(tx: &Tx, actor: &Actor, relationship: Changeable, copying: &Copying) -> Result<()> {
    relationship.ends.iter().try_for_each(|end| require_spare(tx, end, relationship.type_id))?;
    remove(tx, actor, &relationship, copying.sides(relationship.type_id)?)
}

fn remove(tx: &Tx, actor: &Actor, relationship: &Relationship, copies: [bool; 2]) -> Result<()> {
    let mut replaced = [false; 2];
    for side in [0, 1].into_iter().filter(|side| copies[*side] && relationship.ends[*side].is_shown) {
        let item =
            submissions::editable_item(tx, actor, relationship.ends[side].item_id)?.ok_or_else(|| actor.refusal())?;
        let mut metadata = item.stored_metadata()?;
        replaced[side] = virtuals::of(tx, actor, &item)?.copy_into(relationship.id, &mut metadata);
        objects::save_metadata(tx, &item, &crate::registry::fields::keep_registered(tx, metadata)?)?;
    }
    relationship.ends.iter().zip(replaced).try_for_each(|(end, is_replaced)| places::take_out(tx, end, is_replaced))?;
    tx.old_execute("DELETE FROM relationships WHERE id = ?1", params![relationship.id])
}

/// Before an item is deleted, gives the items that borrow from it plain copies of those values.
pub fn leave_copies(tx: &Tx, actor: &Actor, item: &Granted<may::Delete>, copying: &Copying) -> Result<()> {
    for Relationship { id, type_id, ends, .. } in all_of(tx, item.id)? {
        let wanted = copying.sides(type_id)?;
        let copies = [0, 1].map(|side| wanted[side] && ends[side].item_id != item.id);
        if copies.contains(&true) {
            remove(tx, actor, &current(tx, id)?, copies)?;
        }
    }
    Ok(())
}

/// The item is being deleted, so no cardinality holds this back.
pub(crate) fn remove_all(tx: &Tx, item: i64) -> Result<()> {
    for Relationship { id, .. } in all_of(tx, item)? {
        places::take_out(tx, current(tx, id)?.seen_from(item).1, false)?;
        tx.old_execute("DELETE FROM relationships WHERE id = ?1", params![id])?;
    }
    Ok(())
}
