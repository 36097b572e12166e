//! Decides what becomes of each record: it is made, replaced, deleted or refused.

use std::cell::RefCell;

use model::{
    Error, Kind, Result,
    ids::ObjectId,
    records::{List, Outcome, Purpose, Record, Status},
};
use sql::sql;

use super::{
    dois,
    writer::{Import, Known, Writer},
};
use crate::{
    ADMINISTRATORS, ANONYMOUS, SITE, Tx, deletion, objects,
    transfer::{present, staging},
};

/// The objects that every site has from its start.
const BUILT_IN: [ObjectId; 3] = [SITE, ANONYMOUS, ADMINISTRATORS];

impl Import<'_> {
    /// Writes the records in order, and says what came of each. One that is refused does not stop the others.
    pub fn apply(&self, tx: &Tx, records: &[Record]) -> Result<Vec<Outcome>> {
        self.actor.require_site_admin()?;
        let mut outcomes = Vec::new();
        for record in records {
            let writer = Writer { tx, import: self, missing: RefCell::default() };
            outcomes.push(tx.attempt(|| writer.write(record))?.unwrap_or_else(Outcome::refusal));
            if let Some(staged) = &record.staged {
                staging::discard(tx, staged)?;
            }
        }
        // DataCite was told when a live site lost the item, so there it must hear of its return.
        if self.purpose == Purpose::Scope {
            return Ok(outcomes);
        }
        // This queues the jobs for DOIs, which are then taken back.
        tx.settle()?;
        for (record, outcome) in records.iter().zip(&outcomes) {
            if outcome.status != Status::Refused
                && let Some(item) = &record.item
                && let Some(doi) = &item.doi
            {
                dois::keep_as_sent(tx, doi)?;
            }
        }
        Ok(outcomes)
    }
}

