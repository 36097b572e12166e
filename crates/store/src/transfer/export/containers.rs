//! The further containers that an object is in, and the harvests of collections.

use model::{Kind, Result, records::Harvest};
use sql::{FromRow, literal, sql};
use uuid::Uuid;

use super::batch::{Batch, uuid_of};

pub fn add(batch: &mut Batch) -> Result<()> {
    add_further_containers(batch)?;
    add_harvests(batch)
}

fn add_further_containers(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        holder: Uuid,
    }

    let Some(objects) = batch.ids_of(&[Kind::Community, Kind::Collection, Kind::Item]) else { return Ok(()) };
    let query = sql!(
        "SELECT * FROM (
             SELECT t.descendant_id AS record_id, {community} AS holder
             FROM container_tree t CROSS JOIN objects o ON o.id = t.descendant_id
             WHERE t.descendant_id IN {objects} AND t.depth = 1 AND t.ancestor_id <> o.parent_id
             UNION ALL
             SELECT m.item_id, {collection} FROM mappings m WHERE m.item_id IN {objects}
         ) places
         WHERE holder IS NOT NULL
         ORDER BY holder",
        community = uuid_of(literal!("t.ancestor_id")),
        collection = uuid_of(literal!("m.collection_id")),
    );
    batch.fill(&query, |record, Row { holder }| record.also_in.push(holder))
}

fn add_harvests(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        harvest_type: String,
        source: String,
        format: String,
        set_id: Option<String>,
        has_failed: bool,
        message: Option<String>,
        started_at: Option<String>,
        harvested_at: Option<String>,
        since: Option<String>,
    }

    let Some(collections) = batch.ids_of(&[Kind::Collection]) else { return Ok(()) };
    let query = sql!(
        "SELECT collection_id AS record_id, harvest_type, source, format, set_id, has_failed, message,
             started_at, harvested_at, since
         FROM harvests WHERE collection_id IN {collections}"
    );
    batch.fill(&query, |record, row: Row| {
        record.harvest = Some(Box::new(Harvest {
            harvest_type: row.harvest_type,
            source: row.source,
            format: row.format,
            set: row.set_id,
            has_failed: row.has_failed,
            message: row.message,
            started_at: row.started_at,
            harvested_at: row.harvested_at,
            since: row.since,
        }));
    })
}
