//! What records of every kind have.

use model::{
    Error, Kind, Result,
    metadata::TITLE,
    policy::{self, Terms},
    records::Record,
    text,
};
use platform::params;

use super::{Known, Writer};
use crate::{
    db::clock::instant,
    now,
    objects::handles,
    operations::usage::Event,
    registry::fields,
    transfer::numbers::{self, if_free},
};

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub parent: Option<i64>,
    pub container: Option<i64>,
    pub item: Option<i64>,
    pub position: i64,
}

impl Writer<'_> {
    pub(super) fn object(
        &self,
        record: &Record,
        known: Option<Known>,
        place: Place,
        name: Option<&str>,
    ) -> Result<i64> {
        let tx = self.tx;
        fields::require_registered(tx, record.metadata.fields())?;
        if let Some(handle) = &record.handle {
            handles::pass(tx, handle)?;
            if let Some((kind, holder)) = handles::resolve(tx, handle)?.filter(|(_, holder)| *holder != record.id) {
                return Err(Error::unprocessable(format!("Here, the handle {handle} belongs to the {kind} {holder}")));
            }
        }
        let sql = match known {
            Some(_) => "UPDATE objects SET uuid = ?2, kind = ?3, parent_id = ?4, container_id = ?5, item_id = ?6, position = ?7, handle = ?8, name = ?9, \
                 sort_name = ?10, last_modified = ?11, metadata = ?12, revision = revision + 1, imported_revision = revision + 1 WHERE id = ?1 RETURNING id"
                .into(),
            None => format!(
                "INSERT INTO objects (id, uuid, kind, parent_id, container_id, item_id, position, handle, name, sort_name, last_modified, metadata, \
                 imported_revision) VALUES ((SELECT {} WHERE NOT EXISTS (SELECT 1 FROM changes WHERE object_id = ?1 AND uuid <> ?2)), \
                 ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, 1) RETURNING id",
                if_free("objects")
            ),
        };
        let name = name.or(record.metadata.first(TITLE).filter(|_| record.kind != Kind::Site));
        let id = tx.value(
            &sql,
            params![
                known.map(|known| known.id).or(record.number),
                record.id,
                record.kind.as_str(),
                place.parent,
                place.container,
                place.item,
                place.position,
                record.handle,
                name,
                text::sort_key(name.unwrap_or_default()),
                record.last_modified.as_deref().map_or_else(|| Ok(now()), instant)?,
                record.metadata.to_document()?,
            ],
        )?;
        tx.changed(id);
        if known.is_some() {
            for table in ["policies", "access_conditions"] {
                tx.old_execute(&format!("DELETE FROM {table} WHERE object_id = ?1"), params![id])?;
            }
            tx.old_execute("DELETE FROM version_copies WHERE id = ?1", params![id])?;
        }
        self.access(record, id)?;
        self.usage(record, id).map(|()| id)
    }

    fn access(&self, record: &Record, id: i64) -> Result<()> {
        let day = |day: &Option<String>| day.as_deref().map(policy::day).transpose();
        for policy in &record.policies {
            let Some(principal) = self.linked(Some(policy.principal), &[Kind::Group, Kind::Person])? else { continue };
            let Terms { name, description, policy_type, action, start_date, end_date } = &policy.terms;
            let sql = format!(
                "INSERT INTO policies (id, object_id, principal_id, action, start_date, end_date, policy_type, name, description) \
                 VALUES ({}, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
                if_free("policies")
            );
            let (start, end, kind) = (day(start_date)?, day(end_date)?, policy_type.map(|kind| kind.as_str()));
            self.tx.old_execute(
                &sql,
                params![policy.number, id, principal, action.as_str(), start, end, kind, name, description],
            )?;
        }
        for condition in &record.conditions {
            let sql = format!(
                "INSERT INTO access_conditions (id, object_id, group_id, name, description, start_date, end_date) VALUES ({}, ?2, ?3, ?4, ?5, ?6, ?7)",
                if_free("access_conditions")
            );
            let (group, start, end) =
                (self.linked(condition.group, &[Kind::Group])?, day(&condition.start_date)?, day(&condition.end_date)?);
            self.tx.old_execute(
                &sql,
                params![condition.number, id, group, condition.name, condition.description, start, end],
            )?;
        }
        let Some(copy) = &record.copy else { return Ok(()) };
        let sql = "INSERT INTO version_copies (id, original_id, keeps_readers) VALUES (?1, ?2, ?3)";
        self.tx.old_execute(sql, params![id, self.linked(copy.original, &[record.kind])?, copy.keeps_readers])
    }

    fn usage(&self, record: &Record, id: i64) -> Result<()> {
        for usage in &record.usage {
            let event = Event::from_name(&usage.event).ok_or_else(|| Error::not_found("event", &usage.event))?;
            let month = policy::day(&format!("{}-01", usage.month))?;
            self.tx.old_execute(
                "INSERT INTO usage (object_id, event, month, count) VALUES (?1, ?2, ?3, ?4) ON CONFLICT (object_id, event, month) DO UPDATE SET count = ?4",
                params![id, event.as_str(), &month[..7], numbers::checked(usage.count.try_into().unwrap_or(-1))?],
            )?;
        }
        Ok(())
    }
}
