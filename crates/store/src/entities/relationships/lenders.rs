//! Loads the items that others borrow virtual metadata from, in bounded memory however large they are.

use std::{collections::BTreeMap, rc::Rc};

use anyhow::Context;
use model::{
    Metadata, Result,
    config::entities::Entities,
    ids::{IdMap, ObjectId, RelationshipId},
    metadata::MAX_BYTES,
    virtual_metadata::cut_to_lend,
};
use sql::{FromRow, Sql, sql};

use super::{
    borrowers::{lending_labels, longest_via, via_labels},
    ends::ENDS,
};
use crate::{
    Db,
    db::{connection::room, fragments::boolean},
    settings::hidden_fields,
};

/// The links share [`MAX_BYTES`] evenly, but each may lend this much.
const LEAST_SHARE: usize = 1000;

/// An item's end of a relationship.
#[derive(FromRow)]
pub(super) struct OwnEnd {
    pub relationship_id: RelationshipId,
    pub label: String,
    pub place: u64,
    pub is_shown: bool,
    /// The other item shows this one.
    pub is_shown_there: bool,
    pub other_name: Option<String>,
}

/// The item at the other end.
pub(super) struct Lender {
    pub id: ObjectId,
    pub uuid: String,
    /// Only the fields that a rule can need, and never a hidden one.
    pub metadata: Metadata,
}

pub(super) struct Link {
    pub end: OwnEnd,
    /// `None` if the reader may not borrow from it.
    pub lender: Option<Rc<Lender>>,
}

/// The links of some items in order, by the item's id.
pub(super) type Links = IdMap<Vec<Link>>;

#[derive(FromRow)]
struct LinkRow {
    item_id: ObjectId,
    #[row(flatten)]
    end: OwnEnd,
    may_borrow: bool,
    lender_id: ObjectId,
    lender_uuid: String,
    /// Whether a rule can need the lender's metadata.
    lends: bool,
    lender_bytes: u64,
    /// `None` if it is not needed, or too large to come with so many links.
    lender_metadata: Option<String>,
}

/// Loads links for one reader.
pub(super) struct Loader<'a> {
    db: &'a Db,
    entities: &'a Entities,
    /// The reader may borrow from the item `o`.
    may_borrow: Sql,
    /// The fields that rules take texts from, less the hidden ones.
    lent_fields: Vec<String>,
    /// The most bytes that one item lends.
    share: usize,
    /// An item had more to lend than that.
    pub has_cut: bool,
}

impl<'a> Loader<'a> {
    pub fn new(db: &'a Db, entities: &'a Entities, may_borrow: Sql) -> Result<Self> {
        let hidden = hidden_fields::all()?;
        let sources = entities.rules().flat_map(|(_, rule)| &rule.from);
        let lent_fields = sources.filter(|field| !hidden.contains(field)).cloned().collect();
        Ok(Self { db, entities, may_borrow, lent_fields, share: MAX_BYTES, has_cut: false })
    }

    /// All links of the items, or only those with one of the labels.
    pub fn links(&mut self, items: &[ObjectId], labels: Option<&[&str]>) -> Result<Links> {
        let mut rows = self.fetch(items, labels)?;
        let lending = rows.iter().filter(|row| row.lends).count();
        self.share = self.share.min(MAX_BYTES / lending.max(1)).max(LEAST_SHARE);
        let mut metadata = self.metadata_of_lenders(&mut rows)?;
        let mut lenders = IdMap::default();
        let mut found = Links::default();
        for LinkRow { item_id, end, may_borrow, lender_id: id, lender_uuid: uuid, .. } in rows {
            let new_lender = || Rc::new(Lender { id, uuid, metadata: metadata.remove(&id).unwrap_or_default() });
            let lender = may_borrow.then(|| Rc::clone(lenders.entry(id).or_insert_with(new_lender)));
            found.entry(item_id).or_default().push(Link { end, lender });
        }
        Ok(found)
    }

