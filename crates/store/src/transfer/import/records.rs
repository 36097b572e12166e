//! Decides what becomes of each record: it is made, replaced, deleted or refused.

use std::cell::RefCell;

use model::{
    Error, Kind, Result,
    ids::ObjectId,
    records::{Outcome, Record, Status},
};
use sql::sql;

use super::{
    dois,
    writer::{Import, Known, Writer, parts_of},
};
use crate::{ADMINISTRATORS, ANONYMOUS, SITE, Tx, objects};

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
        let known = self.find_or_adopt(record)?;
        if !self.import.overwrites
            && let Some(known) = known
        {
            self.require_unchanged(record.kind, known)?;
        }
        if record.is_deleted {
            return self.delete(record, known).map(Outcome::new);
        }
        let id = match record.kind {
            Kind::Site => self.write_site(record)?,
            Kind::Person => self.write_person(record, known)?,
            Kind::Group => self.write_group(record, known)?,
            Kind::Item => self.write_item(record, known)?,
            _ => self.write_container(record, known)?,
        };
        let notes = self.missing.take();
        // An incomplete record gets no digest, so that the next import sends it again.
        let digest = if notes.is_empty() { record.digest()? } else { String::new() };
        self.tx.execute(&sql!(
            "INSERT INTO origins (object_id, source, digest) VALUES ({id}, {source}, {digest})
             ON CONFLICT (object_id) DO UPDATE SET source = {source}, digest = {digest}",
            source = self.import.source,
        ))?;
        let status = if !notes.is_empty() {
            Status::Incomplete
        } else if known.is_some_and(|known| known.is_imported) {
            Status::Changed
        } else {
            Status::Created
        };
        Ok(Outcome { notes, ..Outcome::new(status) })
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

    fn require_unchanged(&self, kind: Kind, Known { id, is_imported }: Known) -> Result<()> {
        let is_on_both_sites = BUILT_IN.contains(&id) || (kind == Kind::Person && !is_imported);
        if is_on_both_sites || (is_imported && !self.has_changed_since_import(id)?) {
            return Ok(());
        }
        Err(Error::unprocessable("It was made or changed here, and is left as it is. To replace it, give --overwrite."))
    }

    fn has_changed_since_import(&self, id: ObjectId) -> Result<bool> {
        self.tx.has_rows(&sql!(
            "SELECT 1 FROM objects WHERE id IN (SELECT {id} UNION ALL {}) AND revision <> imported_revision LIMIT 1",
            parts_of(id),
        ))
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
fn require_shape(record: &Record, holder: Option<Kind>) -> Result<()> {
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
    if !is_in_place || has_stray_details {
        return Err(Error::unprocessable(format!("The {record} is out of place, or has keys of another type")));
    }
    for part in &record.parts {
        require_shape(part, Some(record.kind))?;
    }
    Ok(())
}
