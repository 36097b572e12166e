//! Writes records as they are. Each is stored whole with its policies, or not at all, so nothing is open for a moment.

mod accounts;
mod containers;
mod items;
mod object;
mod parts;

use std::cell::RefCell;

use model::{
    Error, Kind, Result,
    records::{Outcome, Record, Status},
};
use platform::params;
use uuid::Uuid;

use super::site;
use crate::{
    ADMINISTRATORS, ANONYMOUS, Actor, SITE, Tx,
    legacy::{changes, predicate::present, query::variant},
    objects,
};

/// A site administrator's import from one source.
pub struct Import<'a> {
    pub actor: &'a Actor,
    pub source: &'a str,
    /// Even what has been changed here gives way.
    pub overwrites: bool,
}

/// The writing of one record.
struct Writer<'a> {
    tx: &'a Tx<'a>,
    import: &'a Import<'a>,
    /// What the record names that is not here.
    missing: RefCell<Vec<String>>,
}

/// An object that is here already.
#[derive(Clone, Copy)]
struct Known {
    id: i64,
    is_imported: bool,
}

impl Import<'_> {
    pub fn apply(&self, tx: &Tx, records: &[Record]) -> Result<Vec<Outcome>> {
        self.actor.require_site_admin()?;
        let apply = |record| {
            let writer = Writer { tx, import: self, missing: RefCell::default() };
            Ok(tx.attempt(|| writer.write(record))?.unwrap_or_else(Outcome::refusal))
        };
        let outcomes = records.iter().map(apply).collect::<Result<Vec<_>>>()?;
        tx.settle()?;
        let stored = records.iter().zip(&outcomes).filter(|(_, outcome)| outcome.status != Status::Refused);
        stored
            .filter_map(|(record, _)| record.item.as_ref()?.doi.as_ref())
            .try_for_each(|doi| items::leave_datacite_be(tx, doi))?;
        Ok(outcomes)
    }
}

