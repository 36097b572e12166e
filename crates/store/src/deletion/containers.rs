//! Deleting a community or a collection with all that is in it.
//!
//! In these statements, `inside` is a subquery for the ids of the container and of all containers below it.

use model::{Result, ids::ObjectId};
use sql::{FromRow, Sql, sql};

use super::links;
use crate::{
    Object, Tx,
    content::containers::place_below,
    entities::relationships::ENDS,
    jobs::{self, JobKind, Remaining},
    journal::changes,
    objects::public_groups,
};

/// How many of a deleted container's children one step of the purge removes.
const OBJECTS_AT_ONCE: i64 = 100;

/// Takes the container and all in it out of every read at once. A job removes the rows, a few at a time.
pub(crate) fn delete(tx: &Tx, container: &Object) -> Result<()> {
    let inside = sql!("(SELECT descendant_id FROM container_tree WHERE ancestor_id = {})", container.id);
    let role_groups = sql!("(SELECT id FROM objects WHERE parent_id IN {inside} AND kind = 'group')");
    keep_shared_collections(tx, container.id, &inside)?;
    unlink_items(tx, &inside)?;
    changes::note_loss_of_principals(tx, sql!("SELECT id FROM {role_groups} roles"))?;
    note_lost_objects(tx, container.id, &inside)?;

    tx.execute(&sql!("INSERT INTO deleted_containers (id) SELECT DISTINCT * FROM {inside}"))?;
    // A submission has no parent, and the purge works by parents.
    tx.execute(&sql!(
        "UPDATE objects SET parent_id = container_id
         WHERE id IN (SELECT item_id FROM submissions) AND container_id IN {inside}"
    ))?;
    public_groups::refresh_around(tx, || {
        tx.execute(&sql!("DELETE FROM members WHERE group_id IN {role_groups}"))?;
        tx.execute(&sql!("DELETE FROM members WHERE member_id IN {role_groups}"))
    })?;
    tx.execute(&sql!("UPDATE objects SET parent_id = NULL WHERE id IN {inside}"))?;
    // This comes last, since `inside` reads the tree.
    tx.execute(&sql!("DELETE FROM container_tree WHERE descendant_id IN {inside}"))?;
    jobs::add_each(tx, JobKind::PurgeContainer, sql!("SELECT id FROM deleted_containers"))
}

/// A collection that also has a parent elsewhere stays, with only its parents there.
fn keep_shared_collections(tx: &Tx, container: ObjectId, inside: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Shared {
        collection: ObjectId,
        first_parent: ObjectId,
    }

    let shared = tx.fetch_all(&sql!(
        "SELECT descendant_id AS collection, min(ancestor_id) AS first_parent
         FROM container_tree
         WHERE depth = 1 AND descendant_id <> {container} AND descendant_id IN {inside} AND ancestor_id NOT IN {inside}
         GROUP BY descendant_id"
    ))?;
    for Shared { collection, first_parent } in shared {
        tx.execute(&sql!("UPDATE objects SET parent_id = {first_parent} WHERE id = {collection}"))?;
        changes::note(tx, &[collection])?;
        let parents = tx.fetch_column(&sql!(
            "SELECT ancestor_id FROM container_tree
             WHERE descendant_id = {collection} AND depth = 1 AND ancestor_id NOT IN {inside}"
        ))?;
        tx.execute(&sql!("DELETE FROM container_tree WHERE descendant_id = {collection} AND depth > 0"))?;
        for parent in parents {
            place_below(tx, collection, parent)?;
        }
    }
    Ok(())
}

/// The purge would be too late for the items elsewhere that these lend metadata to, or supersede.
fn unlink_items(tx: &Tx, inside: &Sql) -> Result<()> {
    let linked = tx.fetch_column(&sql!(
        "SELECT o.id
         FROM (
             SELECT item_id FROM versions
             UNION SELECT e.item_id FROM {ENDS} CROSS JOIN objects x ON x.id = twin.item_id
             WHERE x.container_id NOT IN {inside}
         ) linked
         CROSS JOIN objects o ON o.id = linked.item_id
         WHERE o.container_id IN {inside}"
    ))?;
    for item in linked {
        links::unlink(tx, item)?;
    }
    Ok(())
}

/// Tells a running backup of all that goes, and of the items elsewhere that were mapped or harvested into it.
fn note_lost_objects(tx: &Tx, container: ObjectId, inside: &Sql) -> Result<()> {
    let lost = sql!(
        "SELECT {container}
         UNION ALL SELECT id FROM objects WHERE parent_id IN {inside}
         UNION ALL SELECT o.id FROM submissions s JOIN objects o ON o.id = s.item_id WHERE o.container_id IN {inside}
         UNION ALL SELECT item_id FROM mappings WHERE collection_id IN {inside}
         UNION ALL SELECT id FROM harvested_items WHERE collection_id IN {inside}"
    );
    changes::note_each(tx, lost)
}

/// Removes some of a deleted container's contents, or at last the container.
pub fn purge_some(tx: &Tx, id: ObjectId) -> Result<Remaining> {
    if !tx.has_rows(&sql!("SELECT 1 FROM deleted_containers WHERE id = {id}"))? {
        return Ok(Remaining::Nothing);
    }
    // Items go before groups, whose policies on those items would otherwise all go in one step.
    let had_children = tx.has_rows(&sql!(
        "DELETE FROM objects
         WHERE id IN (SELECT id FROM objects WHERE parent_id = {id} ORDER BY kind DESC LIMIT {OBJECTS_AT_ONCE} + 0)
         RETURNING id"
    ))?;
    if had_children {
        return Ok(Remaining::More);
    }
    tx.execute(&sql!("DELETE FROM objects WHERE id = {id}"))?;
    Ok(Remaining::Nothing)
}
