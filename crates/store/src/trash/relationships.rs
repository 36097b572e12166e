//! Relationships in the trash. One comes back hidden, and its ends are then shown in the order of their places.

use model::{
    Result,
    ids::{ObjectId, RelationshipId, RelationshipTypeId},
};
use serde::Deserialize;
use sql::{Sql, sql};

use super::tables::{self, Special, Stage, uuid_of};
use crate::{
    Tx,
    entities::relationships::{self, ENDS},
    journal::changes,
};

/// The content of a copy, in its order.
#[derive(Deserialize)]
pub(super) struct Kept {
    id: RelationshipId,
    type_id: RelationshipTypeId,
    revision: i64,
    imported_as: Option<String>,
    left_label: String,
    left_place: u64,
    left_is_shown: i64,
    left_other_name: Option<String>,
    right_label: String,
    right_place: u64,
    right_is_shown: i64,
    right_other_name: Option<String>,
}

/// Keeps every relationship of these items. Call it before any is removed, as that moves the others up.
pub(crate) fn keep(tx: &Tx, items: &[ObjectId], entry: ObjectId) -> Result<()> {
    let copies = sql!(
        "SELECT {entry}, own.owner_id, {kind}, {stage}, 0, {left}, {right}, json_array(
             r.id, r.type_id, r.revision, r.imported_as,
             e.label, e.place, e.is_shown, e.other_name, twin.label, twin.place, twin.is_shown, twin.other_name
         )
         FROM (
             SELECT mine.relationship_id, min(mine.item_id) AS owner_id
             FROM {items} s CROSS JOIN relationship_ends mine ON mine.item_id = s.value
             GROUP BY mine.relationship_id
         ) own
         CROSS JOIN relationships r ON r.id = own.relationship_id
         CROSS JOIN relationship_ends e ON e.relationship_id = r.id AND e.is_left = 1
         CROSS JOIN relationship_ends twin ON twin.relationship_id = r.id AND twin.is_left = 0",
        kind = Special::Relationship.constant(),
        stage = Stage::Links.sql(),
        left = uuid_of(sql!("e.item_id")),
        right = uuid_of(sql!("twin.item_id")),
        items = sql::each_number(items.iter().copied()),
    );
    tables::keep(tx, [copies])
}

/// Makes the relationship again, hidden at both ends, and leaves a row in the entry for each end that is to be shown.
pub(super) fn put_back(tx: &Tx, entry: ObjectId, left: ObjectId, right: ObjectId, kept: &Kept) -> Result<()> {
    let Kept { id, type_id, revision, imported_as, .. } = kept;
    // An import may have brought it back already, or have given its number to another.
    let is_here = tx.has_rows(&sql!(
        "SELECT 1 FROM {ENDS} CROSS JOIN relationships r ON r.id = e.relationship_id
         WHERE e.relationship_id = {id} AND e.is_left = 1 AND e.item_id = {left} AND twin.item_id = {right}
         UNION ALL SELECT 1 FROM relationships WHERE imported_as = {imported_as}"
    ))?;
    if is_here {
        return Ok(());
    }
    let id: RelationshipId = tx.fetch_value(&sql!(
        "INSERT INTO relationships (id, type_id, revision, imported_as)
         VALUES (
             CASE WHEN EXISTS (SELECT 1 FROM relationships WHERE id = {id}) THEN NULL ELSE {id} END,
             {type_id}, {revision}, {imported_as}
         )
         RETURNING id"
    ))?;
    let ends = [
        (true, left, right, &kept.left_label, kept.left_place, kept.left_is_shown, &kept.left_other_name),
        (false, right, left, &kept.right_label, kept.right_place, kept.right_is_shown, &kept.right_other_name),
    ];
    for (is_left, item, other, label, place, is_shown, other_name) in ends {
        tx.execute(&sql!(
            "INSERT INTO relationship_ends (relationship_id, is_left, item_id, label, place, is_shown, other_name)
             VALUES ({id}, {is_left}, {item}, {label}, {place}, 0, {other_name})"
        ))?;
        if is_shown == 1 {
            let to_show = sql!(
                "SELECT {entry}, {item}, {}, {}, {place}, {}, {}, json_array({id}, {place})",
                Special::ShownEnd.constant(),
                Stage::Ends.sql(),
                uuid_of(Sql::value(item)),
                uuid_of(Sql::value(other)),
            );
            tables::keep(tx, [to_show])?;
        }
    }
    changes::note(tx, &[left, right])
}

/// Has the item show the other at its old place, unless it has come to show another version of it.
pub(super) fn show(tx: &Tx, item: ObjectId, other: ObjectId, (id, place): (RelationshipId, u64)) -> Result<()> {
    let is_wanted = tx.has_rows(&sql!(
        "SELECT 1 FROM relationship_ends hidden
         WHERE hidden.relationship_id = {id} AND hidden.item_id = {item} AND NOT EXISTS (
             SELECT 1
             FROM versions own
             CROSS JOIN versions v ON v.history_id = own.history_id AND v.item_id <> own.item_id
             CROSS JOIN relationship_ends e ON e.item_id = v.item_id
             CROSS JOIN relationship_ends twin
                 ON twin.relationship_id = e.relationship_id AND twin.is_left = 1 - e.is_left
             WHERE own.item_id = {other} AND twin.item_id = {item} AND twin.label = hidden.label AND twin.is_shown = 1
         )"
    ))?;
    if is_wanted { relationships::show_far_end(tx, id, other, place) } else { Ok(()) }
}