impl Writer<'_> {
    fn write(&self, record: &Record) -> Result<Outcome> {
        require_shape(record, None)?;
        let known = if self.is_live_site() { self.find(record)? } else { self.find_or_adopt(record)? };
        if self.is_live_site() {
            self.require_as_expected(record, known)?;
        } else if !self.import.overwrites
            && let Some(known) = known
            && !self.gives_way(record.kind, known)?
        {
            let message = "It was made or changed here, and is left as it is. To replace it, give --overwrite.";
            return Err(Error::unprocessable(message));
        }
        let telling = self.telling(record, known)?;
        if record.is_deleted {
            let status = self.delete(record, known)?;
            self.tell(telling, None)?;
            let notes = self.missing.take();
            let status = if notes.is_empty() { status } else { Status::Incomplete };
            return Ok(Outcome { notes, ..Outcome::new(status) });
        }
        let id = match record.kind {
            Kind::Site => self.write_site(record)?,
            Kind::Person => self.write_person(record, known)?,
            Kind::Group => self.write_group(record, known)?,
            Kind::Item => self.write_item(record, known)?,
            _ => self.write_container(record, known)?,
        };
        self.tell(telling, Some(id))?;
        let notes = self.missing.take();
        self.note_origin(record, id, notes.is_empty())?;
        let status = if !notes.is_empty() {
            Status::Incomplete
        } else if known.is_some_and(|known| known.is_imported || self.is_live_site()) {
            Status::Changed
        } else {
            Status::Created
        };
        Ok(Outcome { notes, ..Outcome::new(status) })
    }

    fn note_origin(&self, record: &Record, id: ObjectId, is_complete: bool) -> Result<()> {
        // What is back on a live site is that site's own again, and no later import may take it for untouched.
        if self.is_live_site() && (is_complete || record.replaces.is_some()) {
            self.tx.execute(&sql!("DELETE FROM origins WHERE object_id = {id}"))?;
            return self.tx.execute(&sql!("UPDATE objects SET imported_revision = NULL WHERE id = {id}"));
        }
        // An incomplete record gets no digest, so that the next import sends it again.
        let digest = if is_complete { record.digest()? } else { String::new() };
        self.tx.execute(&sql!(
            "INSERT INTO origins (object_id, source, digest) VALUES ({id}, {source}, {digest})
             ON CONFLICT (object_id) DO UPDATE SET source = {source}, digest = {digest}",
            source = self.import.source,
        ))
    }

    /// Whether this source brought the object without some of its links, and nobody has changed it since.
    pub fn is_unfinished(&self, id: ObjectId) -> Result<bool> {
        present::is_unfinished(self.tx, id, self.import.source)
    }

    /// On a live site, a record replaces only the state that its sender has seen.
    fn require_as_expected(&self, record: &Record, known: Option<Known>) -> Result<()> {
        let is_existing_person = record.kind == Kind::Person && record.replaces.is_some();
        if record.is_deleted || record.kind == Kind::Site || is_existing_person {
            return Err(Error::unprocessable("A restore of a scope deletes nothing, and changes no site or person"));
        }
        let is_as_expected = match (known, &record.replaces) {
            (None, None) => true,
            (None, Some(_)) => false,
            (Some(known), None) => self.is_unfinished(known.id)?,
            (Some(known), Some(stamp)) => present::stamp(self.tx, known.id)? == *stamp,
        };
        if is_as_expected {
            return Ok(());
        }
        Err(Error::unprocessable("It was changed here during the restore, and is left as it is. Restore it again."))
    }

    /// Under another UUID too, the site is this site, and a person with a known address is that person.
    fn find_or_adopt(&self, record: &Record) -> Result<Option<Known>> {
        if let Some(known) = self.find(record)? {
            return Ok(Some(known));
        }
        let same = if record.kind == Kind::Site {
            Some(SITE)
        } else if let Some(account) = &record.account {
            self.tx.fetch_optional_value(&sql!(
                "SELECT o.id FROM people p JOIN objects o ON o.id = p.id
                 WHERE p.email = {} AND o.imported_revision IS NULL",
                account.email.to_lowercase(),
            ))?
        } else {
            None
        };
        let Some(id) = same else { return Ok(None) };
        self.change_uuid(id, record.id)?;
        Ok(Some(Known { id, is_imported: false }))
    }

    /// Whether a record may replace the object with no loss of what was done here.
    pub fn gives_way(&self, kind: Kind, Known { id, is_imported }: Known) -> Result<bool> {
        let is_on_both_sites = BUILT_IN.contains(&id) || (kind == Kind::Person && !is_imported);
        Ok(is_on_both_sites || (is_imported && !present::has_changed_since_import(self.tx, id)?))
    }

    /// Others that it was linked to have records of their own, so nothing is done to them.
    fn delete(&self, record: &Record, known: Option<Known>) -> Result<Status> {
        let Some(Known { id, .. }) = known else {
            self.remember_deleted(record)?;
            return Ok(Status::Unchanged);
        };
        if BUILT_IN.contains(&id) || Some(id) == self.import.actor.id() {
            return Ok(Status::Unchanged);
        }
        if record.kind == Kind::Item {
            if self.fills_the_trash() {
                deletion::items::keep_item(self.tx, id)?;
            }
            self.mark_related(id)?;
            self.leave_history(id)?;
        }
        if record.kind.is_container() {
            self.delete_container(record.kind, id)?;
        } else {
            objects::remove_row(self.tx, record.kind, id)?;
        }
        self.keep_actor_in_charge()?;
        Ok(Status::Deleted)
    }
}

/// Each part is inside what can hold it, and has only the keys of its own kind.
pub fn require_shape(record: &Record, holder: Option<Kind>) -> Result<()> {
    let is_in_place = match record.kind {
        Kind::Bundle => holder == Some(Kind::Item),
        Kind::Bitstream => holder.is_some_and(|holder| holder == Kind::Bundle || holder.is_container()),
        Kind::Template => holder == Some(Kind::Collection),
        _ => holder.is_none(),
    };
    let details = [
        (Kind::Site, record.site.is_some()),
        (Kind::Person, record.account.is_some()),
        (Kind::Group, record.group.is_some()),
        (Kind::Collection, record.harvest.is_some()),
        (Kind::Item, record.item.is_some()),
        (Kind::Bitstream, record.file.is_some()),
    ];
    let has_stray_details = details.iter().any(|(kind, is_given)| *is_given && *kind != record.kind);
    let has_stray_pieces = record.staged.iter().flat_map(|staged| staged.lists.keys()).any(|list| match list {
        List::Metadata | List::Policies | List::Conditions => false,
        List::Parts => !record.kind.is_container() && !matches!(record.kind, Kind::Item | Kind::Bundle),
        List::Members => record.group.is_none(),
        List::Relationships => record.item.is_none(),
        List::Schemas | List::Formats | List::Dois => record.site.is_none(),
    });
    if !is_in_place || has_stray_details || has_stray_pieces {
        return Err(Error::unprocessable(format!("The {record} is out of place, or has keys of another type")));
    }
    for part in &record.parts {
        require_shape(part, Some(record.kind))?;
    }
    Ok(())
}
