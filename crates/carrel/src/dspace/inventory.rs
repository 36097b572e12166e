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
        let lists = match source.is_administered() {
            true => vec![
                format!("core/items?{WITH_VERSION}"),
                format!("{SEARCH}&configuration=administrativeView&f.withdrawn=true,equals&{WITH_VERSION}"),
            ],
            false => vec![format!("{SEARCH}&sort=dc.date.accessioned,ASC&{WITH_VERSION}")],
        };
        let mut inventory = Self::default();
        for list in lists {
            report.stage("Listing", source.count(&list)?);
            source.each(&list, |item| inventory.add(&item).map(|()| report.bar.inc(1)))?;
        }
        inventory.relationships(source)?;
        for id in earlier.chain(inventory.ends.keys().copied()).collect::<BTreeSet<_>>() {
            inventory.probe(source, id)?;
        }
        std::mem::take(&mut inventory.histories)
            .into_iter()
            .try_for_each(|history| inventory.history(source, history))?;
        inventory.ends.values_mut().for_each(|ends| ends.retain(|end| inventory.known.contains(&end.other)));
        Ok(inventory)
    }

    fn add(&mut self, item: &Value) -> Result<()> {
        let id = id_of(item)?;
        self.histories.extend(embedded(embedded(item, "version"), "versionhistory")["id"].as_i64());
        self.ids.extend(self.known.insert(id).then_some(id));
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
        let (mut kept, last_version) =
            (Vec::new(), versions.iter().filter_map(|version| version["version"].as_i64()).max().unwrap_or_default());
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
        let (stem, current) =
            (handle.strip_suffix(&format!(".{first}")).unwrap_or(handle), kept.last().map(|(number, ..)| *number));
        for (number, id, _, resource) in &kept {
            let created = text(resource, "created").context("the source has a version with no date")?;
            let version =
                Version::new(resource["id"].as_i64().unwrap_or_default(), history, stem.into(), *number, created);
            self.versions.insert(
                *id,
                (Version { last_version, summary: text(resource, "summary"), ..version }, Some(*number) != current),
            );
        }
        Ok(())
    }

    fn relationships(&mut self, source: &Source) -> Result<()> {
        let (types, entities) = (source.all("core/relationshiptypes")?, source.all("core/entitytypes")?);
        let entity = |kind: &Value, link: &str| {
            let id: i64 = linked_id(kind, link)?;
            text(entities.iter().find(|entity| entity["id"] == id)?, "label")
        };
        source.each("core/relationships?embed=relationshipType", |relationship| {
            let kind = types.iter().find(|kind| kind["id"] == embedded(&relationship, "relationshipType")["id"]);
            let item = |side: &str| linked_id(&relationship, &format!("{side}Item"));
            let end = |own: &str, other: &str| {
                let (label, place) = (
                    text(kind?, &format!("{own}wardType"))?,
                    relationship[format!("{own}Place")].as_u64().unwrap_or_default(),
                );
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
            for (item, end) in [end("left", "right"), end("right", "left")]
                .into_iter()
                .collect::<Option<Vec<_>>>()
                .context("the source has a relationship with no type or item")?
            {
                self.ends.entry(item).or_default().push(end);
            }
            Ok(())
        })?;
        self.ends.values_mut().for_each(|ends| ends.sort_by_key(|end| end.number));
        Ok(())
    }
}
