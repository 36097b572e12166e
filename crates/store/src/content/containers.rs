//! Communities and collections.

use model::{Action, Error, Kind, Metadata, Result, ids::ObjectId, policy::Terms};
use sql::sql;

use crate::{
    ANONYMOUS, Actor, Granted, Object, SiteAdmin, Tx, may,
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies,
};

const MAX_DEPTH: i64 = 100;

/// What a new container is and where it goes, with the right that putting it there takes.
pub enum Placement<'a> {
    /// A community that is inside no other.
    TopCommunity(SiteAdmin<'a>),
    /// A community inside this one.
    CommunityIn(&'a Granted<'a, may::Add>),
    /// A collection inside this community.
    CollectionIn(&'a Granted<'a, may::Add>),
}

impl Placement<'_> {
    fn kind(&self) -> Kind {
        match self {
            Self::TopCommunity(_) | Self::CommunityIn(_) => Kind::Community,
            Self::CollectionIn(_) => Kind::Collection,
        }
    }

    fn parent(&self) -> Option<&Object> {
        match self {
            Self::TopCommunity(_) => None,
            Self::CommunityIn(parent) | Self::CollectionIn(parent) => Some(parent),
        }
    }
}

/// Makes a community or a collection. It is public, and so by default is what a collection is given.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    placement: Placement,
    mut metadata: Metadata,
    handles: &HandleSettings,
) -> Result<Object> {
    let kind = placement.kind();
    let handle = handles::mint(tx, handles, None, &mut metadata)?;
    let id = objects::insert(tx, kind, placement.parent(), None, &metadata)?;
    tx.execute(&sql!("UPDATE objects SET container_id = id, handle = {handle} WHERE id = {id}"))?;
    tx.execute(&sql!("INSERT INTO container_tree (ancestor_id, descendant_id, depth) VALUES ({id}, {id}, 0)"))?;
    if let Some(parent) = placement.parent() {
        place_below(tx, id, parent.id)?;
    }

    let public_actions: &[Action] = match kind {
        Kind::Collection => &[Action::Read, Action::DefaultItemRead, Action::DefaultBitstreamRead],
        _ => &[Action::Read],
    };
    for action in public_actions {
        policies::insert(tx, id, ANONYMOUS, &Terms::open_ended(*action))?;
    }
    objects::by_id(tx, actor, kind, id)
}

/// Gives a collection the metadata that its new deposits start with.
pub fn create_template(
    tx: &Tx,
    actor: &Actor,
    collection: &Granted<may::Write>,
    metadata: &Metadata,
) -> Result<Object> {
    if objects::has_child(tx, collection, Kind::Template)? {
        return Err(Error::unprocessable("The collection already has an item template"));
    }
    let id = objects::insert(tx, Kind::Template, Some(collection), None, metadata)?;
    objects::by_id(tx, actor, Kind::Template, id)
}

/// Records a container that has no others inside it as below `parent`, and below all that is above that.
pub(crate) fn place_below(tx: &Tx, container: ObjectId, parent: ObjectId) -> Result<()> {
    let depths: Vec<i64> = tx.fetch_column(&sql!(
        "INSERT INTO container_tree (ancestor_id, descendant_id, depth)
         SELECT ancestor_id, {container}, depth + 1 FROM container_tree WHERE descendant_id = {parent}
         ON CONFLICT DO NOTHING RETURNING depth"
    ))?;
    if depths.iter().any(|depth| *depth >= MAX_DEPTH) {
        return Err(Error::unprocessable(format!("Communities and collections may be nested {MAX_DEPTH} deep")));
    }
    Ok(())
}
