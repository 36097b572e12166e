//! What records of every kind have.

use std::borrow::Cow;

use model::{
    Day, Error, Kind, Metadata, Result,
    ids::ObjectId,
    metadata::{TITLE, Value},
    policy::Terms,
    records::{Condition, List, Policy, Record, Usage},
};
use sql::{Sql, literal, sql};

use super::writer::{Known, Place, Writer};
use crate::{
    db::clock::instant,
    now,
    objects::handles::{self, Holder},
    operations::usage::Event,
    registry::fields,
    transfer::numbers::{self, if_free},
};

impl Writer<'_> {
    /// Writes the row of `objects`, with its policies, conditions and usage. With no `name`, the title is the name.
    pub fn write_object(
        &self,
        record: &Record,
        known: Option<Known>,
        place: Place,
        name: Option<&str>,
    ) -> Result<ObjectId> {
        let tx = self.tx;
        self.take_handle(record)?;
        let id = self.write_row(record, known, place, name)?;
        // The object that holds a part is rebuilt once for all of them.
        if !matches!(record.kind, Kind::Bundle | Kind::Bitstream | Kind::Template) {
            tx.changed(id);
        }
        if known.is_some() {
            tx.execute(&sql!("DELETE FROM policies WHERE object_id = {id}"))?;
            tx.execute(&sql!("DELETE FROM access_conditions WHERE object_id = {id}"))?;
            tx.execute(&sql!("DELETE FROM version_copies WHERE id = {id}"))?;
        }
        self.each(record, List::Policies, &record.policies, |policy| self.write_policy(policy, id))?;
        self.each(record, List::Conditions, &record.conditions, |condition| self.write_condition(condition, id))?;
        if known.is_some() && record.staged.is_some() {
            tx.cancel_audit_notes(id)?;
        }
        if let Some(copy) = &record.copy {
            let original = self.linked(copy.original, &[record.kind])?;
            tx.execute(&sql!(
                "INSERT INTO version_copies (id, original_id, keeps_readers) VALUES ({id}, {original}, {})",
                copy.keeps_readers,
            ))?;
        }
        for usage in &record.usage {
            self.write_usage(usage, id)?;
        }
        Ok(id)
    }

    /// Makes sure that the record's handle is nobody else's, and is never given again.
    fn take_handle(&self, record: &Record) -> Result<()> {
        let Some(handle) = &record.handle else { return Ok(()) };
        handles::pass(self.tx, handle)?;
        match handles::resolve(self.tx, handle)? {
            Some(Holder { kind, uuid: holder }) if holder != record.id => {
                Err(Error::unprocessable(format!("Here, the handle {handle} belongs to the {kind} {holder}")))
            }
            _ => Ok(()),
        }
    }

    /// The record's metadata, with the values that came in pieces.
    fn metadata_of<'r>(&self, record: &'r Record) -> Result<Cow<'r, Metadata>> {
        let mut metadata = Cow::Borrowed(&record.metadata);
        let mut bytes = 0;
        self.each(record, List::Metadata, &[], |(field, value): &(String, Value)| {
            metadata.to_mut().push_value(field, value.clone());
            // The size is checked now and then, so that too many pieces cannot fill the memory.
            bytes += size_of::<Value>() + serde_json::to_vec(value)?.len();
            if bytes > model::metadata::MAX_BYTES {
                bytes = 0;
                metadata.check_size()?;
            }
            Ok(())
        })?;
        Ok(metadata)
    }

    fn write_row(&self, record: &Record, known: Option<Known>, place: Place, name: Option<&str>) -> Result<ObjectId> {
        let Record { id: uuid, kind, handle, .. } = record;
        let Place { parent, container, item, position } = place;
        let described = self.metadata_of(record)?;
        fields::require_registered(self.tx, described.fields())?;
        let name = if *kind == Kind::Site { name } else { name.or(described.first(TITLE)) };
        let sort_name = crate::objects::sort_name(record.kind, name)?;
        let last_modified = match &record.last_modified {
            Some(text) => instant(text)?,
            None => now(),
        };
        let metadata = described.to_document()?;

        if let Some(Known { id, .. }) = known {
            return self.tx.fetch_value(&sql!(
                "UPDATE objects
                 SET uuid = {uuid}, kind = {kind}, parent_id = {parent}, container_id = {container}, item_id = {item},
                     position = {position}, handle = {handle}, name = {name}, sort_name = {sort_name},
                     last_modified = {last_modified}, metadata = {metadata},
                     revision = revision + 1, imported_revision = revision + 1
                 WHERE id = {id}
                 RETURNING id"
            ));
        }
        // The number of a deleted object is not free: backups and harvesters know that object by it.
        // Nor is that of this very object while the trash has it, or a second deletion could not be kept.
        let number = Sql::value(record.number);
        self.tx.fetch_value(&sql!(
            "INSERT INTO objects (
                 id, uuid, kind, parent_id, container_id, item_id, position, handle, name, sort_name,
                 last_modified, metadata, imported_revision
             )
             VALUES (
                 (SELECT {} WHERE NOT EXISTS (SELECT 1 FROM changes WHERE object_id = {number} AND uuid <> {uuid})
                      AND NOT EXISTS (SELECT 1 FROM trashed_objects WHERE id = {number})
                      AND NOT EXISTS (SELECT 1 FROM trash_entries WHERE id = {number})),
                 {uuid}, {kind}, {parent}, {container}, {item}, {position}, {handle}, {name}, {sort_name},
                 {last_modified}, {metadata}, 1
             )
             RETURNING id",
            if_free(literal!("objects"), &number),
        ))
    }

    /// A policy for someone who is not here is left out.
    fn write_policy(&self, policy: &Policy, object: ObjectId) -> Result<()> {
        let Some(principal) = self.linked(Some(policy.principal), &[Kind::Group, Kind::Person])? else {
            return Ok(());
        };
        let Terms { name, description, policy_type, action, start_date, end_date } = &policy.terms;
        let start = start_date.as_deref().map(Day::parse).transpose()?;
        let end = end_date.as_deref().map(Day::parse).transpose()?;
        self.tx.execute(&sql!(
            "INSERT INTO policies
                 (id, object_id, principal_id, action, start_date, end_date, policy_type, name, description)
             VALUES ({}, {object}, {principal}, {action}, {start}, {end}, {policy_type}, {name}, {description})",
            if_free(literal!("policies"), policy.number),
        ))
    }

    fn write_condition(&self, condition: &Condition, object: ObjectId) -> Result<()> {
        let Condition { name, number, group, description, start_date, end_date } = condition;
        let group = self.linked(*group, &[Kind::Group])?;
        let start = start_date.as_deref().map(Day::parse).transpose()?;
        let end = end_date.as_deref().map(Day::parse).transpose()?;
        self.tx.execute(&sql!(
            "INSERT INTO access_conditions (id, object_id, group_id, name, description, start_date, end_date)
             VALUES ({}, {object}, {group}, {name}, {description}, {start}, {end})",
            if_free(literal!("access_conditions"), number),
        ))
    }

    fn write_usage(&self, usage: &Usage, object: ObjectId) -> Result<()> {
        let event = Event::from_name(&usage.event).ok_or_else(|| Error::not_found("event", &usage.event))?;
        let month = checked_month(&usage.month)?;
        let count = numbers::checked(usage.count)?;
        // A live site may have counted on since the record was read.
        let kept = if self.is_live_site() { sql!("max(usage.count, excluded.count)") } else { sql!("excluded.count") };
        self.tx.execute(&sql!(
            "INSERT INTO usage (object_id, event, month, count) VALUES ({object}, {event}, {month}, {count})
             ON CONFLICT (object_id, event, month) DO UPDATE SET count = {kept}"
        ))
    }
}

/// Brings a month to `YYYY-MM`.
fn checked_month(text: &str) -> Result<String> {
    let first_day = Day::parse(&format!("{text}-01"))?;
    Ok(first_day.to_string()[.."YYYY-MM".len()].to_owned())
}
