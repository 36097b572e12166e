//! Deleting a community or a collection with all that is in it.
//!
//! In these statements, `inside` is a subquery for the ids of the container and of all containers below it.

use model::{Result, ids::ObjectId};
use sql::{FromRow, Sql, sql};

use super::items;
use crate::{
    Object, Tx,
    content::containers::place_below,
    entities::relationships::ENDS,
    jobs::{self, JobKind, Remaining, pace},
    journal::changes,
    objects::public_groups,
    trash::keeping,
};

/// How many of a deleted container's items one step of the purge moves.
const ITEMS_AT_ONCE: u32 = 100;

/// Takes the container and all in it out of every read at once. A job moves the rows into the trash.
pub(crate) fn delete(tx: &Tx, container: &Object) -> Result<()> {
    let inside = sql!("(SELECT descendant_id FROM container_tree WHERE ancestor_id = {})", container.id);
    let role_groups = sql!("(SELECT id FROM objects WHERE parent_id IN {inside} AND kind = 'group')");
    keeping::open_entries(tx, &[container.id])?;
    keep_shared_collections(tx, container.id, &inside)?;
    keep_containers(tx, container.id, &inside)?;
    untie_items(tx, container.id, &inside)?;
    changes::note_loss_of_principals(tx, sql!("SELECT id FROM {role_groups} roles"))?;
    note_lost_objects(tx, container.id, &inside)?;
    keep_sets_above(tx, container.id, &inside)?;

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
        for lost_parent in tx.fetch_column(&sql!(
            "SELECT ancestor_id FROM container_tree
             WHERE descendant_id = {collection} AND depth = 1 AND ancestor_id IN {inside}"
        ))? {
            keeping::keep_parent(tx, container, lost_parent, collection, lost_parent)?;
        }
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

/// Keeps what the purge would be too late for: where the containers are, and who is in their groups.
fn keep_containers(tx: &Tx, entry: ObjectId, inside: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct FurtherParent {
        collection: ObjectId,
        parent: ObjectId,
    }

    let containers = tx.fetch_column(&sql!("SELECT DISTINCT * FROM {inside} containers"))?;
    keeping::keep_objects(tx, &containers, Some(entry))?;
    keeping::keep_memberships(tx, &containers)?;
    for FurtherParent { collection, parent } in tx.fetch_all(&sql!(
        "SELECT o.id AS collection, t.ancestor_id AS parent
         FROM objects o CROSS JOIN container_tree t ON t.descendant_id = o.id AND t.depth = 1
         WHERE o.id IN {inside} AND t.ancestor_id <> o.parent_id"
    ))? {
        keeping::keep_parent(tx, entry, collection, collection, parent)?;
    }
    Ok(())
}

/// The purge would be too late for the items elsewhere that these lend metadata to, or supersede.
fn untie_items(tx: &Tx, entry: ObjectId, inside: &Sql) -> Result<()> {
    let tied: Vec<ObjectId> = tx.fetch_column(&sql!(
        "SELECT o.id
         FROM (
             SELECT item_id FROM versions
             UNION SELECT e.item_id FROM {ENDS} CROSS JOIN objects x ON x.id = twin.item_id
             WHERE x.container_id NOT IN {inside}
         ) linked
         CROSS JOIN objects o ON o.id = linked.item_id
         WHERE o.container_id IN {inside}"
    ))?;
    items::keep_ties(tx, &tied, entry)?;

    // What ties them only to each other goes with no effect on either, so that they come back as they were.
    let all_tied = sql!("(SELECT value FROM {})", sql::each_number(tied.iter().copied()));
    tx.execute(&sql!(
        "DELETE FROM relationships WHERE id IN (
             SELECT e.relationship_id FROM {ENDS} CROSS JOIN objects x ON x.id = twin.item_id
             WHERE e.item_id IN {all_tied} AND x.container_id IN {inside}
         )"
    ))?;
    tx.execute(&sql!(
        "DELETE FROM version_histories
         WHERE id IN (SELECT history_id FROM versions WHERE item_id IN {all_tied}) AND NOT EXISTS (
             SELECT 1 FROM versions v CROSS JOIN objects x ON x.id = v.item_id
             WHERE v.history_id = version_histories.id AND x.container_id NOT IN {inside}
         )"
    ))?;
    for item in tied {
        items::untie(tx, item)?;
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

/// The communities above stay, and their OAI-PMH sets must report the items inside as deleted.
fn keep_sets_above(tx: &Tx, container: ObjectId, inside: &Sql) -> Result<()> {
    let parents: Vec<ObjectId> = tx.fetch_column(&sql!(
        "SELECT ancestor_id FROM container_tree WHERE descendant_id = {container} AND depth = 1"
    ))?;
    for parent in parents {
        tx.execute(&sql!(
            "UPDATE oai_records SET all_places = replace(coalesce(all_places, places), ']', {}), digest = ''
             WHERE id IN (SELECT id FROM objects WHERE parent_id IN {inside} AND kind = 'item')",
            format!(",{parent}]"),
        ))?;
    }
    Ok(())
}

/// Moves some of a deleted container's contents into the trash, or at last the container.
///
/// It works on all the containers that were deleted with this one: first their items, and then they from the bottom up.
/// So a group goes only after the objects inside that have policies for it.
pub fn purge_some(tx: &Tx, id: ObjectId) -> Result<Remaining> {
    let found: Option<Option<ObjectId>> = tx.fetch_optional_value(&sql!(
        "SELECT t.entry_id FROM deleted_containers d LEFT JOIN trashed_objects t ON t.id = d.id WHERE d.id = {id}"
    ))?;
    let Some(entry) = found else { return Ok(Remaining::Nothing) };
    // A container that was deleted before the site had a trash has no entry.
    let containers = sql!(
        "(SELECT d.id, t.turn FROM deleted_containers d LEFT JOIN trashed_objects t ON t.id = d.id
          WHERE t.entry_id IS NOT DISTINCT FROM {entry})"
    );
    let mut going: Vec<ObjectId> = tx.fetch_column(&sql!(
        "SELECT o.id FROM {containers} c CROSS JOIN objects o ON o.parent_id = c.id AND o.kind = 'item' LIMIT {}",
        Sql::number(pace::at_once(ITEMS_AT_ONCE)?.into()),
    ))?;
    if going.is_empty() {
        let deepest = tx.fetch_value(&sql!("SELECT id FROM {containers} c ORDER BY turn DESC, id DESC LIMIT 1"))?;
        if keeping::take_some_links(tx, deepest)? {
            return Ok(Remaining::More);
        }
        keeping::keep_rows(tx, &[deepest])?;
        going.push(deepest);
    } else if let Some(entry) = entry {
        items::keep_ties(tx, &going, entry)?;
        keeping::keep_units(tx, &going, Some(entry))?;
    }
    let is_done = going.contains(&id);
    tx.execute(&sql!("DELETE FROM objects WHERE id IN (SELECT value FROM {})", sql::each_number(going)))?;
    Ok(if is_done { Remaining::Nothing } else { Remaining::More })
}
