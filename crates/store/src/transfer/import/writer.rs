//! The state of an import, and how it finds the objects that a record names.

use std::cell::RefCell;

use model::{
    Error, Kind, Result,
    ids::ObjectId,
    records::{List, Purpose, Record},
};
use serde::de::DeserializeOwned;
use sql::{FromRow, sql};
use uuid::Uuid;

use crate::{
    Actor, Tx,
    access::{O, predicate::present},
    journal::changes,
    objects::{self, Identified},
    transfer::staging,
};

/// An outcome names no more missing objects than this.
const MAX_NOTES: usize = 10;

/// A site administrator's import from one source.
pub struct Import<'a> {
    /// Who imports. They keep their login and their rights, whatever the records say.
    pub actor: &'a Actor,
    /// Names where the records come from, so that a later import can tell what it brought before.
    pub source: &'a str,
    /// Even what has been changed here gives way.
    pub overwrites: bool,
    /// Decides what the audit trail says, and whether the site's present state comes first.
    pub purpose: Purpose,
}

/// The writing of one record.
pub struct Writer<'a> {
    pub tx: &'a Tx<'a>,
    pub import: &'a Import<'a>,
    /// A note for each object that the record names and that is not here.
    pub missing: RefCell<Vec<String>>,
}

/// An object that is here already.
#[derive(Clone, Copy, FromRow)]
pub struct Known {
    pub id: ObjectId,
    pub is_imported: bool,
}

/// Where an object goes, as the columns of `objects` have it.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub parent: Option<ObjectId>,
    pub container: Option<ObjectId>,
    pub item: Option<ObjectId>,
    pub position: usize,
}

impl Writer<'_> {
    /// Whether the records go back into a site that is in use, and has moved on since they were saved.
    pub fn is_live_site(&self) -> bool {
        self.import.purpose == Purpose::Scope
    }

    /// Whether what the records remove goes into the trash. What a backup lacks may have been erased, so that does not.
    pub fn fills_the_trash(&self) -> bool {
        self.import.purpose == Purpose::Import
    }

    /// Visits each entry of one of the record's lists. `inline` has those that did not come in pieces.
    pub fn each<T: DeserializeOwned>(
        &self,
        record: &Record,
        list: List,
        inline: &[T],
        visit: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        staging::for_each(self.tx, inline, record.staged.as_deref(), list, visit)
    }

    /// The object that has the record's UUID.
    pub fn find(&self, record: &Record) -> Result<Option<Known>> {
        #[derive(FromRow)]
        struct Row {
            #[row(flatten)]
            known: Known,
            kind: Kind,
            is_present: bool,
        }

        let row = self.tx.fetch_optional(&sql!(
            "SELECT id, imported_revision IS NOT NULL AS is_imported, kind, {} AS is_present
             FROM objects o WHERE uuid = {}",
            present(O),
            record.id,
        ))?;
        let Some(Row { known, kind, is_present }) = row else { return Ok(None) };
        if kind != record.kind {
            return Err(Error::unprocessable(format!("Here, {} is the UUID of a {kind}", record.id)));
        }
        if is_present {
            return Ok(Some(known));
        }
        if record.is_deleted {
            return Ok(None);
        }
        Err(Error::unprocessable("It was deleted here, and a job has yet to clear it away. Try again later."))
    }

    /// The id of an object that the record cannot do without.
    pub fn needed(&self, uuid: Option<Uuid>, kind: Kind) -> Result<ObjectId> {
        let uuid = uuid.ok_or_else(|| Error::unprocessable(format!("It needs a {kind} as its parent")))?;
        self.identify(uuid, &[kind])?.ok_or_else(|| Error::not_found(kind, uuid))
    }

    /// The id of an object that the record links to. If it is not here, the record is incomplete.
    pub fn linked(&self, uuid: Option<Uuid>, kinds: &[Kind]) -> Result<Option<ObjectId>> {
        let Some(uuid) = uuid else { return Ok(None) };
        let found = self.identify(uuid, kinds)?;
        let mut missing = self.missing.borrow_mut();
        if found.is_none() && missing.len() < MAX_NOTES {
            let wanted = kinds.iter().map(|kind| kind.as_str()).collect::<Vec<_>>().join(" or ");
            missing.push(format!("It names the {wanted} {uuid}, which is not here"));
        }
        Ok(found)
    }

    fn identify(&self, uuid: Uuid, kinds: &[Kind]) -> Result<Option<ObjectId>> {
        match objects::identify(self.tx, uuid)? {
            Some(Identified { id, kind }) if kinds.contains(&kind) => Ok(Some(id)),
            _ => Ok(None),
        }
    }

    /// Gives an object the UUID that it has at the source. To a backup, the old UUID is an object that was deleted.
    pub fn change_uuid(&self, id: ObjectId, uuid: Uuid) -> Result<()> {
        if self.tx.has_rows(&sql!("SELECT 1 FROM objects WHERE id = {id} AND uuid = {uuid}"))? {
            return Ok(());
        }
        changes::note_loss_of_principals(self.tx, sql!("SELECT {id}"))?;
        self.tx.execute(&sql!("UPDATE changes SET object_id = NULL WHERE object_id = {id}"))?;
        self.tx.changed(id);
        self.tx.execute(&sql!("UPDATE objects SET uuid = {uuid} WHERE id = {id}"))
    }
}

/// The refusal of a record that has no such key.
pub fn lacks(record: &Record, key: &str) -> Error {
    Error::unprocessable(format!("The {record} has no `{key}`"))
}