    /// The links that rules follow onward from the direct ones, with one statement for each step.
    pub fn onward_links(&mut self, direct: &Links) -> Result<Links> {
        let entities = self.entities;
        let goes_on = |link: &&Link| entities.rules_of(&link.end.label).iter().any(|rule| !rule.via.is_empty());
        let lender_id = |link: &Link| link.lender.as_ref().map(|lender| lender.id);
        let mut reached: Vec<_> = direct.values().flatten().filter(goes_on).filter_map(lender_id).collect();
        let mut found = Links::default();
        for _ in 0..longest_via(entities) {
            reached.retain(|id| !found.contains_key(id));
            if reached.is_empty() {
                break;
            }
            let next = self.links(&reached, Some(&via_labels(entities)))?;
            reached = next.values().flatten().filter_map(lender_id).collect();
            found.extend(next);
        }
        Ok(found)
    }

    fn fetch(&self, items: &[ObjectId], labels: Option<&[&str]>) -> Result<Vec<LinkRow>> {
        let has_label = |labels: &[&str]| sql!("e.label IN (SELECT value FROM {})", sql::each_text(labels));
        self.db.fetch_all(&sql!(
            "SELECT e.item_id, e.relationship_id, e.label, e.place, e.is_shown, twin.is_shown AS is_shown_there,
                 e.other_name, {may_borrow} AS may_borrow, o.id AS lender_id, o.uuid AS lender_uuid,
                 {lends} AS lends, octet_length(o.metadata) AS lender_bytes,
                 CASE WHEN {lends} AND {max_bytes} >= octet_length(o.metadata) * (
                     SELECT count(*) FROM relationship_ends WHERE item_id IN (SELECT value FROM {items})
                 ) THEN o.metadata END AS lender_metadata
             FROM {ENDS} CROSS JOIN objects o ON o.id = twin.item_id
             WHERE e.item_id IN (SELECT value FROM {items}) AND {is_wanted}
             ORDER BY e.item_id, e.label, e.place, e.relationship_id",
            may_borrow = self.may_borrow,
            lends = has_label(&[lending_labels(self.entities), via_labels(self.entities)].concat()),
            max_bytes = MAX_BYTES as u64,
            items = sql::each_number(items.iter().copied()),
            is_wanted = labels.map_or(boolean(true), has_label),
        ))
    }

    /// What each lender has to lend, by its id. The metadata that the rows lack is loaded in batches.
    fn metadata_of_lenders(&mut self, rows: &mut [LinkRow]) -> Result<IdMap<Metadata>> {
        #[derive(FromRow)]
        struct Row {
            id: ObjectId,
            metadata: String,
        }

        let mut found = IdMap::default();
        let mut lacking = BTreeMap::new();
        for row in rows.iter_mut().filter(|row| row.may_borrow && row.lends) {
            match row.lender_metadata.take() {
                Some(_) if found.contains_key(&row.lender_id) => {}
                Some(document) => {
                    found.insert(row.lender_id, self.lent_part(&document)?);
                }
                None => {
                    lacking.insert(row.lender_id, row.lender_bytes);
                }
            }
        }
        for batch in room::batches(&Vec::from_iter(lacking), |(_, bytes)| *bytes) {
            let rows: Vec<Row> = self.db.fetch_all(&sql!(
                "SELECT o.id, o.metadata FROM {} s CROSS JOIN objects o ON o.id = s.value WHERE {}",
                sql::each_number(batch.iter().map(|(id, _)| *id)),
                self.may_borrow,
            ))?;
            for row in rows {
                found.insert(row.id, self.lent_part(&row.metadata)?);
            }
        }
        Ok(found)
    }

    fn lent_part(&mut self, document: &str) -> Result<Metadata> {
        let mut whole: Metadata = serde_json::from_str(document).context("reading a related item's metadata")?;
        let mut lent = whole.split_off(&self.lent_fields);
        self.has_cut |= cut_to_lend(&mut lent, self.share);
        Ok(lent)
    }
}
