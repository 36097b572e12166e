//! Puts records together from their rows.

use std::collections::BTreeMap;

use model::{Kind, Metadata, Result, ids::ObjectId, records::Record};
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use super::{access, accounts, batch::Batch, containers, files, items};
use crate::{
    Db,
    access::{O, predicate::present},
};

/// An object in the sequence of changes. It may have been deleted.
#[derive(FromRow)]
pub struct Changed {
    /// `None` for a UUID that an import has replaced.
    pub object_id: Option<ObjectId>,
    #[row(rename = "object_id")]
    number: Option<i64>,
    uuid: Uuid,
    kind: Kind,
}

impl Changed {
    fn as_deleted(&self) -> Record {
        Record { is_deleted: true, number: self.number, ..Record::new(self.uuid, self.kind) }
    }
}

/// The record of each object in order, or one that says that it is deleted.
pub fn present_or_deleted(db: &Db, changed: &[Changed]) -> Result<Vec<Record>> {
    let ids: Vec<_> = changed.iter().filter_map(|object| object.object_id).collect();
    let mut found = records(db, &ids)?;
    let mut deleted = Batch { db, records: BTreeMap::new() };
    for object in changed {
        if let Some(id) = object.object_id
            && !found.contains_key(&id)
        {
            deleted.records.insert(id, object.as_deleted());
        }
    }
    items::add_all_offers(&mut deleted)?;
    found.append(&mut deleted.records);

    let mut in_order = Vec::new();
    for object in changed {
        let record = object.object_id.and_then(|id| found.remove(&id));
        in_order.push(record.unwrap_or_else(|| object.as_deleted()));
    }
    Ok(in_order)
}

#[derive(FromRow)]
struct ObjectRow {
    id: ObjectId,
    #[row(rename = "id")]
    number: i64,
    parent_id: Option<ObjectId>,
    /// For an item this is its collection's, even while it is a draft and has no parent.
    parent_uuid: Option<Uuid>,
    uuid: Uuid,
    kind: Kind,
    handle: Option<String>,
    last_modified: Option<String>,
    #[row(json)]
    metadata: Metadata,
}

/// A bundle, a file or a template, and the object whose record it goes into.
struct Part {
    id: ObjectId,
    holder: ObjectId,
}

/// The records of those objects that exist, by id, each with its parts inside it.
pub fn records(db: &Db, ids: &[ObjectId]) -> Result<BTreeMap<ObjectId, Record>> {
    let with_parts = sql!(
        "SELECT value AS id FROM {ids}
         UNION ALL
         SELECT id FROM objects
         WHERE parent_id IN (SELECT value FROM {ids}) AND kind IN ('bundle', 'bitstream', 'itemtemplate')
         UNION ALL
         SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id
         WHERE b.parent_id IN (SELECT value FROM {ids}) AND b.kind = 'bundle'",
        ids = sql::each_number(ids.iter().copied()),
    );
    let (mut batch, parts) = begin(db, with_parts)?;
    access::add_rules(&mut batch)?;
    accounts::add_members(&mut batch)?;

    // Files come first, so each bundle is whole when its item takes it. A part that was asked for stays by itself.
    let mut records = batch.records;
    for Part { id, holder } in parts {
        if records.contains_key(&holder)
            && let Some(part) = records.remove(&id)
            && let Some(holder) = records.get_mut(&holder)
        {
            holder.parts.push(part);
        }
    }
    Ok(records)
}

/// As [`records`], without the lists that have no limit: parts, policies, access conditions and members.
pub fn heads(db: &Db, ids: &[ObjectId]) -> Result<BTreeMap<ObjectId, Record>> {
    let (batch, _) = begin(db, sql!("SELECT value AS id FROM {}", sql::each_number(ids.iter().copied())))?;
    Ok(batch.records)
}

/// The heads of the objects whose `id` a query selects, and which of them are parts.
fn begin(db: &Db, chosen: Sql) -> Result<(Batch<'_>, Vec<Part>)> {
    let mut batch = Batch { db, records: BTreeMap::new() };
    let mut parts = Vec::new();
    for row in objects(db, chosen)? {
        let mut record = Record {
            number: Some(row.number),
            handle: row.handle,
            last_modified: row.last_modified,
            metadata: row.metadata,
            ..Record::new(row.uuid, row.kind)
        };
        if !matches!(row.kind, Kind::Bundle | Kind::Bitstream | Kind::Template) {
            record.parent = row.parent_uuid;
        } else if let Some(holder) = row.parent_id {
            parts.push(Part { id: row.id, holder });
        }
        batch.records.insert(row.id, record);
    }
    access::add(&mut batch)?;
    accounts::add(&mut batch)?;
    containers::add(&mut batch)?;
    items::add(&mut batch)?;
    files::add(&mut batch)?;
    Ok((batch, parts))
}

fn objects(db: &Db, chosen: Sql) -> Result<Vec<ObjectRow>> {
    db.fetch_all(&sql!(
        "SELECT o.id, o.parent_id, o.uuid, o.kind, o.handle, o.last_modified, o.metadata,
             (SELECT uuid FROM objects
              WHERE id = CASE o.kind WHEN 'item' THEN o.container_id ELSE o.parent_id END) AS parent_uuid
         FROM ({chosen}) chosen CROSS JOIN objects o ON o.id = chosen.id
         WHERE {}
         ORDER BY o.kind <> 'bitstream', o.position, o.id",
        present(O),
    ))
}
