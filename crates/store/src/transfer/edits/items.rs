//! What one edit does to its item: it makes, changes or deletes it.

use formats::edits::{Edit, ItemAction};
use model::{
    Error, Kind, Metadata, Result,
    kind::ItemState,
    metadata::TITLE,
    records::{Outcome, Status},
    text,
};
use uuid::Uuid;

use super::editor::{Editor, Run, handle_of, quoted};
use crate::{
    Object, Tx,
    content::{
        items::{self, Identity},
        placement,
    },
    deletion,
    entities::{dois, relationships::virtuals},
    objects::handles::{self, Holder},
};

impl Editor<'_> {
    /// Says what the edit would do, and writes nothing.
    pub fn preview(&self, edit: &Edit) -> Result<Outcome> {
        match self.carry_out(Run::Dry, edit) {
            Ok(outcome) => Ok(outcome),
            Err(error) => Ok(Outcome::refusal(error.into_cause()?)),
        }
    }

    /// Makes the edit whole or not at all, and says what it did.
    pub fn apply(&self, tx: &Tx, edit: &Edit) -> Result<Outcome> {
        Ok(tx.attempt(|| self.carry_out(Run::Real(tx), edit))?.unwrap_or_else(Outcome::refusal))
    }

    fn carry_out(&self, run: Run, edit: &Edit) -> Result<Outcome> {
        let found = self.find(&edit.item, Kind::Item)?;
        let mut outcome = Outcome::new(Status::Unchanged);
        if let Some(item) = &found {
            outcome.id = Some(item.uuid.parse()?);
            outcome.handle = item.handle.clone();
        }
        if let Some(links) = &edit.links {
            let notes = self.set_links(run, &edit.item, found.as_ref(), links)?;
            return Ok(with_changes(outcome, notes));
        }
        let is_deletion = edit.action == Some(ItemAction::Expunge);
        let Some(item) = found else {
            if edit.is_new {
                return self.create(run, edit);
            }
            if is_deletion {
                return Ok(outcome);
            }
            return Err(Error::unprocessable(format!("column id: there is no item {}", edit.item)));
        };
        if edit.is_new {
            // The same edit has been sent before.
            return Ok(outcome);
        }
        if item.is_in_progress() {
            return Err(Error::unprocessable("column id: the item is a draft or in review"));
        }
        if is_deletion {
            let note = format!("delete {} with its files", quoted(item.name.as_deref()));
            if let Run::Real(tx) = run {
                deletion::delete(tx, self.admin.grant(tx, item))?;
            }
            return Ok(Outcome { status: Status::Deleted, notes: vec![note], ..outcome });
        }
        Ok(with_changes(outcome, self.change(run, edit, &item)?))
    }

    fn create(&self, run: Run, edit: &Edit) -> Result<Outcome> {
        let uuid: Uuid = edit.item.parse().map_err(|_| Error::unprocessable("A new item needs a UUID"))?;
        let collections = self.collections(edit.collections.as_deref().unwrap_or_default())?;
        let Some((owner, others)) = collections.split_first() else {
            return Err(Error::unprocessable("A new item needs a collection"));
        };
        let mut metadata = Metadata::default();
        self.edit_metadata(edit, &mut metadata)?;
        if let Some(handle) = &edit.handle {
            self.take_handle(run, handle)?;
        }
        if let Some(package) = &edit.package {
            self.check_files(package)?;
        }
        let note = format!("new item {} in {}", quoted(metadata.first(TITLE)), handle_of(owner));
        let outcome = Outcome { id: Some(uuid), notes: vec![note], ..Outcome::new(Status::Created) };
        let Run::Real(tx) = run else { return Ok(outcome) };

        let identity = Identity { uuid, handle: edit.handle.clone() };
        let item = items::archive_as(tx, self.actor, owner, metadata, true, self.handles, identity)?;
        let item = self.admin.grant(tx, item);
        for other in others.iter().filter(|other| other.id != owner.id) {
            placement::map(tx, &item, &self.admin.grant(tx, Object::clone(other)))?;
        }
        if let Some(package) = &edit.package {
            self.each_file(package, |file| self.add_file(tx, &item, file, None))?;
        }
        dois::mint_if_wanted(tx, &item)?;
        Ok(Outcome { handle: item.handle.clone(), ..outcome })
    }

    /// Makes sure that a new item's handle is nobody else's, and is never given again.
    fn take_handle(&self, run: Run, handle: &str) -> Result<()> {
        if let Some(Holder { kind, uuid: holder }) = handles::resolve(self.db, text::handle(handle)?)? {
            return Err(Error::unprocessable(format!("The handle {handle} belongs to the {kind} {holder}")));
        }
        if let Run::Real(tx) = run {
            handles::pass(tx, handle)?;
        }
        Ok(())
    }

    /// Returns each change in words. An item is reinstated first and withdrawn last, so that it can also be moved.
    fn change(&self, run: Run, edit: &Edit, item: &Object) -> Result<Vec<String>> {
        let mut metadata = item.stored_metadata()?;
        let mut notes = self.edit_metadata(edit, &mut metadata)?;
        if !notes.is_empty()
            && let Run::Real(tx) = run
        {
            virtuals::save_mixed(tx, item, &virtuals::of(tx, self.actor, item)?, metadata)?;
        }
        let wants_reinstating = edit.action == Some(ItemAction::Reinstate);
        if wants_reinstating && item.is_withdrawn() {
            notes.push("reinstate".into());
            if let Run::Real(tx) = run {
                items::set_withdrawn(tx, self.actor, item, false)?;
            }
        }
        if let Some(names) = &edit.collections {
            let is_archived = wants_reinstating || item.state() == Some(ItemState::Archived);
            notes.extend(self.set_collections(run, item.id, names, is_archived)?);
        }
        if let Some(package) = &edit.package {
            notes.extend(self.replace_files(run, item, package)?);
        }
        if edit.action == Some(ItemAction::Withdraw) && !item.is_withdrawn() {
            notes.push("withdraw".into());
            if let Run::Real(tx) = run {
                items::set_withdrawn(tx, self.actor, item, true)?;
            }
        }
        Ok(notes)
    }
}

fn with_changes(outcome: Outcome, notes: Vec<String>) -> Outcome {
    let status = if notes.is_empty() { Status::Unchanged } else { Status::Changed };
    Outcome { status, notes, ..outcome }
}
