//! What the records of items have: a state, a task, a version, a DOI, relationships and a past in OAI-PMH.

use model::{
    Kind, Result,
    kind::ItemState,
    records::{Doi, End, Harvested, Item, Task, Version},
};
use sql::{FromRow, FromSql, Literal, Sql, Value, literal, sql};
use uuid::Uuid;

use super::batch::{Batch, uuid_of};
use crate::{db::fragments::boolean, entities::relationships::ENDS};

pub fn add(batch: &mut Batch) -> Result<()> {
    let Some(items) = batch.ids_of(&[Kind::Item]) else { return Ok(()) };
    add_states(batch, &items)?;
    add_harvested(batch, &items)?;
    add_versions(batch, &items)?;
    add_dois(batch, &items)?;
    add_relationships(batch, &items)?;
    add_offers(batch, &items, sql!("(r.is_live = 0 OR r.all_places IS NOT NULL)"))
}

/// For deleted items. OAI-PMH offers none of them any more, even if its own row does not say so yet.
pub fn add_all_offers(batch: &mut Batch) -> Result<()> {
    let Some(items) = batch.ids_of(&[Kind::Item]) else { return Ok(()) };
    add_offers(batch, &items, boolean(true))
}

fn add_states(batch: &mut Batch, items: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        state: ItemState,
        discoverable: bool,
        is_superseded: bool,
        submitter: Option<Uuid>,
        last_sequence: i64,
        submission: Option<i64>,
        task: Option<i64>,
        step: Option<String>,
        task_group: Option<Uuid>,
        task_owner: Option<Uuid>,
    }

    let query = sql!(
        "SELECT d.id AS record_id, d.state, d.discoverable, d.is_superseded, {submitter} AS submitter, d.last_sequence,
             s.id AS submission, t.id AS task, t.step, {group} AS task_group, {owner} AS task_owner
         FROM items d
         LEFT JOIN submissions s ON s.item_id = d.id
         LEFT JOIN tasks t ON t.submission_id = s.id
         WHERE d.id IN {items}",
        submitter = uuid_of(literal!("d.submitter_id")),
        group = uuid_of(literal!("t.group_id")),
        owner = uuid_of(literal!("t.owner_id")),
    );
    batch.fill(&query, |record, row: Row| {
        let task = match (row.task, row.step, row.task_group) {
            (Some(number), Some(step), Some(group)) => Some(Task { number, step, group, owner: row.task_owner }),
            _ => None,
        };
        record.item = Some(Box::new(Item {
            is_superseded: row.is_superseded,
            submitter: row.submitter,
            last_sequence: row.last_sequence,
            submission: row.submission,
            task,
            ..Item::new(row.state, row.discoverable)
        }));
    })
}

fn add_harvested(batch: &mut Batch, items: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        collection: Option<Uuid>,
        identifier: String,
        digest: String,
        needs_files: bool,
    }

    let query = sql!(
        "SELECT h.id AS record_id, {} AS collection, h.identifier, h.digest, h.needs_files
         FROM harvested_items h WHERE h.id IN {items}",
        uuid_of(literal!("h.collection_id")),
    );
    batch.fill_items(&query, |item, Row { collection, identifier, digest, needs_files }| {
        item.harvested = collection.map(|collection| Harvested { collection, identifier, digest, needs_files });
    })
}

fn add_versions(batch: &mut Batch, items: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        id: i64,
        history: i64,
        handle: String,
        number: i64,
        created: String,
        last_number: i64,
        summary: Option<String>,
        last_relationship: i64,
    }

    let query = sql!(
        "SELECT v.item_id AS record_id, v.id, h.id AS history, h.handle, v.number, v.created, h.last_number,
             v.summary, v.last_relationship
         FROM versions v CROSS JOIN version_histories h ON h.id = v.history_id
         WHERE v.item_id IN {items}"
    );
    batch.fill_items(&query, |item, row: Row| {
        item.version = Some(Version {
            number: row.id,
            history: row.history,
            history_handle: row.handle,
            version: row.number,
            created: row.created,
            last_version: row.last_number,
            summary: row.summary,
            last_relationship: row.last_relationship,
        });
    })
}

/// The columns of [`DoiRow`], from `dois d`.
pub const DOI_COLUMNS: Literal =
    literal!("d.doi, d.is_registered, d.sent_revision = d.revision AS is_sent, d.sent_digest");

#[derive(FromRow)]
pub struct DoiRow {
    doi: String,
    is_registered: bool,
    is_sent: bool,
    sent_digest: Option<String>,
}

impl From<DoiRow> for Doi {
    fn from(DoiRow { doi, is_registered, is_sent, sent_digest }: DoiRow) -> Self {
        Self { name: doi, is_registered, is_sent, sent_digest }
    }
}

fn add_dois(batch: &mut Batch, items: &Sql) -> Result<()> {
    let query = sql!("SELECT d.item_id AS record_id, {DOI_COLUMNS} FROM dois d WHERE d.item_id IN {items}");
    batch.fill_items(&query, |item, row: DoiRow| item.doi = Some(row.into()))
}

/// A relationship's place, in the range that a record has for it.
struct Place(u32);

impl FromSql for Place {
    fn from_sql(value: Value) -> Option<Self> {
        u32::try_from(i64::from_sql(value)?).ok().map(Self)
    }
}

fn add_relationships(batch: &mut Batch, items: &Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        number: i64,
        label: String,
        is_left: bool,
        other_uuid: Uuid,
        place: Place,
        is_shown: bool,
        type_id: i64,
        other_name: Option<String>,
    }

    let query = sql!(
        "SELECT e.item_id AS record_id, r.id AS number, e.label, e.is_left, other.uuid AS other_uuid, e.place,
             e.is_shown, r.type_id, e.other_name
         FROM {ENDS}
         CROSS JOIN relationships r ON r.id = e.relationship_id
         CROSS JOIN objects other ON other.id = twin.item_id
         WHERE e.item_id IN {items}
         ORDER BY e.item_id, e.label, e.place, r.id"
    );
    batch.fill_items(&query, |item, row: Row| {
        item.relationships.push(End {
            number: row.number,
            label: row.label,
            is_left: row.is_left,
            other: row.other_uuid,
            place: row.place.0,
            is_shown: row.is_shown,
            type_id: Some(row.type_id),
            types: None,
            other_name: row.other_name,
            twin: None,
        });
    })
}

/// Adds the collections in which OAI-PMH has offered each item whose row `r` of `oai_records` meets the condition.
fn add_offers(batch: &mut Batch, items: &Sql, condition: Sql) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        handle: Option<String>,
        collection: Option<Uuid>,
    }

    let query = sql!(
        "SELECT r.id AS record_id, r.handle, {} AS collection
         FROM oai_records r, {} s
         WHERE r.id IN {items} AND {condition}",
        uuid_of(literal!("s.value")),
        sql::each_number_in(literal!("coalesce(r.all_places, r.places)")),
    );
    batch.fill(&query, |record, Row { handle, collection }| {
        record.handle = handle;
        record.was_offered_in.get_or_insert_default().extend(collection);
    })
}
