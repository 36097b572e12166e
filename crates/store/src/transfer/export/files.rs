//! What the records of bundles and files have.

use model::{
    Kind, Result,
    records::{Content, File, FormatName},
};
use sql::{FromRow, literal, sql};
use uuid::Uuid;

use super::batch::{Batch, uuid_of};

pub fn add(batch: &mut Batch) -> Result<()> {
    add_bundles(batch)?;
    add_files(batch)
}

fn add_bundles(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        is_automatic: bool,
    }

    let Some(bundles) = batch.ids_of(&[Kind::Bundle]) else { return Ok(()) };
    let query = sql!("SELECT id AS record_id, is_automatic FROM bundles WHERE id IN {bundles}");
    batch.fill(&query, |record, Row { is_automatic }| record.is_automatic = is_automatic)
}

fn add_files(batch: &mut Batch) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        content_id: Uuid,
        size: u64,
        md5: String,
        format_id: i64,
        sequence_id: Option<i64>,
        is_primary: bool,
        is_harvested: bool,
        source: Option<Uuid>,
    }

    let Some(files) = batch.ids_of(&[Kind::Bitstream]) else { return Ok(()) };
    let query = sql!(
        "SELECT d.id AS record_id, coalesce(b.content_id, b.key) AS content_id, b.size, b.md5,
             d.format_id, d.sequence_id,
             EXISTS (SELECT 1 FROM bundles WHERE primary_bitstream_id = d.id) AS is_primary,
             EXISTS (SELECT 1 FROM harvested_files WHERE id = d.id) AS is_harvested,
             {} AS source
         FROM bitstreams d CROSS JOIN blobs b ON b.id = d.blob_id CROSS JOIN objects o ON o.id = d.id
         WHERE d.id IN {files}",
        uuid_of(literal!("o.source_id")),
    );
    batch.fill(&query, |record, row: Row| {
        record.file = Some(File {
            content: Content { id: row.content_id, size: row.size, md5: row.md5 },
            format: FormatName::Number(row.format_id),
            sequence: row.sequence_id,
            is_primary: row.is_primary,
            is_harvested: row.is_harvested,
            source: row.source,
        });
    })
}