impl Writer<'_> {
    fn write(&self, record: &Record) -> Result<Outcome> {
        require_shape(record, None)?;
        let known = self.locate(record)?;
        if let Some(known) = known.filter(|_| !self.import.overwrites) {
            self.require_unchanged(record.kind, known)?;
        }
        if record.is_deleted {
            return self.delete(record, known).map(Outcome::new);
        }
        let id = match record.kind {
            Kind::Site => self.site(record)?,
            Kind::Person => self.person(record, known)?,
            Kind::Group => self.group(record, known)?,
            Kind::Item => self.item(record, known)?,
            _ => self.container(record, known)?,
        };
        let notes = self.missing.take();
        self.tx.old_execute(
            "INSERT INTO origins (object_id, source, digest) VALUES (?1, ?2, ?3) ON CONFLICT (object_id) DO UPDATE SET source = ?2, digest = ?3",
            params![id, self.import.source, if notes.is_empty() { record.digest()? } else { String::new() }],
        )?;
        let status = match known.is_some_and(|known| known.is_imported) {
            _ if !notes.is_empty() => Status::Incomplete,
            true => Status::Changed,
            false => Status::Created,
        };
        Ok(Outcome { notes, ..Outcome::new(status) })
    }

    /// The site is this site, and a person with a known address is that person.
    fn locate(&self, record: &Record) -> Result<Option<Known>> {
        let same = match (self.find(record)?, &record.account) {
            (Some(known), _) => return Ok(Some(known)),
            (None, _) if record.kind == Kind::Site => Some(SITE),
            (None, Some(account)) => {
                let sql = "SELECT o.id FROM people p JOIN objects o ON o.id = p.id WHERE p.email = ?1 AND o.imported_revision IS NULL";
                self.tx.optional(sql, params![account.email.to_lowercase()])?
            }
            (None, None) => None,
        };
        same.map(|id| self.rename(id, record.id).map(|()| Known { id, is_imported: false })).transpose()
    }

    fn find(&self, record: &Record) -> Result<Option<Known>> {
        let sql =
            format!("SELECT id, imported_revision IS NOT NULL, kind, {} FROM objects o WHERE uuid = ?1", present("o"));
        let mut rows = self.tx.rows(&sql, params![record.id])?;
        let Some(row) = rows.first_mut() else { return Ok(None) };
        match (Known { id: row.take()?, is_imported: row.take()? }, variant(row, Kind::from_name)?, row.take()?) {
            (_, kind, _) if kind != record.kind => {
                Err(Error::unprocessable(format!("Here, {} is the UUID of a {kind}", record.id)))
            }
            (known, _, true) => Ok(Some(known)),
            _ if record.is_deleted => Ok(None),
            _ => Err(Error::unprocessable("It was deleted here, and a job has yet to clear it away. Try again later.")),
        }
    }

    /// To a backup, the old UUID is an object that was deleted.
    fn rename(&self, id: i64, uuid: Uuid) -> Result<()> {
        if self.tx.any("SELECT 1 FROM objects WHERE id = ?1 AND uuid = ?2", params![id, uuid])? {
            return Ok(());
        }
        changes::note_loss_of_principals(self.tx, "SELECT ?1", params![id])?;
        self.tx.old_execute("UPDATE changes SET object_id = NULL WHERE object_id = ?1", params![id])?;
        self.tx.changed(id);
        self.tx.old_execute("UPDATE objects SET uuid = ?2 WHERE id = ?1", params![id, uuid])
    }

    fn require_unchanged(&self, kind: Kind, known: Known) -> Result<()> {
        let is_everywhere =
            [SITE, ANONYMOUS, ADMINISTRATORS].contains(&known.id) || (kind == Kind::Person && !known.is_imported);
        let sql = format!(
            "SELECT 1 FROM objects WHERE id IN (SELECT ?1 UNION ALL {}) AND revision <> imported_revision LIMIT 1",
            parts::PARTS
        );
        match is_everywhere || (known.is_imported && !self.tx.any(&sql, params![known.id])?) {
            true => Ok(()),
            false => Err(Error::unprocessable(
                "It was made or changed here, and is left as it is. To replace it, give --overwrite.",
            )),
        }
    }

    /// The id of an object that the record cannot do without.
    fn needed(&self, uuid: Option<Uuid>, kind: Kind) -> Result<i64> {
        let uuid = uuid.ok_or_else(|| Error::unprocessable(format!("It needs a {kind} as its parent")))?;
        let found = objects::identify(self.tx, uuid)?.filter(|(_, found)| *found == kind);
        found.map(|(id, _)| id).ok_or_else(|| Error::not_found(kind, uuid))
    }

    /// The id of an object that the record links to. If it is not here, the record is incomplete.
    fn linked(&self, uuid: Option<Uuid>, kinds: &[Kind]) -> Result<Option<i64>> {
        let Some(uuid) = uuid else { return Ok(None) };
        let found = objects::identify(self.tx, uuid)?.filter(|(_, found)| kinds.contains(found));
        if found.is_none() && self.missing.borrow().len() < 10 {
            let wanted = kinds.iter().map(|kind| kind.as_str()).collect::<Vec<_>>().join(" or ");
            self.missing.borrow_mut().push(format!("It names the {wanted} {uuid}, which is not here"));
        }
        Ok(found.map(|(id, _)| id))
    }

    fn site(&self, record: &Record) -> Result<i64> {
        if let Some(site) = &record.site {
            site::import(self.tx, self.import.actor.require_site_admin()?, site)?;
            for (id, uuid) in [(ANONYMOUS, site.anonymous_group), (ADMINISTRATORS, site.administrator_group)] {
                uuid.map_or(Ok(()), |uuid| self.rename(id, uuid))?;
            }
        }
        // Its name is a setting.
        let name: Option<String> = self.tx.value("SELECT name FROM objects WHERE id = ?1", params![SITE])?;
        self.object(record, Some(Known { id: SITE, is_imported: true }), object::Place::default(), name.as_deref())
    }

    /// Others that it was linked to have records of their own, so nothing is done to them.
    fn delete(&self, record: &Record, known: Option<Known>) -> Result<Status> {
        let Some(Known { id, .. }) = known else { return self.remember_deleted(record).map(|()| Status::Unchanged) };
        if [SITE, ANONYMOUS, ADMINISTRATORS].contains(&id) || Some(id) == self.import.actor.id() {
            return Ok(Status::Unchanged);
        }
        match record.kind {
            Kind::Item => self.unlink_item(id)?,
            Kind::Community | Kind::Collection => {
                return self.delete_container(record.kind, id).map(|()| Status::Deleted);
            }
            _ => {}
        }
        objects::remove_row(self.tx, record.kind, id)?;
        self.keep_actor_in_charge().map(|()| Status::Deleted)
    }
}

fn require_shape(record: &Record, holder: Option<Kind>) -> Result<()> {
    let fits = match record.kind {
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
    if !fits || details.iter().any(|(kind, is_given)| *is_given && *kind != record.kind) {
        return Err(Error::unprocessable(format!("The {record} is out of place, or has keys of another type")));
    }
    record.parts.iter().try_for_each(|part| require_shape(part, Some(record.kind)))
}

fn lacks(record: &Record, key: &str) -> Error {
    Error::unprocessable(format!("The {record} has no `{key}`"))
}
