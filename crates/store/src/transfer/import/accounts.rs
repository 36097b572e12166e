//! People and groups. Whoever imports keeps their login and their rights, or the import could not go on.

use model::{Error, Kind, Result, records::Record, text};
use platform::params;

use super::{Known, Writer, lacks, object::Place};
use crate::{ADMINISTRATORS, ANONYMOUS, accounts::groups, db::clock::instant};

impl Writer<'_> {
    pub(super) fn person(&self, record: &Record, known: Option<Known>) -> Result<i64> {
        let account = record.account.as_ref().ok_or_else(|| lacks(record, "account"))?;
        let email = text::name("email address", Some(&account.email))?.to_lowercase();
        let id = self.object(record, known, Place::default(), Some(&email))?;
        let sql = "SELECT 1 FROM people WHERE (email = ?2 OR netid = ?3) AND id <> ?1";
        if self.tx.any(sql, params![id, email, account.netid])? {
            return Err(Error::unprocessable("Another person here has this email address or netid"));
        }
        let login = match Some(id) == self.import.actor.id() {
            true => "",
            false => {
                ", email = ?2, can_log_in = ?4, require_certificate = ?5, password_hash = coalesce(?8, people.password_hash), \
                 session_key = CASE WHEN coalesce(?8, people.password_hash) = people.password_hash THEN people.session_key END"
            }
        };
        let sql = format!(
            "INSERT INTO people (id, email, netid, can_log_in, require_certificate, self_registered, last_active, password_hash) \
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) ON CONFLICT (id) DO UPDATE SET netid = ?3, self_registered = ?6, last_active = ?7 {login}"
        );
        let last_active = account.last_active.as_deref().map(instant).transpose()?;
        self.tx.old_execute(
            &sql,
            params![
                id,
                email,
                account.netid,
                account.can_log_in,
                account.require_certificate,
                account.self_registered,
                last_active,
                account.password_hash
            ],
        )?;
        Ok(id)
    }

    /// Members that were made here stay.
    pub(super) fn group(&self, record: &Record, known: Option<Known>) -> Result<i64> {
        let group = record.group.as_ref().ok_or_else(|| lacks(record, "group"))?;
        let name = text::name("name of a group", Some(&group.name))?;
        groups::require_unused(self.tx, name, known.map(|known| known.id))?;
        let is_permanent = known.is_some_and(|known| [ANONYMOUS, ADMINISTRATORS].contains(&known.id));
        let parent = self.linked(record.parent.filter(|_| !is_permanent), &[Kind::Community, Kind::Collection])?;
        let id = self.object(record, known, Place { parent, container: parent, ..Place::default() }, Some(name))?;
        self.tx.old_execute(
            "INSERT INTO groups (id, name, permanent, role) VALUES (?1, ?2, 0, ?3) ON CONFLICT (id) DO UPDATE SET name = ?2, role = ?3",
            params![id, name, group.role.as_ref().filter(|_| parent.is_some())],
        )?;
        let sql = "DELETE FROM members WHERE group_id = ?1 AND (SELECT imported_revision FROM objects WHERE id = member_id) IS NOT NULL";
        self.tx.old_execute(sql, params![id])?;
        let members = group.members.iter().map(|member| self.linked(Some(*member), &[Kind::Person, Kind::Group]));
        let members: Vec<i64> = members.filter_map(Result::transpose).collect::<Result<_>>()?;
        groups::require_admissible(self.tx, self.import.actor, id, &members)?;
        self.tx.old_execute(
            "INSERT INTO members (group_id, member_kind, member_id) SELECT ?1, o.kind, o.id FROM json_each(?2) s \
             CROSS JOIN objects o ON o.id = s.value WHERE TRUE ON CONFLICT DO NOTHING",
            params![id, serde_json::to_string(&members)?],
        )?;
        self.keep_actor_in_charge().map(|()| id)
    }

    pub(super) fn keep_actor_in_charge(&self) -> Result<()> {
        let sql = "WITH RECURSIVE mine (id) AS (SELECT ?1 UNION SELECT m.group_id FROM members m JOIN mine ON m.member_id = mine.id) \
                   SELECT 1 FROM mine WHERE id = ?2";
        if self.tx.any(sql, params![self.import.actor.id(), ADMINISTRATORS])? {
            return Ok(());
        }
        self.tx.changed(ADMINISTRATORS);
        groups::insert_members(self.tx, ADMINISTRATORS, Kind::Person, self.import.actor.id().as_slice())
    }
}
