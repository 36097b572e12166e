//! Making and changing relationships. Each takes the right to read both items, and to change one.

use model::{
    Error, Result,
    config::entities::{Entities, RelationshipType},
    ids::{ObjectId, RelationshipId, RelationshipTypeId},
    metadata::ENTITY_TYPE,
};
use sql::sql;

use super::{
    borrowers,
    ends::{End, Relationship, Side},
    places,
    reading::{current, load},
};
use crate::{Actor, Granted, Object, Proof, Tx, journal, may, settings::config, submission::submissions};

/// A relationship, with proof that the actor may change it.
pub type Changeable<'tx> = Proof<'tx, may::Write, Relationship>;

/// Loads a relationship for a write, if the actor may read both of its items and change one.
pub fn authorize<'tx>(tx: &'tx Tx, actor: &Actor, id: RelationshipId) -> Result<Changeable<'tx>> {
    let relationship = load(tx, actor, id)?;
    let item = require_one_editable(tx, actor, relationship.ends.each_ref().map(|end| end.item_id))?;
    Ok(item.extend_to(relationship))
}

/// An item at one end of a new relationship.
#[derive(Clone, Copy)]
pub struct Participant<'a> {
    /// The item, loaded for the actor to read.
    pub item: &'a Object,
    /// The name that it gives the other item, in place of that item's own.
    pub other_name: Option<&'a str>,
}

impl<'a> Participant<'a> {
    /// An item that shows the other by that item's own name.
    pub fn new(item: &'a Object) -> Self {
        Self { item, other_name: None }
    }
}

/// Relates two items. Each shows the other last among those of its label.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    kind: &RelationshipType,
    left: Participant,
    right: Participant,
) -> Result<Relationship> {
    let participants = [left, right];
    let ids = [left.item.id, right.item.id];
    require_one_editable(tx, actor, ids)?;
    require_distinct(ids)?;
    for side in Side::BOTH {
        require_room(tx, side.of(participants).item, kind, side)?;
    }
    let ends = Side::BOTH.map(|side| {
        let Participant { item, other_name } = side.of(participants);
        NewEnd { item: item.id, label: side.role_in(kind).label.get_ref(), other_name }
    });
    let relationship = insert(tx, kind.id(), ends)?;
    for end in &relationship.ends {
        places::show(tx, end, None)?;
    }
    current(tx, relationship.id)
}

/// One end of a relationship that is to be made.
#[derive(Clone, Copy)]
pub(super) struct NewEnd<'a> {
    pub item: ObjectId,
    pub label: &'a str,
    pub other_name: Option<&'a str>,
}

/// Adds a relationship whose ends are both hidden.
pub(super) fn insert(tx: &Tx, type_id: RelationshipTypeId, ends: [NewEnd; 2]) -> Result<Relationship> {
    let id: RelationshipId =
        tx.fetch_value(&sql!("INSERT INTO relationships (type_id) VALUES ({type_id}) RETURNING id"))?;
    for side in Side::BOTH {
        let NewEnd { item, label, other_name } = side.of(ends);
        tx.execute(&sql!(
            "INSERT INTO relationship_ends (relationship_id, is_left, item_id, label, place, is_shown, other_name)
             VALUES ({id}, {side}, {item}, {label}, 0, 0, {other_name})"
        ))?;
    }
    journal::changes::note(tx, &ends.map(|end| end.item))?;
    current(tx, id)
}

/// What one end of a relationship is to become.
#[derive(Clone, Copy, Default)]
pub struct EndChange<'a> {
    /// Its new place among those of its label. `None` keeps the place.
    pub place: Option<u64>,
    /// The name that its item gives the other. `None` removes that name.
    pub other_name: Option<&'a str>,
}

/// Sets the places and the name variants of both ends.
pub fn update(tx: &Tx, relationship: &Changeable, left: EndChange, right: EndChange) -> Result<Relationship> {
    for (end, EndChange { place, other_name }) in relationship.ends.iter().zip([left, right]) {
        tx.execute(&sql!(
            "UPDATE relationship_ends SET other_name = {other_name} WHERE relationship_id = {} AND is_left = {}",
            end.relationship,
            end.side,
        ))?;
        if end.is_shown {
            places::hide(tx, end)?;
            places::show(tx, end, Some(place.unwrap_or(end.place)))?;
        }
    }
    revise(tx, relationship.id)
}

