//! Deleting a community or a collection with all that is in it.

use model::Result;
use platform::params;

use crate::{
    Object, Tx,
    content::containers::place_below,
    jobs::JobKind,
    legacy::{changes, fragments::ENDS},
};

/// Takes the container and all in it out of every read at once. A job removes the rows, a few at a time.
pub(crate) fn delete(tx: &Tx, container: &Object) -> Result<()> {
    const INSIDE: &str = "(SELECT descendant_id FROM container_tree WHERE ancestor_id = ?1)";
    let id = params![container.id];
    // A collection that also has a parent elsewhere stays, with that parent alone.
    let shared = tx.rows(
        &format!(
            "SELECT descendant_id, min(ancestor_id) FROM container_tree WHERE depth = 1 AND descendant_id <> ?1 \
             AND descendant_id IN {INSIDE} AND ancestor_id NOT IN {INSIDE} GROUP BY descendant_id"
        ),
        id,
    )?;
    for mut row in shared {
        let kept: (i64, i64) = (row.take()?, row.take()?);
        tx.old_execute("UPDATE objects SET parent_id = ?2 WHERE id = ?1", params![kept.0, kept.1])?;
        changes::note(tx, &[kept.0])?;
        let parents: Vec<i64> = tx.column(
            &format!("SELECT ancestor_id FROM container_tree WHERE descendant_id = ?2 AND depth = 1 AND ancestor_id NOT IN {INSIDE}"),
            params![container.id, kept.0],
        )?;
        tx.old_execute("DELETE FROM container_tree WHERE descendant_id = ?1 AND depth > 0", params![kept.0])?;
        parents.into_iter().try_for_each(|parent| place_below(tx, kept.0, parent))?;
    }
    // The purge would be too late for the items elsewhere that these lend to or supersede.
    let linked = format!(
        "SELECT o.id FROM (SELECT item_id FROM versions UNION SELECT e.item_id FROM {ENDS} CROSS JOIN objects x ON x.id = twin.item_id \
         WHERE x.container_id NOT IN {INSIDE}) linked CROSS JOIN objects o ON o.id = linked.item_id WHERE o.container_id IN {INSIDE}"
    );
    tx.column(&linked, id)?.into_iter().try_for_each(|item| super::links::unlink(tx, item))?;
    let roles = format!("(SELECT id FROM objects WHERE parent_id IN {INSIDE} AND kind = 'group')");
    changes::note_loss_of_principals(tx, &format!("SELECT id FROM {roles} roles"), id)?;
    let lost = format!(
        "SELECT ?1 UNION ALL SELECT id FROM objects WHERE parent_id IN {INSIDE} \
         UNION ALL SELECT o.id FROM submissions s JOIN objects o ON o.id = s.item_id WHERE o.container_id IN {INSIDE} \
         UNION ALL SELECT item_id FROM mappings WHERE collection_id IN {INSIDE} \
         UNION ALL SELECT id FROM harvested_items WHERE collection_id IN {INSIDE}"
    );
    changes::note_each(tx, &lost, id)?;
    for sql in [
        format!("INSERT INTO deleted_containers (id) SELECT DISTINCT * FROM {INSIDE}"),
        // A submission has no parent, and the purge works by parents.
        format!(
            "UPDATE objects SET parent_id = container_id WHERE id IN (SELECT item_id FROM submissions) AND container_id IN {INSIDE}"
        ),
        format!("DELETE FROM members WHERE group_id IN {roles}"),
        format!("DELETE FROM members WHERE member_id IN {roles}"),
        format!("UPDATE objects SET parent_id = NULL WHERE id IN {INSIDE}"),
        format!("DELETE FROM container_tree WHERE descendant_id IN {INSIDE}"),
    ] {
        tx.old_execute(&sql, id)?;
    }
    crate::legacy::fragments::add_each(tx, JobKind::PurgeContainer, "SELECT id FROM deleted_containers", &[])
}

/// Removes some of a deleted container's contents, or at last the container. Returns whether it is gone.
pub fn purge_some(tx: &Tx, id: i64) -> Result<bool> {
    const OBJECTS_AT_ONCE: i64 = 100;
    if !tx.any("SELECT 1 FROM deleted_containers WHERE id = ?1", params![id])? {
        return Ok(true);
    }
    // Items go before groups, whose policies on those items would otherwise all go in one step.
    let sql = "DELETE FROM objects WHERE id IN \
               (SELECT id FROM objects WHERE parent_id = ?1 ORDER BY kind DESC LIMIT ?2 + 0) RETURNING id";
    if tx.any(sql, params![id, OBJECTS_AT_ONCE])? {
        return Ok(false);
    }
    tx.old_execute("DELETE FROM objects WHERE id = ?1", params![id]).map(|()| true)
}
