//! What records of every kind have: who may use the object, and how often it was used.

use model::{
    Action, Kind, Result,
    ids::ObjectId,
    policy::{PolicyType, Terms},
    records::{Condition, Copy, Policy, Record, Usage},
};
use sql::{FromRow, Sql, literal, sql};
use uuid::Uuid;

use super::batch::{Batch, uuid_of};
use crate::{Db, access::predicate::present};

/// Adds the policies and the access conditions, of which an object can have any number.
pub fn add_rules(batch: &mut Batch) -> Result<()> {
    let Some(objects) = batch.ids() else { return Ok(()) };
    add_policies(batch, sql!("p.object_id IN {objects}"))?;
    add_conditions(batch, sql!("c.object_id IN {objects}"))
}

/// Those of the object's policies whose ids a subquery selects.
pub fn policies_among(db: &Db, object: ObjectId, ids: Sql) -> Result<Vec<Policy>> {
    let mut batch = blank_batch(db, object);
    add_policies(&mut batch, sql!("p.id IN {ids}"))?;
    Ok(batch.records.into_values().flat_map(|record| record.policies).collect())
}

/// Those of the object's access conditions whose ids a subquery selects.
pub fn conditions_among(db: &Db, object: ObjectId, ids: Sql) -> Result<Vec<Condition>> {
    let mut batch = blank_batch(db, object);
    add_conditions(&mut batch, sql!("c.id IN {ids}"))?;
    Ok(batch.records.into_values().flat_map(|record| record.conditions).collect())
}

/// A batch that only gathers the entries of one object's lists.
fn blank_batch(db: &Db, object: ObjectId) -> Batch<'_> {
    Batch { db, records: [(object, Record::new(Uuid::nil(), Kind::Item))].into() }
}

pub fn add(batch: &mut Batch) -> Result<()> {
    let Some(objects) = batch.ids() else { return Ok(()) };
    add_copies(batch, &objects)?;
    add_usage(batch, &objects)
}

fn add_policies(batch: &mut Batch, is_chosen: Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        number: i64,
        principal: Uuid,
        name: Option<String>,
        description: Option<String>,
        policy_type: Option<PolicyType>,
        action: Action,
        start_date: Option<String>,
        end_date: Option<String>,
    }

    let query = sql!(
        "SELECT p.object_id AS record_id, p.id AS number, who.uuid AS principal,
             p.name, p.description, p.policy_type, p.action, p.start_date, p.end_date
         FROM policies p CROSS JOIN objects who ON who.id = p.principal_id
         WHERE {is_chosen} AND {}
         ORDER BY p.id",
        present(literal!("who")),
    );
    batch.fill(&query, |record, row: Row| {
        let Row { number, principal, name, description, policy_type, action, start_date, end_date } = row;
        let terms = Terms { name, description, policy_type, action, start_date, end_date };
        record.policies.push(Policy { number: Some(number), principal, terms });
    })
}

fn add_conditions(batch: &mut Batch, is_chosen: Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        number: i64,
        name: String,
        group_uuid: Option<Uuid>,
        description: Option<String>,
        start_date: Option<String>,
        end_date: Option<String>,
    }

    let query = sql!(
        "SELECT c.object_id AS record_id, c.id AS number, c.name, {} AS group_uuid,
             c.description, c.start_date, c.end_date
         FROM access_conditions c
         WHERE {is_chosen}
         ORDER BY c.id",
        uuid_of(literal!("c.group_id")),
    );
    batch.fill(&query, |record, row: Row| {
        record.conditions.push(Condition {
            number: Some(row.number),
            name: row.name,
            group: row.group_uuid,
            description: row.description,
            start_date: row.start_date,
            end_date: row.end_date,
        });
    })
}

fn add_copies(batch: &mut Batch, objects: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        keeps_readers: bool,
        original: Option<Uuid>,
    }

    let query = sql!(
        "SELECT c.id AS record_id, c.keeps_readers, {} AS original FROM version_copies c WHERE c.id IN {objects}",
        uuid_of(literal!("c.original_id")),
    );
    batch.fill(&query, |record, Row { keeps_readers, original }| record.copy = Some(Copy { keeps_readers, original }))
}

fn add_usage(batch: &mut Batch, objects: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        event: String,
        month: String,
        count: u64,
    }

    let query = sql!(
        "SELECT object_id AS record_id, event, month, count FROM usage
         WHERE object_id IN {objects}
         ORDER BY object_id, event, month"
    );
    batch.fill(&query, |record, Row { event, month, count }| record.usage.push(Usage { event, month, count }))
}
