//! Making items, and the changes to their state.

use model::{
    Action, Error, Kind, Metadata, Result,
    ids::ObjectId,
    kind::ItemState,
    metadata::{ACCESSIONED, ENTITY_TYPE, PROVENANCE},
};
use sql::sql;
use uuid::Uuid;

use crate::{
    Actor, Granted, Object, Tx,
    db::clock::now_in_seconds,
    may,
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies::inheritance,
};

/// Puts a new item straight into the archive, under its collection's default policies.
pub fn archive(
    tx: &Tx,
    actor: &Actor,
    collection: &Granted<may::Add>,
    metadata: Metadata,
    discoverable: bool,
    handles: &HandleSettings,
) -> Result<Object> {
    archive_as(tx, actor, collection, metadata, discoverable, handles, Identity::with(None))
}

/// The identifiers that a new item is to have.
pub(crate) struct Identity {
    pub uuid: Uuid,
    pub handle: Option<String>,
}

impl Identity {
    /// A new UUID, with a handle if one was reserved.
    pub fn with(handle: Option<String>) -> Self {
        Self { uuid: Uuid::new_v4(), handle }
    }
}

/// As [`archive`], with identifiers that are already chosen and with no check.
pub(crate) fn archive_as(
    tx: &Tx,
    actor: &Actor,
    collection: &Object,
    mut metadata: Metadata,
    discoverable: bool,
    handles: &HandleSettings,
    Identity { uuid, handle }: Identity,
) -> Result<Object> {
    if metadata.first(ACCESSIONED).is_none() {
        metadata.set(ACCESSIONED, now_in_seconds());
    }
    settle_date_of_issue(&mut metadata);
    note(actor, &mut metadata, "Archived")?;
    let handle = Some(handles::mint(tx, handles, handle, &mut metadata)?);
    let id = insert(tx, actor, collection, metadata, ItemState::Archived, discoverable, Identity { uuid, handle })?;
    inheritance::for_new_item(tx, id, collection.id)?;
    objects::by_id(tx, actor, Kind::Item, id)
}

/// Adds the rows of an item, with no policies. It takes its collection's entity type, unless it has its own.
pub(crate) fn insert(
    tx: &Tx,
    actor: &Actor,
    collection: &Object,
    mut metadata: Metadata,
    state: ItemState,
    discoverable: bool,
    Identity { uuid, handle }: Identity,
) -> Result<ObjectId> {
    if let (Some(entity_type), None) = (collection.home()?.entity_type, metadata.first(ENTITY_TYPE)) {
        metadata.set(ENTITY_TYPE, entity_type);
    }
    let id = objects::insert_as(tx, uuid, Kind::Item, Some(collection), None, &metadata)?;
    // A submission is not yet among its collection's items.
    let parent = if state.is_in_progress() { None } else { Some(collection.id) };
    tx.execute_later(&sql!(
        "UPDATE objects SET item_id = id, handle = {handle}, parent_id = {parent} WHERE id = {id}"
    ))?;
    tx.execute_later(&sql!(
        "INSERT INTO items (id, state, discoverable, submitter_id) VALUES ({id}, {state}, {discoverable}, {})",
        actor.id(),
    ))?;
    Ok(id)
}

/// As in DSpace, a work that is issued "today" is issued on the day on which it is archived.
pub(crate) fn settle_date_of_issue(metadata: &mut Metadata) {
    let dates = metadata.values_mut(model::fields::ISSUED).iter_mut();
    for date in dates.filter(|date| date.value.trim().eq_ignore_ascii_case("today")) {
        date.value = crate::today().to_string();
    }
}

/// Adds what the actor did to the item's provenance.
pub(crate) fn note(actor: &Actor, metadata: &mut Metadata, event: &str) -> Result<()> {
    let who = match &actor.email {
        Some(email) => email,
        None if actor.is_site_admin() => "Carrel",
        None => return Err(actor.refusal()),
    };
    metadata.push(PROVENANCE, format!("{} {who}: {event}", now_in_seconds()));
    Ok(())
}

/// Writes the state alone. The caller sees to the policies, and marks the item as changed.
pub(crate) fn set_state(tx: &Tx, item: ObjectId, state: ItemState) -> Result<()> {
    tx.execute_later(&sql!("UPDATE items SET state = {state} WHERE id = {item}"))
}

/// Sets whether searches and browsing show the item. Who may read it does not change.
pub fn set_discoverable(tx: &Tx, item: &Granted<may::Write>, discoverable: bool) -> Result<()> {
    tx.execute(&sql!("UPDATE items SET discoverable = {discoverable} WHERE id = {}", item.id))?;
    objects::touch(tx, item)
}

/// Takes an item out of the archive without deleting it. Only its administrators then see more than a tombstone.
pub fn withdraw(tx: &Tx, actor: &Actor, item: &Granted<may::Withdraw>) -> Result<()> {
    set_withdrawn(tx, actor, item, true)
}

/// Puts a withdrawn item back in the archive, with the readers that it had.
pub fn reinstate(tx: &Tx, actor: &Actor, item: &Granted<may::Reinstate>) -> Result<()> {
    set_withdrawn(tx, actor, item, false)
}

/// Withdraws or reinstates an item. While it is withdrawn, the READ policies of the item, its
/// bundles and its files are parked as WITHDRAWN_READ, which grants nothing.
pub(crate) fn set_withdrawn(tx: &Tx, actor: &Actor, item: &Object, withdrawn: bool) -> Result<()> {
    let current = objects::by_id(tx, actor, Kind::Item, item.id)?;
    if current.is_withdrawn() == withdrawn {
        return Ok(());
    }
    if current.is_in_progress() {
        return Err(Error::unprocessable("Only an item in the archive can be withdrawn"));
    }
    if withdrawn {
        set_state(tx, item.id, ItemState::Withdrawn)?;
        replace_action(tx, item.id, Action::Read, Action::WithdrawnRead)?;
    } else {
        set_state(tx, item.id, ItemState::Archived)?;
        replace_action(tx, item.id, Action::WithdrawnRead, Action::Read)?;
    }
    let mut metadata = current.stored_metadata()?;
    note(actor, &mut metadata, if withdrawn { "Withdrawn" } else { "Reinstated" })?;
    objects::save_metadata(tx, item, &metadata)
}

fn replace_action(tx: &Tx, item: ObjectId, old: Action, new: Action) -> Result<()> {
    let whole_item = objects::whole_item(item);
    tx.execute(&sql!("UPDATE policies SET action = {new} WHERE action = {old} AND object_id IN {whole_item}"))
}
