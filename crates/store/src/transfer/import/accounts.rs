//! People and groups. Whoever imports keeps their login and their rights, or the import could not go on.

use model::{
    Error, Kind, Result,
    ids::ObjectId,
    records::{Account, Group, List, Record},
    text,
};
use sql::{Literal, literal, sql};

use super::writer::{Known, Place, Writer, lacks};
use crate::{ADMINISTRATORS, ANONYMOUS, accounts::groups, db::clock::instant, objects::public_groups};

/// A record with no password leaves the one that is here. A new password ends the person's sessions.
const REPLACE_LOGIN: Literal = literal!(
    ", email = excluded.email, can_log_in = excluded.can_log_in, require_certificate = excluded.require_certificate,
     password_hash = coalesce(excluded.password_hash, people.password_hash),
     session_key = CASE WHEN coalesce(excluded.password_hash, people.password_hash) = people.password_hash
         THEN people.session_key END"
);

impl Writer<'_> {
    pub fn write_person(&self, record: &Record, known: Option<Known>) -> Result<ObjectId> {
        let account = record.account.as_ref().ok_or_else(|| lacks(record, "account"))?;
        let Account { netid, can_log_in, require_certificate, self_registered, password_hash, .. } = account;
        let email = text::name("email address", Some(&account.email))?.to_lowercase();
        let id = self.write_object(record, known, Place::default(), Some(&email))?;
        if self.tx.has_rows(&sql!("SELECT 1 FROM people WHERE (email = {email} OR netid = {netid}) AND id <> {id}"))? {
            return Err(Error::unprocessable("Another person here has this email address or netid"));
        }
        let last_active = account.last_active.as_deref().map(instant).transpose()?;
        let login = if Some(id) == self.import.actor.id() { literal!("") } else { REPLACE_LOGIN };
        self.tx.execute(&sql!(
            "INSERT INTO people
                 (id, email, netid, can_log_in, require_certificate, self_registered, last_active, password_hash)
             VALUES (
                 {id}, {email}, {netid}, {can_log_in}, {require_certificate}, {self_registered}, {last_active},
                 {password_hash}
             )
             ON CONFLICT (id) DO UPDATE
             SET netid = {netid}, self_registered = {self_registered}, last_active = {last_active} {login}"
        ))?;
        Ok(id)
    }

    pub fn write_group(&self, record: &Record, known: Option<Known>) -> Result<ObjectId> {
        let group = record.group.as_ref().ok_or_else(|| lacks(record, "group"))?;
        let name = text::name("name of a group", Some(&group.name))?;
        let owner = known.map(|known| known.id);
        // On a live site another group may have taken the name, and with it the role.
        let is_displaced = self.is_live_site()
            && self.tx.has_rows(&sql!("SELECT 1 FROM groups WHERE name = {name} AND id IS DISTINCT FROM {owner}"))?;
        let other_name = is_displaced.then(|| group.name_when_displaced(record.id));
        let name = other_name.as_deref().unwrap_or(name);
        groups::require_unused(self.tx, name, owner)?;
        let is_permanent = known.is_some_and(|known| [ANONYMOUS, ADMINISTRATORS].contains(&known.id));
        let parent = if is_permanent || is_displaced {
            None
        } else {
            self.linked(record.parent, &[Kind::Community, Kind::Collection])?
        };
        // A role is always one in a container.
        let role = if parent.is_some() { group.role.as_deref() } else { None };
        let place = Place { parent, container: parent, ..Place::default() };
        let id = self.write_object(record, known, place, Some(name))?;
        self.tx.execute(&sql!(
            "INSERT INTO groups (id, name, permanent, role) VALUES ({id}, {name}, 0, {role})
             ON CONFLICT (id) DO UPDATE SET name = {name}, role = {role}"
        ))?;
        public_groups::refresh_around(self.tx, || self.replace_members(record, group, id))?;
        self.keep_actor_in_charge()?;
        Ok(id)
    }

    /// Members that were made here stay, unless the record was made from the live site's own.
    fn replace_members(&self, record: &Record, details: &Group, group: ObjectId) -> Result<()> {
        let mut members = Vec::new();
        self.each(record, List::Members, &details.members, |uuid| {
            members.extend(self.linked(Some(*uuid), &[Kind::Person, Kind::Group])?);
            Ok(())
        })?;
        self.tx.execute(&sql!(
            "DELETE FROM members
             WHERE group_id = {group} AND member_id NOT IN (SELECT value FROM {})
                 AND ({} = 1 OR (SELECT imported_revision FROM objects WHERE id = member_id) IS NOT NULL)",
            sql::each_number(members.iter().copied()),
            self.is_live_site(),
        ))?;
        groups::require_admissible(self.tx, self.import.actor, group, &members)?;
        self.tx.execute(&sql!(
            "INSERT INTO members (group_id, member_kind, member_id)
             SELECT {group}, o.kind, o.id FROM {} s CROSS JOIN objects o ON o.id = s.value WHERE TRUE
             ON CONFLICT DO NOTHING",
            sql::each_number(members),
        ))
    }

    /// Puts the actor among the site's administrators, if the import has taken them out.
    pub fn keep_actor_in_charge(&self) -> Result<()> {
        let actor = self.import.actor.id();
        let is_administrator = self.tx.has_rows(&sql!(
            "WITH RECURSIVE mine (id) AS (
                 SELECT {actor} UNION SELECT m.group_id FROM members m JOIN mine ON m.member_id = mine.id
             )
             SELECT 1 FROM mine WHERE id = {ADMINISTRATORS}"
        ))?;
        if is_administrator {
            return Ok(());
        }
        self.tx.changed(ADMINISTRATORS);
        groups::insert_members(self.tx, ADMINISTRATORS, Kind::Person, actor.as_slice())
    }
}