/// Puts another item at one end. `item` was loaded for the actor to read.
pub fn replace_item(
    tx: &Tx,
    actor: &Actor,
    relationship: &Changeable,
    side: Side,
    item: &Object,
) -> Result<Relationship> {
    let id = relationship.id;
    let replaced = relationship.end(side);
    let kept = relationship.end(side.opposite());
    if replaced.item_id == item.id {
        return Ok(Relationship::clone(relationship));
    }
    let entities = config::load::<Entities>()?;
    let Some(kind) = entities.relationship(relationship.type_id) else {
        return Err(Error::unprocessable("The relationship's type is no longer configured"));
    };
    require_one_editable(tx, actor, [kept.item_id, item.id])?;
    require_distinct([kept.item_id, item.id])?;
    require_room(tx, item, kind, side)?;
    require_spare(tx, replaced, kind.id())?;

    places::hide(tx, replaced)?;
    tx.execute(&sql!(
        "UPDATE relationship_ends SET item_id = {} WHERE relationship_id = {id} AND is_left = {side}",
        item.id,
    ))?;
    // The variant was a name of the item that is gone, which may be restricted.
    tx.execute(&sql!(
        "UPDATE relationship_ends SET other_name = NULL WHERE relationship_id = {id} AND is_left <> {side}"
    ))?;
    if replaced.is_shown {
        places::show(tx, &End { item_id: item.id, ..replaced.clone() }, None)?;
    }
    borrowers::note_relinked(tx, kept)?;
    revise(tx, id)
}

/// Records that the relationship has changed, and returns it as it is now.
fn revise(tx: &Tx, id: RelationshipId) -> Result<Relationship> {
    journal::changes::note_each(tx, sql!("SELECT item_id FROM relationship_ends WHERE relationship_id = {id}"))?;
    tx.execute(&sql!("UPDATE relationships SET revision = revision + 1 WHERE id = {id}"))?;
    current(tx, id)
}

fn require_one_editable<'tx>(tx: &'tx Tx, actor: &Actor, items: [ObjectId; 2]) -> Result<Granted<'tx, may::Write>> {
    for item in items {
        if let Some(item) = submissions::editable_item(tx, actor, item)? {
            return Ok(item);
        }
    }
    Err(actor.refusal())
}

pub(super) fn require_distinct([one, other]: [ObjectId; 2]) -> Result<()> {
    if one == other { Err(Error::bad_request("An item cannot be related to itself")) } else { Ok(()) }
}

/// The item has the entity type for this side, and fewer such relationships than the most that are allowed.
fn require_room(tx: &Tx, item: &Object, kind: &RelationshipType, side: Side) -> Result<()> {
    let role = side.role_in(kind);
    let entity_type = role.entity_type.get_ref();
    let label = role.label.get_ref();
    if item.stored_metadata()?.first(ENTITY_TYPE) != Some(entity_type) {
        return Err(Error::bad_request(format!("The item {} must be a {entity_type} to have {label}", item.uuid)));
    }
    require_at_most(tx, item.id, &item.uuid, kind, side, 1)
}

/// With `more` such relationships, the item has no more than are allowed.
pub(super) fn require_at_most(
    tx: &Tx,
    item: ObjectId,
    uuid: &str,
    kind: &RelationshipType,
    side: Side,
    more: u64,
) -> Result<()> {
    let role = side.role_in(kind);
    let label = role.label.get_ref();
    if let Some(max) = role.max
        && count_shown(tx, item, kind.id(), label)? + more > max
    {
        return Err(Error::bad_request(format!("The item {uuid} may have only {max} of {label}")));
    }
    Ok(())
}

/// Without this end, its item still has as many such relationships as it must.
pub(super) fn require_spare(tx: &Tx, end: &End, type_id: RelationshipTypeId) -> Result<()> {
    require_at_least(tx, end, type_id, 1)
}

/// With `fewer` relationships like that of this end, its item still has as many as it must.
pub(super) fn require_at_least(tx: &Tx, end: &End, type_id: RelationshipTypeId, fewer: u64) -> Result<()> {
    let entities = config::load::<Entities>()?;
    let min = entities.relationship(type_id).map_or(0, |kind| end.side.role_in(kind).min);
    if min > 0 && end.is_shown && count_shown(tx, end.item_id, type_id, &end.label)? < min + fewer {
        return Err(Error::bad_request(format!("The item {} must keep {min} of {}", end.item_uuid, end.label)));
    }
    Ok(())
}

fn count_shown(tx: &Tx, item: ObjectId, type_id: RelationshipTypeId, label: &str) -> Result<u64> {
    tx.fetch_value(&sql!(
        "SELECT count(*)
         FROM relationship_ends e CROSS JOIN relationships r ON r.id = e.relationship_id
         WHERE e.item_id = {item} AND e.label = {label} AND e.is_shown = 1 AND r.type_id = {type_id}"
    ))
}
