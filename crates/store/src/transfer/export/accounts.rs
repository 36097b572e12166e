//! What the records of people and groups have.

use model::{
    Kind, Result,
    records::{Account, Group},
};
use sql::{FromRow, sql};
use uuid::Uuid;

use super::batch::Batch;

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
        member: Option<Uuid>,
    }

    let Some(groups) = batch.ids_of(&[Kind::Group]) else { return Ok(()) };
    let query = sql!(
        "SELECT g.id AS record_id, g.name, g.role, who.uuid AS member
         FROM groups g
         LEFT JOIN members m ON m.group_id = g.id
         LEFT JOIN objects who ON who.id = m.member_id
         WHERE g.id IN {groups}
         ORDER BY g.id, who.id"
    );
    batch.fill(&query, |record, Row { name, role, member }| {
        let group = record.group.get_or_insert(Group { name, role, members: Vec::new() });
        group.members.extend(member);
    })
}
