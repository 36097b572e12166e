//! The places of files that were deleted from a bundle that stayed.
//!
//! Such a file has its place in the order that the bundle would have if none were missing.
//! So files come back to where they were, in whatever order they are deleted and restored.

use std::collections::BTreeMap;

use model::{Result, ids::ObjectId};
use sql::{FromRow, sql};

use crate::Tx;

#[derive(FromRow)]
struct Missing {
    id: ObjectId,
    parent_id: ObjectId,
    position: i64,
    is_chosen: bool,
}

/// For each bundle that one of these objects is missing from, all of its missing files in order.
fn missing_beside(tx: &Tx, chosen: &[ObjectId]) -> Result<Vec<Vec<Missing>>> {
    let chosen = sql!("(SELECT value FROM {})", sql::each_number(chosen.iter().copied()));
    let files: Vec<Missing> = tx.fetch_all(&sql!(
        "SELECT t.id, t.parent_id, t.position, t.id IN {chosen} AS is_chosen
         FROM (
             SELECT DISTINCT parent_uuid FROM trashed_objects
             WHERE id IN {chosen} AND kind = 'bitstream' AND id = unit_id
         ) bundle
         CROSS JOIN trashed_objects t ON t.parent_uuid = bundle.parent_uuid
         WHERE t.kind = 'bitstream' AND t.id = t.unit_id
         ORDER BY t.position"
    ))?;
    let mut by_bundle = BTreeMap::<_, Vec<_>>::new();
    for file in files {
        by_bundle.entry(file.parent_id).or_default().push(file);
    }
    Ok(by_bundle.into_values().collect())
}

/// Gives their places to files that have just been kept, with the positions that they had among the live ones.
pub(super) fn reserve(tx: &Tx, kept: &[ObjectId]) -> Result<()> {
    let mut moved = Vec::new();
    for files in missing_beside(tx, kept)? {
        let (new, earlier): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| file.is_chosen);
        let mut passed = 0;
        let mut earlier = earlier.iter().peekable();
        for file in new {
            while earlier.next_if(|other| other.position <= file.position + passed).is_some() {
                passed += 1;
            }
            if passed > 0 {
                moved.push((file.id, file.position + passed));
            }
        }
    }
    write(tx, &moved)
}

/// Moves up the missing files behind those that are about to leave the trash for good.
pub(super) fn give_up(tx: &Tx, leaving: &[ObjectId]) -> Result<()> {
    let mut moved = Vec::new();
    for files in missing_beside(tx, leaving)? {
        let mut passed = 0;
        for file in files {
            if file.is_chosen {
                passed += 1;
            } else if passed > 0 {
                moved.push((file.id, file.position - passed));
            }
        }
    }
    write(tx, &moved)
}

fn write(tx: &Tx, places: &[(ObjectId, i64)]) -> Result<()> {
    if places.is_empty() {
        return Ok(());
    }
    tx.execute(&sql!(
        "UPDATE trashed_objects SET position = CAST(s.value ->> 1 AS BIGINT)
         FROM {} s
         WHERE trashed_objects.id = CAST(s.value ->> 0 AS BIGINT)",
        sql::each_row(places)?,
    ))
}

/// Moves back the files of a bundle that come after a missing one, and gives that its position among them.
pub(super) fn make_room(tx: &Tx, file: ObjectId, bundle: ObjectId) -> Result<()> {
    let position: i64 = tx.fetch_value(&sql!(
        "UPDATE trashed_objects SET position = position - (
             SELECT count(*) FROM trashed_objects t
             WHERE t.parent_uuid = trashed_objects.parent_uuid AND t.parent_id = trashed_objects.parent_id
                 AND t.kind = 'bitstream' AND t.id = t.unit_id AND t.position < trashed_objects.position
         )
         WHERE id = {file}
         RETURNING position"
    ))?;
    tx.execute(&sql!(
        "UPDATE objects SET position = position + 1
         WHERE parent_id = {bundle} AND kind = 'bitstream' AND position >= {position}"
    ))
}
