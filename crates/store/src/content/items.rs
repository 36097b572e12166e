//! Items.

use model::{
    Action, Error, Kind, Metadata, Result,
    kind::ItemState,
    metadata::{ACCESSIONED, ENTITY_TYPE, PROVENANCE},
};
use platform::params;
use uuid::Uuid;

use crate::{
    Actor, Granted, Object, Tx,
    db::clock::now_in_seconds,
    legacy::fragments::WHOLE_ITEM,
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

pub(crate) struct Identity {
    pub uuid: Uuid,
    pub handle: Option<String>,
}

impl Identity {
    pub fn with(handle: Option<String>) -> Self {
        Self { uuid: Uuid::new_v4(), handle }
    }
}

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
    note(actor, &mut metadata, "Archived")?;
    let handle = Some(handles::mint(tx, handles, handle, &mut metadata)?);
    let id = insert(tx, actor, collection, metadata, ItemState::Archived, discoverable, Identity { uuid, handle })?;
    inheritance::for_new_item(tx, id, collection.id)?;
    objects::by_id(tx, actor, Kind::Item, id)
}

/// The item takes its collection's entity type, unless it has its own.
pub(crate) fn insert(
    tx: &Tx,
    actor: &Actor,
    collection: &Object,
    mut metadata: Metadata,
    state: ItemState,
    discoverable: bool,
    Identity { uuid, handle }: Identity,
) -> Result<i64> {
    if let (Some(entity_type), None) = (collection.home()?.entity_type, metadata.first(ENTITY_TYPE)) {
        metadata.set(ENTITY_TYPE, entity_type);
    }
    let id = objects::insert_as(tx, uuid, Kind::Item, Some(collection), None, &metadata)?;
    let parent = Some(collection.id).filter(|_| !state.is_in_progress());
    tx.defer(
        "UPDATE objects SET item_id = id, handle = ?2, parent_id = ?3 WHERE id = ?1",
        params![id, handle, parent],
    )?;
    let sql = "INSERT INTO items (id, state, discoverable, submitter_id) VALUES (?1, ?2, ?3, ?4)";
    tx.defer(sql, params![id, state.as_str(), discoverable, actor.id()]).map(|()| id)
}

/// Adds what the actor did to the item's provenance.
pub(crate) fn note(actor: &Actor, metadata: &mut Metadata, event: &str) -> Result<()> {
    let who = actor.email.as_deref().or(actor.is_site_admin().then_some("Carrel")).ok_or_else(|| actor.refusal())?;
    metadata.push(PROVENANCE, format!("{} {who}: {event}", now_in_seconds()));
    Ok(())
}

pub(crate) fn set_state(tx: &Tx, item: i64, state: ItemState) -> Result<()> {
    tx.defer("UPDATE items SET state = ?2 WHERE id = ?1", params![item, state.as_str()])
}

pub fn set_discoverable(tx: &Tx, item: &Granted<may::Write>, discoverable: bool) -> Result<()> {
    tx.old_execute("UPDATE items SET discoverable = ?2 WHERE id = ?1", params![item.id, discoverable])?;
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
    let (state, from, to, verb) = match withdrawn {
        true => (ItemState::Withdrawn, Action::Read, Action::WithdrawnRead, "Withdrawn"),
        false => (ItemState::Archived, Action::WithdrawnRead, Action::Read, "Reinstated"),
    };
    set_state(tx, item.id, state)?;
    tx.old_execute(
        &format!("UPDATE policies SET action = ?3 WHERE action = ?2 AND object_id IN {WHOLE_ITEM}"),
        params![item.id, from.as_str(), to.as_str()],
    )?;
    let mut metadata = current.stored_metadata()?;
    note(actor, &mut metadata, verb)?;
    objects::save_metadata(tx, item, &metadata)
}
