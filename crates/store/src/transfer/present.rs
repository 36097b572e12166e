//! What an import asks about the objects that are here now.

use std::{collections::BTreeMap, rc::Rc};

use model::{Error, Kind, Result, ids::ObjectId, records::Presence};
use serde_json::json;
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use super::export::{self, Document, Page, weights};
use crate::{
    Db, SiteAdmin,
    access::{O, predicate::present},
    objects::{self, Identified},
};

/// Says of each of these objects whether it is here. `source` names the restore that asks.
pub fn presence(db: &Db, _: SiteAdmin, source: &str, uuids: &[Uuid]) -> Result<BTreeMap<Uuid, Presence>> {
    #[derive(FromRow)]
    struct Row {
        id: ObjectId,
        uuid: Uuid,
        is_present: bool,
        is_incomplete: bool,
    }

    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT o.id, o.uuid, {} AS is_present,
             EXISTS (SELECT 1 FROM origins WHERE object_id = o.id AND digest = '') AS is_incomplete
         FROM {} s CROSS JOIN objects o ON o.uuid = s.value",
        present(O),
        sql::each_text(uuids),
    ))?;
    let erased: Vec<Uuid> = db.fetch_column(&sql!(
        "SELECT e.object FROM {} s CROSS JOIN audit_entries e ON e.object = s.value WHERE e.action = 'erase'",
        sql::each_text(uuids),
    ))?;
    let mut found: BTreeMap<_, _> = erased.into_iter().map(|uuid| (uuid, Presence::Erased)).collect();
    for Row { id, uuid, is_present, is_incomplete } in rows {
        let presence = if !is_present {
            Presence::Leaving
        } else if is_incomplete && is_unfinished(db, id, source)? {
            Presence::Unfinished
        } else {
            Presence::Present
        };
        found.insert(uuid, presence);
    }
    Ok(found)
}

/// The record of a person, a group, a container or an item, as a `Current`.
pub fn current(db: Db, _: SiteAdmin, uuid: Uuid) -> Result<Document> {
    let (stamp, page) = db.snapshot(|| {
        let has_a_record = |kind| !matches!(kind, Kind::Site | Kind::Bundle | Kind::Bitstream | Kind::Template);
        let found = objects::identify(&db, uuid)?.filter(|found| has_a_record(found.kind));
        let Identified { id, .. } = found.ok_or_else(|| Error::not_found("record", uuid))?;
        let page = if weights::is_large(weights::of_object(&db, id)?) {
            Page { records: Vec::new(), large: vec![id] }
        } else {
            Page { records: export::records(&db, &[id])?.into_values().collect(), large: Vec::new() }
        };
        Ok((stamp(&db, id)?, page))
    })?;
    page.into_document(Rc::new(db), move |_| Ok(json!({"stamp": stamp})))
}

/// A text that is another once the object or one of its parts has changed. A view or a download is no change.
pub(super) fn stamp(db: &Db, id: ObjectId) -> Result<String> {
    let revisions: i64 =
        db.fetch_value(&sql!("SELECT coalesce(sum(revision), 0) FROM objects WHERE id IN ({})", with_parts(id)))?;
    // The weight tells of what goes with another object, as a policy does with its group.
    Ok(format!("{revisions}-{}", weights::of_object(db, id)?))
}

/// Whether the source brought the object without some of its links, and nobody has changed it since.
pub(super) fn is_unfinished(db: &Db, id: ObjectId, source: &str) -> Result<bool> {
    let is_incomplete =
        db.has_rows(&sql!("SELECT 1 FROM origins WHERE object_id = {id} AND source = {source} AND digest = ''"))?;
    Ok(is_incomplete && !has_changed_since_import(db, id)?)
}

pub(super) fn has_changed_since_import(db: &Db, id: ObjectId) -> Result<bool> {
    db.has_rows(&sql!(
        "SELECT 1 FROM objects WHERE id IN ({}) AND revision <> imported_revision LIMIT 1",
        with_parts(id),
    ))
}

/// A query for the ids of the object's bundles, files, logo and template.
pub(super) fn parts_of(holder: ObjectId) -> Sql {
    sql!(
        "SELECT id FROM objects WHERE parent_id = {holder} AND kind IN ('bundle', 'bitstream', 'itemtemplate')
         UNION ALL
         SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id
         WHERE b.parent_id = {holder} AND b.kind = 'bundle'"
    )
}

/// A query for the ids of the object and of its parts.
pub(super) fn with_parts(holder: ObjectId) -> Sql {
    sql!("SELECT {holder} UNION ALL {}", parts_of(holder))
}
