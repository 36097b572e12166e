//! Communities and collections.

use model::{Action, Error, Kind, Metadata, Result, policy::Terms};
use platform::params;

use crate::{
    ANONYMOUS, Actor, Db, Granted, Object, SiteAdmin, Tx, changes,
    handles::{self, HandleSettings},
    items,
    jobs::{self, JobKind},
    objects, policies,
    relationships::ENDS,
};

const MAX_DEPTH: i64 = 100;

pub enum Placement<'a> {
    TopCommunity(SiteAdmin),
    CommunityIn(&'a Granted),
    CollectionIn(&'a Granted),
}

/// A new container is public, and so by default is what a collection is given.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    placement: Placement,
    mut metadata: Metadata,
    handles: &HandleSettings,
) -> Result<Object> {
    let (kind, parent, public): (_, Option<&Object>, &[_]) = match placement {
        Placement::TopCommunity(_) => (Kind::Community, None, &[Action::Read]),
        Placement::CommunityIn(parent) => (Kind::Community, Some(parent), &[Action::Read]),
        Placement::CollectionIn(parent) => {
            (Kind::Collection, Some(parent), &[Action::Read, Action::DefaultItemRead, Action::DefaultBitstreamRead])
        }
    };
    let handle = handles::mint(tx, handles, None, &mut metadata)?;
    let id = objects::insert(tx, kind, parent, None, &metadata)?;
    tx.execute("UPDATE objects SET container_id = id, handle = ?2 WHERE id = ?1", params![id, handle])?;
    tx.execute("INSERT INTO container_tree (ancestor_id, descendant_id, depth) VALUES (?1, ?1, 0)", params![id])?;
    parent.map_or(Ok(()), |parent| place_below(tx, id, parent.id))?;
    for action in public {
        policies::insert(tx, id, ANONYMOUS, &Terms::open_ended(*action))?;
    }
    objects::by_id(tx, actor, kind, id)
}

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
        tx.execute("UPDATE objects SET parent_id = ?2 WHERE id = ?1", params![kept.0, kept.1])?;
        changes::note(tx, &[kept.0])?;
        let parents: Vec<i64> = tx.column(
            &format!("SELECT ancestor_id FROM container_tree WHERE descendant_id = ?2 AND depth = 1 AND ancestor_id NOT IN {INSIDE}"),
            params![container.id, kept.0],
        )?;
        tx.execute("DELETE FROM container_tree WHERE descendant_id = ?1 AND depth > 0", params![kept.0])?;
        parents.into_iter().try_for_each(|parent| place_below(tx, kept.0, parent))?;
    }
    // The purge would be too late for the items elsewhere that these lend to or supersede.
    let linked = format!(
        "SELECT o.id FROM (SELECT item_id FROM versions UNION SELECT e.item_id FROM {ENDS} CROSS JOIN objects x ON x.id = twin.item_id \
         WHERE x.container_id NOT IN {INSIDE}) linked CROSS JOIN objects o ON o.id = linked.item_id WHERE o.container_id IN {INSIDE}"
    );
    tx.column(&linked, id)?.into_iter().try_for_each(|item| items::unlink(tx, item))?;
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
        tx.execute(&sql, id)?;
    }
    jobs::add_each(tx, JobKind::PurgeContainer, "SELECT id FROM deleted_containers", &[])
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
    tx.execute("DELETE FROM objects WHERE id = ?1", params![id]).map(|()| true)
}

/// A collection's pattern for new deposits.
pub fn create_template(tx: &Tx, actor: &Actor, collection: &Granted, metadata: &Metadata) -> Result<Object> {
    if has_child(tx, collection, Kind::Template)? {
        return Err(Error::unprocessable("The collection already has an item template"));
    }
    objects::by_id(tx, actor, Kind::Template, objects::insert(tx, Kind::Template, Some(collection), None, metadata)?)
}

pub fn require_no_logo(db: &Db, container: &Object) -> Result<()> {
    match has_child(db, container, Kind::Bitstream)? {
        true => Err(Error::unprocessable(format!("The {} already has a logo. Delete that first.", container.kind))),
        false => Ok(()),
    }
}

fn has_child(db: &Db, container: &Object, kind: Kind) -> Result<bool> {
    db.any("SELECT 1 FROM objects WHERE parent_id = ?1 AND kind = ?2", params![container.id, kind.as_str()])
}

pub(crate) fn place_below(tx: &Tx, container: i64, parent: i64) -> Result<()> {
    let depths: Vec<i64> = tx.column(
        "INSERT INTO container_tree (ancestor_id, descendant_id, depth) SELECT ancestor_id, ?1, depth + 1 \
         FROM container_tree WHERE descendant_id = ?2 ON CONFLICT DO NOTHING RETURNING depth",
        params![container, parent],
    )?;
    if depths.iter().any(|depth| *depth >= MAX_DEPTH) {
        return Err(Error::unprocessable(format!("Communities and collections may be nested {MAX_DEPTH} deep")));
    }
    Ok(())
}
