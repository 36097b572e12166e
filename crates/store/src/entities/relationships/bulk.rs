//! Makes or deletes many relationships of one item and one label. The item's own list is worked on only once.

use std::collections::BTreeMap;

use model::{
    Result,
    config::entities::RelationshipType,
    ids::{ObjectId, RelationshipId},
};

use super::{
    changes::{NewEnd, insert, require_at_least, require_at_most, require_distinct, require_spare},
    ends::Side,
    places,
    reading::current,
    removal::delete_row,
};
use crate::{SiteAdmin, Tx};

/// A relationship to make. The caller has checked that both items have the entity types for it.
pub(crate) struct Wanted<'a> {
    pub kind: &'a RelationshipType,
    /// The side of the item that all have in common.
    pub side: Side,
    pub other: ObjectId,
}

/// Relates the item to others. It shows them last, in this order.
pub(crate) fn create_each(tx: &Tx, _: SiteAdmin, item: ObjectId, wanted: &[Wanted]) -> Result<()> {
    let mut own_ends = Vec::new();
    let mut first_of_type = BTreeMap::new();
    for &Wanted { kind, side, other } in wanted {
        require_distinct([item, other])?;
        let end_at = |at: Side| NewEnd {
            item: if at == side { item } else { other },
            label: at.role_in(kind).label.get_ref(),
            other_name: None,
        };
        let relationship = insert(tx, kind.id(), Side::BOTH.map(end_at))?;
        let far_end = relationship.far_end(item);
        require_at_most(tx, other, &far_end.item_uuid, kind, side.opposite(), 1)?;
        places::show(tx, far_end, None)?;
        first_of_type.entry(kind.id()).or_insert((kind, own_ends.len()));
        own_ends.push(relationship.own_end(item).clone());
    }
    places::show_last(tx, &own_ends)?;
    for (kind, index) in first_of_type.into_values() {
        require_at_most(tx, item, &own_ends[index].item_uuid, kind, own_ends[index].side, 0)?;
    }
    Ok(())
}

/// Deletes relationships that the item shows. No item keeps their values.
pub(crate) fn delete_each(tx: &Tx, _: SiteAdmin, item: ObjectId, ids: &[RelationshipId]) -> Result<()> {
    let mut gone = Vec::new();
    for id in ids {
        let relationship = current(tx, *id)?;
        require_spare(tx, relationship.far_end(item), relationship.type_id)?;
        places::hide(tx, relationship.far_end(item))?;
        delete_row(tx, *id)?;
        gone.push(relationship);
    }
    let one_of_each_type: BTreeMap<_, _> = gone.iter().map(|one| (one.type_id, one.own_end(item))).collect();
    for (type_id, end) in one_of_each_type {
        require_at_least(tx, end, type_id, 0)?;
    }
    places::close_gaps(tx, &gone.iter().map(|one| one.own_end(item)).collect::<Vec<_>>())
}
