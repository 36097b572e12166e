//! Finds every item of a DSpace, and how they are linked. No one list has them all.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::{Context, Result};
use model::records::{End, Version};
use serde_json::Value;
use uuid::Uuid;

use super::source::{Source, embedded, id_of, text};
use crate::report::Report;

const WITH_VERSION: &str = "embed=version/versionhistory";
const SEARCH: &str = "discover/search/objects?dsoType=ITEM";

#[derive(Default)]
pub struct Inventory {
    /// In the order in which the source lists them.
    pub ids: Vec<Uuid>,
    known: HashSet<Uuid>,
    histories: BTreeSet<i64>,
    /// Each with whether a later version is in the archive.
    pub versions: HashMap<Uuid, (Version, bool)>,
    pub ends: HashMap<Uuid, Vec<End>>,
}

fn linked_id<T: std::str::FromStr>(resource: &Value, link: &str) -> Option<T> {
    resource["_links"][link]["href"].as_str()?.rsplit('/').next()?.parse().ok()
}

impl Inventory {
    /// `earlier` are the items that were imported before, which a search index that has drifted may not list.
    pub fn take(source: &Source, report: &Report, earlier: impl Iterator<Item = Uuid>) -> Result<Self> {
        let lists = if source.is_administered() {
            vec![
                format!("core/items?{WITH_VERSION}"),
                format!("{SEARCH}&configuration=administrativeView&f.withdrawn=true,equals&{WITH_VERSION}"),
            ]
        } else {
            vec![format!("{SEARCH}&sort=dc.date.accessioned,ASC&{WITH_VERSION}")]
        };
        let mut inventory = Self::default();
        for list in lists {
            report.stage("Listing", source.count(&list)?);
            source.each(&list, |item| {
                inventory.add(&item)?;
                report.bar.inc(1);
                Ok(())
            })?;
        }
        inventory.relationships(source)?;
        for id in earlier.chain(inventory.ends.keys().copied()).collect::<BTreeSet<_>>() {
            inventory.probe(source, id)?;
        }
        for history in std::mem::take(&mut inventory.histories) {
            inventory.history(source, history)?;
        }
        for ends in inventory.ends.values_mut() {
            ends.retain(|end| inventory.known.contains(&end.other));
        }
        Ok(inventory)
    }

    fn add(&mut self, item: &Value) -> Result<()> {
        let id = id_of(item)?;
        self.histories.extend(embedded(embedded(item, "version"), "versionhistory")["id"].as_i64());
        if self.known.insert(id) {
            self.ids.push(id);
        }
        Ok(())
    }

    /// Adds an item that no list had, if it can be copied. A draft has no owning collection.
    fn probe(&mut self, source: &Source, id: Uuid) -> Result<bool> {
        if !self.known.contains(&id) {
            let item = source.optional(&format!("core/items/{id}?embed=owningCollection&{WITH_VERSION}"))?;
            if !embedded(&item, "owningCollection").is_null() && (source.is_administered() || item["withdrawn"] != true)
            {
                self.add(&item)?;
            }
        }
        Ok(self.known.contains(&id))
    }

    fn history(&mut self, source: &Source, history: i64) -> Result<()> {
        let path = format!("versioning/versionhistories/{history}/versions?embed=item");
        let versions =
            if source.optional(&format!("{path}&size=1"))?.is_null() { Vec::new() } else { source.all(&path)? };
        let last_version = versions.iter().filter_map(|version| version["version"].as_i64()).max().unwrap_or_default();
        let mut kept = Vec::new();
        for version in &versions {
            let item = embedded(version, "item");
            if let (Ok(id), Some(number), Some(handle)) =
                (id_of(item), version["version"].as_i64(), text(item, "handle"))
                && self.probe(source, id)?
            {
                kept.push((number, id, handle, version));
            }
        }
        kept.sort_by_key(|(number, ..)| *number);
        let Some((first, _, handle, _)) = kept.first() else { return Ok(()) };
        let stem = handle.strip_suffix(&format!(".{first}")).unwrap_or(handle);
        let current = kept.last().map(|(number, ..)| *number);
        for (number, id, _, resource) in &kept {
            let created = text(resource, "created").context("the source has a version with no date")?;
            let version =
                Version::new(resource["id"].as_i64().unwrap_or_default(), history, stem.into(), *number, created);
            let version = Version { last_version, summary: text(resource, "summary"), ..version };
            let is_superseded = Some(*number) != current;
            self.versions.insert(*id, (version, is_superseded));
        }
        Ok(())
    }

    fn relationships(&mut self, source: &Source) -> Result<()> {
        let types = source.all("core/relationshiptypes")?;
        let entities = source.all("core/entitytypes")?;
        let entity = |kind: &Value, link: &str| {
            let id: i64 = linked_id(kind, link)?;
            text(entities.iter().find(|entity| entity["id"] == id)?, "label")
        };
        source.each("core/relationships?embed=relationshipType", |relationship| {
            let kind = types.iter().find(|kind| kind["id"] == embedded(&relationship, "relationshipType")["id"]);
            let item = |side: &str| linked_id(&relationship, &format!("{side}Item"));
            let end = |own: &str, other: &str| {
                let label = text(kind?, &format!("{own}wardType"))?;
                let place = relationship[format!("{own}Place")].as_u64().unwrap_or_default();
                let types = [entity(kind?, "leftType")?, entity(kind?, "rightType")?];
                let end = End::new(
                    relationship["id"].as_i64()?,
                    label,
                    own == "left",
                    item(other)?,
                    place.try_into().ok()?,
                    false,
                );
                Some((
                    item(own)?,
                    End { types: Some(types), other_name: text(&relationship, &format!("{other}wardValue")), ..end },
                ))
            };
            for side in [end("left", "right"), end("right", "left")] {
                let (item, end) = side.context("the source has a relationship with no type or item")?;
                self.ends.entry(item).or_default().push(end);
            }
            Ok(())
        })?;
        for ends in self.ends.values_mut() {
            ends.sort_by_key(|end| end.number);
        }
        Ok(())
    }
}
