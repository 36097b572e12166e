//! Communities and collections.

use model::{Action, Error, Kind, Metadata, Result, policy::Terms};
use platform::params;

use crate::{
    ANONYMOUS, Actor, Granted, Object, SiteAdmin, Tx, may,
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies,
};

const MAX_DEPTH: i64 = 100;

pub enum Placement<'a> {
    TopCommunity(SiteAdmin<'a>),
    CommunityIn(&'a Granted<'a, may::Add>),
    CollectionIn(&'a Granted<'a, may::Add>),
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
    tx.old_execute("UPDATE objects SET container_id = id, handle = ?2 WHERE id = ?1", params![id, handle])?;
    tx.old_execute("INSERT INTO container_tree (ancestor_id, descendant_id, depth) VALUES (?1, ?1, 0)", params![id])?;
    parent.map_or(Ok(()), |parent| place_below(tx, id, parent.id))?;
    for action in public {
        policies::insert(tx, id, ANONYMOUS, &Terms::open_ended(*action))?;
    }
    objects::by_id(tx, actor, kind, id)
}

/// A collection's pattern for new deposits.
pub fn create_template(
    tx: &Tx,
    actor: &Actor,
    collection: &Granted<may::Write>,
    metadata: &Metadata,
) -> Result<Object> {
    if objects::has_child(tx, collection, Kind::Template)? {
        return Err(Error::unprocessable("The collection already has an item template"));
    }
    objects::by_id(tx, actor, Kind::Template, objects::insert(tx, Kind::Template, Some(collection), None, metadata)?)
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
