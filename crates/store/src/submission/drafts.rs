//! Beginning a draft, and what it takes from its collection: a template, an entity type and a licence.

use anyhow::Context;
use model::{
    Action, Error, Kind, Metadata, Result,
    config::submission::{SectionType, Submissions},
    kind::ItemState,
    metadata::ENTITY_TYPE,
    policy::{PolicyType, Terms},
};
use sql::sql;

use super::{
    attachments::{self, Slot},
    editing::{Editable, authorize},
    reading::Submission,
};
use crate::{
    Actor, Db, Granted, Object, Tx,
    content::items::{self, Identity},
    may,
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies,
    settings::config,
};

/// Begins a draft. It has the collection's template, except in fields that `metadata` has.
pub fn create<'tx>(
    tx: &'tx Tx,
    actor: &Actor,
    collection: &Granted<may::Add>,
    mut metadata: Metadata,
    handles: &HandleSettings,
) -> Result<Editable<'tx>> {
    let template: Option<String> = tx.fetch_optional_value(&sql!(
        "SELECT metadata FROM objects WHERE parent_id = {} AND kind = 'itemtemplate'",
        collection.id,
    ))?;
    if let Some(template) = template {
        let mut template: Metadata = serde_json::from_str(&template).context("reading a template's metadata")?;
        template.retain(|field| metadata.first(field).is_none());
        metadata.append(template);
    }
    let handle = early_handle(tx, collection, handles)?;
    begin(tx, actor, collection, metadata, handle)
}

/// Begins a draft with just this metadata. The caller has checked that the actor may.
pub(crate) fn begin<'tx>(
    tx: &'tx Tx,
    actor: &Actor,
    collection: &Object,
    metadata: Metadata,
    handle: Option<String>,
) -> Result<Editable<'tx>> {
    let submitter = actor.require_login()?;
    let item = items::insert(tx, actor, collection, metadata, ItemState::Draft, true, Identity::with(handle))?;
    let terms = Terms { policy_type: Some(PolicyType::Submission), ..Terms::open_ended(Action::Read) };
    policies::insert(tx, item, submitter, &terms)?;
    let id = tx.fetch_value(&sql!("INSERT INTO submissions (item_id) VALUES ({item}) RETURNING id"))?;
    authorize(tx, actor, ItemState::Draft, id)
}

/// A form that shows the item's identifiers needs the handle now.
fn early_handle(tx: &Tx, collection: &Object, handles: &HandleSettings) -> Result<Option<String>> {
    let forms = config::load::<Submissions>()?;
    let is_shown = forms.sections_for(&collection.home()?).any(|section| section.kind == SectionType::Identifiers);
    if is_shown { handles::reserve(tx, handles).map(Some) } else { Ok(None) }
}

/// Moves a draft to another collection, whose entity type it takes. A licence that differs there must be granted anew.
pub fn move_to(
    tx: &Tx,
    actor: &Actor,
    draft: &Editable,
    collection: &Granted<may::Add>,
    handles: &HandleSettings,
) -> Result<()> {
    if draft.task.is_some() {
        return Err(Error::unprocessable("The collection cannot be changed during review"));
    }
    let new_licence = licence_of(collection)?.text;
    if licence_text(tx, actor, draft)? != new_licence {
        attachments::clear(tx, actor, draft, Slot::Licence)?;
    }
    let handle = match &draft.item.handle {
        Some(handle) => Some(handle.clone()),
        None => early_handle(tx, collection, handles)?,
    };
    let whole_item = objects::whole_item(draft.item.id);
    tx.execute(&sql!("UPDATE objects SET container_id = {} WHERE id IN {whole_item}", collection.id))?;
    tx.execute(&sql!("UPDATE objects SET handle = {handle} WHERE id = {}", draft.item.id))?;

    let mut metadata = objects::refreshed(tx, actor, &draft.item)?.stored_metadata()?;
    metadata.retain(|field| field != ENTITY_TYPE);
    if let Some(entity_type) = collection.home()?.entity_type {
        metadata.set(ENTITY_TYPE, entity_type);
    }
    objects::save_metadata(tx, &draft.item, &metadata)
}

pub(crate) fn collection_of(db: &Db, actor: &Actor, submission: &Submission) -> Result<Object> {
    objects::by_id(db, actor, Kind::Collection, submission.collection.id)
}

/// The deposit licence that the submitter is asked to grant.
pub fn licence_text(db: &Db, actor: &Actor, submission: &Submission) -> Result<String> {
    Ok(licence_of(&collection_of(db, actor, submission)?)?.text)
}

/// A deposit licence.
pub struct Licence {
    /// What the submitter is asked to grant.
    pub text: String,
    /// Whether it is the collection's own rather than the site's.
    pub is_custom: bool,
}

/// The collection's deposit licence, which is the site's unless it has its own.
pub fn licence_of(collection: &Object) -> Result<Licence> {
    match collection.stored_metadata()?.first("dc.rights.license") {
        Some(own) if !own.trim().is_empty() => Ok(Licence { text: own.to_owned(), is_custom: true }),
        _ => Ok(Licence { text: config::site_licence()?, is_custom: false }),
    }
}
