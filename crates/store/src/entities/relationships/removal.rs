//! Deleting relationships. An item can keep the values that it borrowed, as plain ones.

use model::{
    Result,
    config::entities::Entities,
    ids::{ObjectId, RelationshipId, RelationshipTypeId},
};
use sql::sql;

use super::{
    changes::{Changeable, require_spare},
    ends::{End, Relationship},
    places,
    reading::{all_of, current},
    virtuals,
};
use crate::{Actor, Granted, Tx, may, objects, registry::fields, settings::config, submission::submissions};

/// Which of the items that lose a relationship keep its values, as plain ones.
pub enum Copying {
    /// Whether the left does, and whether the right does.
    Sides([bool; 2]),
    /// Those whose role has `copy` in `config/entities.toml`.
    Configured,
    /// Both items, if the relationship has one of these types.
    Types(Vec<RelationshipTypeId>),
}

impl Copying {
    /// Neither item keeps anything.
    pub const NONE: Self = Self::Sides([false; 2]);

    /// The ends whose items are to keep the values.
    fn keepers<'a>(&self, relationship: &'a Relationship) -> Result<Vec<&'a End>> {
        let sides = match self {
            Self::Sides(sides) => *sides,
            Self::Types(ids) => [ids.contains(&relationship.type_id); 2],
            Self::Configured => match config::load::<Entities>()?.relationship(relationship.type_id) {
                Some(kind) => kind.roles().map(|role| role.copy),
                None => [false; 2],
            },
        };
        Ok(relationship.ends.iter().filter(|end| end.side.of(sides)).collect())
    }
}

/// Deletes a relationship, unless one of its items must keep it.
pub fn delete(tx: &Tx, actor: &Actor, relationship: Changeable, copying: &Copying) -> Result<()> {
    for end in &relationship.ends {
        require_spare(tx, end, relationship.type_id)?;
    }
    let keepers: Vec<_> = copying.keepers(&relationship)?.iter().map(|end| end.item_id).collect();
    remove(tx, actor, &relationship, &keepers)
}

/// Before an item is deleted, gives the items that borrow from it plain copies of those values.
pub fn leave_copies(tx: &Tx, actor: &Actor, item: &Granted<may::Delete>, copying: &Copying) -> Result<()> {
    // From the last, so that the item's other relationships need not move up each time.
    for relationship in all_of(tx, item.id)?.into_iter().rev() {
        let keepers = copying.keepers(&relationship)?;
        if let Some(borrower) = keepers.iter().find(|end| end.item_id != item.id) {
            remove(tx, actor, &current(tx, relationship.id)?, &[borrower.item_id])?;
        }
    }
    Ok(())
}

/// Deletes all of an item's relationships. The item is being deleted, so no minimum holds this back.
pub(crate) fn remove_all(tx: &Tx, item: ObjectId) -> Result<()> {
    for Relationship { id, .. } in all_of(tx, item)? {
        places::hide(tx, current(tx, id)?.far_end(item))?;
        delete_row(tx, id)?;
    }
    Ok(())
}

/// `keepers` are the items that keep the values.
fn remove(tx: &Tx, actor: &Actor, relationship: &Relationship, keepers: &[ObjectId]) -> Result<()> {
    // Both items copy before either end is hidden, as that changes what the other borrows.
    let mut sides_with_place_taken = Vec::new();
    for end in &relationship.ends {
        if end.is_shown && keepers.contains(&end.item_id) && copy_values(tx, actor, end)? {
            sides_with_place_taken.push(end.side);
        }
    }
    for end in &relationship.ends {
        if sides_with_place_taken.contains(&end.side) {
            places::give_up_to_plain_value(tx, end)?;
        } else {
            places::hide(tx, end)?;
        }
    }
    delete_row(tx, relationship.id)
}

/// Makes what the end's item borrows through it plain values. Returns whether one of them took the end's place.
fn copy_values(tx: &Tx, actor: &Actor, end: &End) -> Result<bool> {
    let item = submissions::editable_item(tx, actor, end.item_id)?.ok_or_else(|| actor.refusal())?;
    let mut metadata = item.stored_metadata()?;
    let took_place = virtuals::of(tx, actor, &item)?.copy_into(end.relationship, &mut metadata);
    objects::save_metadata(tx, &item, &fields::keep_registered(tx, metadata)?)?;
    Ok(took_place)
}

pub(super) fn delete_row(tx: &Tx, id: RelationshipId) -> Result<()> {
    tx.execute(&sql!("DELETE FROM relationships WHERE id = {id}"))
}
