//! One item of a DSpace as a record.

use std::{cell::RefCell, collections::HashSet};

use anyhow::{Context, Result, bail};
use model::{
    Kind, Metadata,
    kind::ItemState,
    metadata::{NO_CONFIDENCE, Value as Text},
    records::{Doi, End, Item, Record},
};
use serde_json::Value;
use uuid::Uuid;

use super::{
    inventory::Inventory,
    parts, required,
    source::{Source, embedded, id_of},
};

const EMBEDS: &str = "embed=owningCollection&embed=mappedCollections&embed=identifiers&embed=submitter";

/// A field that the source hides and the target would not. It stops the import.
#[derive(Debug)]
pub struct WouldShow(String);

impl std::fmt::Display for WouldShow {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "the source hides the field {} from the public. Add it to Carrel's `hidden_metadata`, restart, and run this again.",
            self.0
        )
    }
}

pub struct Items<'a> {
    source: &'a Source,
    inventory: &'a Inventory,
    /// Fields that the source shows to anyone, or that the target hides.
    safe_fields: RefCell<HashSet<String>>,
}

impl<'a> Items<'a> {
    pub fn new(source: &'a Source, inventory: &'a Inventory, hidden: Vec<String>) -> Self {
        Self { source, inventory, safe_fields: RefCell::new(hidden.into_iter().collect()) }
    }

    /// `None` if it is gone, or this login may not read it.
    pub fn read(&self, id: Uuid) -> Result<Option<Record>> {
        let source = self.source;
        let resource = source.optional(&format!("core/items/{id}?{EMBEDS}&{}", parts::EMBEDS))?;
        if resource.is_null() {
            return Ok(None);
        }
        let is_withdrawn = required::flag(&resource, "withdrawn")?;
        if is_withdrawn && !source.is_administered() {
            return Ok(None);
        }
        let Ok(parent) = id_of(embedded(&resource, "owningCollection")) else {
            source.leave_out("items whose collection is closed or missing", 1);
            return Ok(None);
        };
        let mapped = source.listed(&resource, "mappedCollections", &format!("core/items/{id}/mappedCollections"))?;
        let also_in =
            mapped.iter().map(id_of).collect::<Result<std::collections::BTreeSet<_>>>()?.into_iter().collect();
        let parts = parts::bundles(source, &resource)?;
        let mut record = Record { parent: Some(parent), also_in, parts, ..source.record(Kind::Item, &resource)? };
        let (version, is_superseded) = self.inventory.versions.get(&id).cloned().unzip();
        let is_in_archive = required::flag(&resource, "inArchive")?;
        // An item may have no submitter. Without a login, no people are copied.
        let submitter = if source.is_administered() { id_of(embedded(&resource, "submitter")).ok() } else { None };
        let item = Item {
            is_superseded: is_superseded.unwrap_or(!is_in_archive && !is_withdrawn),
            submitter,
            doi: doi(&resource),
            relationships: take_virtuals(&mut record.metadata, self.inventory.ends.get(&id).map_or(&[], Vec::as_slice)),
            version,
            ..Item::new(
                if is_withdrawn { ItemState::Withdrawn } else { ItemState::Archived },
                required::flag(&resource, "discoverable")?,
            )
        };
        if source.is_administered() && !is_withdrawn {
            self.require_same_hidden_fields(&record)?;
        }
        Ok(Some(Record { item: Some(item.into()), ..record }))
    }

    /// No endpoint lists the fields that a DSpace hides, so each new field is looked for in the public's view.
    fn require_same_hidden_fields(&self, record: &Record) -> Result<()> {
        let untried: Vec<_> =
            record.metadata.fields().filter(|field| !self.safe_fields.borrow().contains(*field)).collect();
        if untried.is_empty() {
            return Ok(());
        }
        let public = match self.source.public.get::<Value>(&format!("core/items/{}", record.id)) {
            Err(error) if matches!(crate::client::status(&error), Some(401 | 403)) => return Ok(()),
            other => other.context("the public's view of it")?,
        };
        for field in untried {
            if public["metadata"][field].is_null() {
                bail!(WouldShow(field.into()));
            }
            self.safe_fields.borrow_mut().insert(field.into());
        }
        Ok(())
    }
}

fn doi(item: &Value) -> Option<Doi> {
    let found =
        embedded(item, "identifiers")["identifiers"].as_array()?.iter().find(|one| one["identifierType"] == "doi")?;
    let value = found["value"].as_str()?;
    let status = found["identifierStatus"].as_str()?;
    let is_registered = ["IS_REGISTERED", "UPDATE_REGISTERED"].contains(&status);
    if status.contains("DELETED") {
        return None;
    }
    let name = &value[value.find("10.")?..];
    Some(Doi { is_registered, is_sent: is_registered, ..Doi::new(name.into()) })
}

/// Removes the virtual metadata values, which the imported relationships will supply again.
/// The values of a relationship that is not imported are kept as plain values.
/// Returns the ends, each shown if the source shows it.
fn take_virtuals(metadata: &mut Metadata, ends: &[End]) -> Vec<End> {
    let number = |value: &Text| value.authority.as_ref()?.strip_prefix("virtual::")?.parse::<i64>().ok();
    let is_shown = |end: &End| {
        metadata.values(&format!("relation.{}", end.label)).iter().any(|value| number(value) == Some(end.number))
    };
    let shown: Vec<_> = ends.iter().map(|end| End { is_shown: is_shown(end), ..end.clone() }).collect();
    let numbers: HashSet<_> = ends.iter().map(|end| end.number).collect();
    let mixed = std::mem::take(metadata);
    for field in mixed.fields() {
        for value in mixed.values(field) {
            match number(value) {
                None => metadata.push_value(field, value.clone()),
                Some(number) if numbers.contains(&number) || field.starts_with("relation.") => {}
                Some(_) => {
                    metadata.push_value(field, Text { authority: None, confidence: NO_CONFIDENCE, ..value.clone() })
                }
            }
        }
    }
    shown
}
