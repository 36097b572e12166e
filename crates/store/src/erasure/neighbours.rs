//! Takes erased objects out of the records of those that held them, or were related to them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Context;
use model::{Kind, Metadata, Result, audit::Change, config::entities::Entities, ids::ObjectId};
use serde_json::Value;
use sql::{FromRow, sql};

use super::{targets, traces::Traces};
use crate::{
    Tx, audit,
    settings::config,
    trash::copies::{self, Copy},
};

/// What the trash and the audit trail know of one erased object.
#[derive(Default)]
struct Known {
    traces: Traces,
    /// The UUIDs of the objects whose records may tell of it.
    neighbours: BTreeSet<String>,
    titles: BTreeSet<String>,
}

/// Call it while the objects with these UUIDs are still in the trash and in the audit trail.
pub(super) fn clean(tx: &Tx, erased: &[String]) -> Result<()> {
    let mut by_neighbour = BTreeMap::<String, Traces>::new();
    for uuid in erased {
        let Known { traces, neighbours, titles } = Known::about(tx, uuid)?;
        forget_mail(tx, uuid, &titles)?;
        for neighbour in neighbours {
            by_neighbour.entry(neighbour).or_default().add(&traces);
        }
    }
    for (neighbour, traces) in &by_neighbour {
        clean_metadata(tx, neighbour, traces)?;
    }
    // Those edits have entries of their own, which hold the values that went.
    tx.settle()?;
    audit::write_entries(tx)?;
    for (neighbour, traces) in &by_neighbour {
        audit::rewrite(tx, neighbour, &traces.needles(), |changes| traces.remove_from_changes(changes))?;
        let thumbnails: Vec<_> = traces.file_names.iter().map(|name| format!("{name}.jpg")).collect();
        audit::forget_thumbnails(tx, neighbour, &thumbnails)?;
    }
    Ok(())
}

impl Known {
    fn about(tx: &Tx, uuid: &str) -> Result<Self> {
        let mut known = Self::default();
        known.traces.identifiers.insert(uuid.into());
        known.read_trash(tx, uuid)?;
        known.read_links(tx, uuid)?;
        audit::for_each_entry(tx, uuid, |entry| {
            known.neighbours.extend(entry.holder.map(|holder| holder.to_string()));
            for change in &entry.changes {
                known.read_change(entry.object_type, change);
            }
        })?;
        Ok(known)
    }

    fn add_name(&mut self, kind: Kind, name: &str) {
        match kind {
            Kind::Bitstream => self.traces.file_names.insert(name.into()),
            _ => self.titles.insert(name.into()),
        };
    }

    fn read_trash(&mut self, tx: &Tx, uuid: &str) -> Result<()> {
        #[derive(FromRow)]
        struct Row {
            kind: Kind,
            name: Option<String>,
            parent_uuid: Option<String>,
            md5: Option<String>,
            #[row(json)]
            metadata: Metadata,
        }

        for Row { kind, name, parent_uuid, md5, metadata } in tx.fetch_all(&sql!(
            "SELECT t.kind, t.name, t.parent_uuid, b.md5, t.metadata
             FROM trashed_objects t LEFT JOIN blobs b ON b.id = t.blob_id
             WHERE t.uuid = {uuid}"
        ))? {
            self.add_name(kind, name.as_deref().unwrap_or_default());
            self.traces.identifiers.extend(md5);
            if kind == Kind::Bitstream {
                self.neighbours.extend(parent_uuid);
                self.neighbours.extend(targets::item_of(tx, uuid.parse()?)?);
            } else if kind == Kind::Item {
                for (_, rule) in config::load::<Entities>()?.rules().filter(|(_, rule)| rule.via.is_empty()) {
                    let texts = rule.values(uuid, &metadata);
                    self.traces.lent.extend(texts.into_iter().map(|text| (rule.field.clone(), text)));
                }
            }
        }
        Ok(())
    }

    /// The relationships that went with it, and the copies that its deletion left.
    fn read_links(&mut self, tx: &Tx, uuid: &str) -> Result<()> {
        #[derive(FromRow)]
        struct Row {
            kind: String,
            neighbour: String,
            content: String,
        }

        for Row { kind, neighbour, content } in tx.fetch_all(&sql!(
            "SELECT kind, subject AS neighbour, content FROM trashed_rows
             WHERE stage > 0 AND other = {uuid} AND kind IN ('relationships', 'copied_values')
             UNION ALL
             SELECT kind, other, content FROM trashed_rows
             WHERE stage > 0 AND subject = {uuid} AND kind = 'relationships'"
        ))? {
            self.neighbours.insert(neighbour);
            if kind == "relationships" {
                let columns: Value = serde_json::from_str(&content).context("reading a relationship in the trash")?;
                self.traces.relationships.extend(columns[0].as_i64());
            } else {
                self.traces.lent.insert(serde_json::from_str::<Copy>(&content).context("reading a copied value")?);
            }
        }
        Ok(())
    }

    fn read_change(&mut self, kind: Kind, Change { path, before, after }: &Change) {
        let sides = [before, after].into_iter();
        let entries = sides.flat_map(|side| side.as_array().map_or(std::slice::from_ref(side), Vec::as_slice));
        for entry in entries {
            match (path.as_str(), entry.as_str()) {
                ("/name", Some(name)) => self.add_name(kind, name),
                ("/metadata/dc.title", _) => self.add_name(kind, entry["value"].as_str().unwrap_or_default()),
                ("/md5", Some(md5)) => self.traces.identifiers.extend([md5.to_owned()]),
                ("/parent", Some(bundle)) if kind == Kind::Bitstream => self.neighbours.extend([bundle.to_owned()]),
                ("/relatedItems", _) => self.neighbours.extend(entry["item"].as_str().map(str::to_owned)),
                ("/relationships", _) => self.traces.relationships.extend(entry["id"].as_i64()),
                _ => {}
            }
        }
    }
}

/// Mail that was queued before the site had a trash has only the title to be known by.
fn forget_mail(tx: &Tx, uuid: &str, titles: &BTreeSet<String>) -> Result<()> {
    if titles.is_empty() {
        return Ok(());
    }
    tx.execute(&sql!(
        "DELETE FROM notices
         WHERE item = {uuid} OR (item IS NULL AND content ->> '$.title' IN (SELECT value FROM {}))",
        sql::each_text(titles),
    ))
}

/// Edits the neighbour if it is an item, whether it is live or in the trash.
fn clean_metadata(tx: &Tx, neighbour: &str, traces: &Traces) -> Result<()> {
    #[derive(FromRow)]
    struct Trashed {
        id: ObjectId,
        #[row(json)]
        metadata: Metadata,
    }

    let is_it = sql!("uuid = {neighbour} AND +kind = 'item'");
    if let Some(item) = tx.fetch_optional_value(&sql!("SELECT id FROM objects WHERE {is_it}"))? {
        copies::edit_item(tx, item, |metadata| traces.remove_from_metadata(metadata))?;
    }
    for Trashed { id, mut metadata } in tx.fetch_all(&sql!("SELECT id, metadata FROM trashed_objects WHERE {is_it}"))? {
        traces.remove_from_metadata(&mut metadata);
        let document = metadata.to_document()?;
        tx.execute(&sql!(
            "UPDATE trashed_objects SET metadata = {document} WHERE id = {id} AND metadata <> {document}"
        ))?;
    }
    Ok(())
}
