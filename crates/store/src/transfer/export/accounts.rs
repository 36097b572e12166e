//! What the records of people and groups have.

use model::{
    Kind, Result,
    records::{Account, Group},
};
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use super::batch::Batch;
use crate::Db;

pub fn add(batch: &mut Batch) -> Result<()> {
    add_people(batch)?;
    add_groups(batch)
}

fn add_people(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        #[row(flatten)]
        account: crate::Account,
        password_hash: Option<String>,
    }

    let Some(people) = batch.ids_of(&[Kind::Person]) else { return Ok(()) };
    let query = sql!(
        "SELECT id AS record_id, email, netid, can_log_in, require_certificate, self_registered, last_active,
             password_hash
         FROM people WHERE id IN {people}"
    );
    batch.fill(&query, |record, Row { account, password_hash }| {
        record.account = Some(Account {
            email: account.email,
            netid: account.netid,
            can_log_in: account.can_log_in,
            require_certificate: account.require_certificate,
            self_registered: account.self_registered,
            last_active: account.last_active,
            password_hash,
        });
    })
}

fn add_groups(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        name: String,
        role: Option<String>,
    }

    let Some(groups) = batch.ids_of(&[Kind::Group]) else { return Ok(()) };
    let query = sql!("SELECT id AS record_id, name, role FROM groups WHERE id IN {groups}");
    batch.fill(&query, |record, Row { name, role }| record.group = Some(Group { role, ..Group::new(name) }))
}

pub fn add_members(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        member: Uuid,
    }

    let Some(groups) = batch.ids_of(&[Kind::Group]) else { return Ok(()) };
    let query = sql!(
        "SELECT m.group_id AS record_id, who.uuid AS member
         FROM members m CROSS JOIN objects who ON who.id = m.member_id
         WHERE m.group_id IN {groups}
         ORDER BY m.group_id, who.id"
    );
    batch.fill(&query, |record, Row { member }| {
        if let Some(group) = &mut record.group {
            group.members.push(member);
        }
    })
}

/// The UUIDs of the members whose ids a subquery selects.
pub fn uuids_of(db: &Db, ids: Sql) -> Result<Vec<Uuid>> {
    db.fetch_column(&sql!("SELECT uuid FROM objects WHERE id IN {ids} ORDER BY id"))
}
